import { assigns, type Option } from "../option-table.js";
import type { Choices } from "./choices.js";

export const MERGE_BASE_OPTION: Option<Choices> = {
  long: "merge-base",
  help: "compare with the commit where HEAD's history left <commit>'s",
  apply: assigns(() => ({ mergeBase: true })),
};
