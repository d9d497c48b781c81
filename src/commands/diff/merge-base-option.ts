import { assigns, type Option } from "../option-table.js";

export interface MergeBaseSetting {
  mergeBase?: boolean;
}

export const MERGE_BASE_OPTION: Option<MergeBaseSetting> = {
  long: "merge-base",
  help: "compare with the commit where HEAD's history left <commit>'s",
  apply: assigns(() => ({ mergeBase: true })),
};
