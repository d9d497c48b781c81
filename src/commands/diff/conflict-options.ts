import { assigns, type Option } from "../option-table.js";
import type { Choices } from "./choices.js";

/* The options that say what a file in conflict is compared with. */

type Row = Option<Choices>;

function comparesStage(unmergedStage: number): Row["apply"] {
  return assigns(() => ({ unmergedStage }));
}

const ROWS: readonly Row[] = [
  { short: "0", help: "only say that a path is unmerged", apply: comparesStage(0) },
  { short: "1", long: "base", help: "compare with the common ancestor", apply: comparesStage(1) },
  { short: "2", long: "ours", help: "compare with our side (the default)", apply: comparesStage(2) },
  { short: "3", long: "theirs", help: "compare with their side", apply: comparesStage(3) },
  {
    short: "c",
    help: "compare with both sides at once",
    apply: assigns(() => ({ combinesConflicts: true, isDense: false })),
  },
  {
    long: "cc",
    help: "like -c, without hunks that take one side (the default with -p)",
    apply: assigns(() => ({ combinesConflicts: true, isDense: true })),
  },
  {
    short: "m",
    long: "no-diff-merges",
    help: "undo -c or --cc",
    apply: assigns(() => ({ combinesConflicts: false })),
  },
];

export const CONFLICT_OPTIONS: readonly Row[] = ROWS.map((row) => ({ ...row, standalone: true }));
