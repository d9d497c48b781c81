import type { CommandDescription } from "../option-table.js";
import { CONFLICT_OPTIONS, LINE_OPTIONS, RENAME_OPTIONS, SELECTION_OPTIONS } from "./comparison-options.js";
import { FORMAT_OPTIONS, OUTPUT_OPTIONS } from "./format-options.js";
import type { Settings } from "./settings.js";

const REFUSED =
  "-D -G -O -S -W -t --anchored --color-moved --color-moved-ws --color-words --combined-all-paths --diff-merges " +
  "--ext-diff --find-object --follow --function-context --irreversible-delete --output-indicator-context " +
  "--output-indicator-new --output-indicator-old --pickaxe-all --pickaxe-regex --rename-empty --rotate-to " +
  "--skip-to --submodule --textconv --word-diff --word-diff-regex";

export const DESCRIPTION: CommandDescription<Settings> = {
  name: "diff-files",
  summary: "compare the files in the work tree with the index",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [
    { title: "What to compare", options: SELECTION_OPTIONS },
    { title: "What to print", options: FORMAT_OPTIONS },
    { title: "How to print it", options: OUTPUT_OPTIONS },
    { title: "Comparing lines", options: LINE_OPTIONS },
    { title: "Renames, copies and rewrites", options: RENAME_OPTIONS },
    { title: "Conflicts", options: CONFLICT_OPTIONS },
  ],
  examples: [
    {
      command: "tsgit diff-files --name-status",
      purpose: "List what changed, or was touched, since it was staged",
    },
    {
      command: "tsgit diff-files --verify --quiet",
      purpose: "Exit with 1 only if some content really differs",
    },
    { command: "tsgit diff-files -p --stat -- src", purpose: "Show the unstaged edits in src" },
  ],
  abbreviations: false,
  refused: REFUSED.split(" "),
};
