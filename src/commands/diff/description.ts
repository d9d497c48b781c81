import type { CommandDescription } from "../option-table.js";
import { LINE_OPTIONS, RENAME_OPTIONS, SELECTION_OPTIONS } from "./comparison-options.js";
import { FORMAT_OPTIONS, OUTPUT_OPTIONS } from "./format-options.js";
import type { Settings } from "./settings.js";

const REFUSED =
  "-D -G -O -S -W -t --anchored --color-moved --color-moved-ws --color-words --combined-all-paths --diff-merges " +
  "--ext-diff --find-object --follow --function-context --irreversible-delete --output-indicator-context " +
  "--output-indicator-new --output-indicator-old --pickaxe-all --pickaxe-regex --rename-empty --rotate-to " +
  "--skip-to --submodule --textconv --word-diff --word-diff-regex";

type OwnParts<State> = Pick<
  CommandDescription<State>,
  "name" | "summary" | "synopsis" | "groups" | "examples"
>;

/** Adds the options that all diff commands share. They come after the command's own, which win over them. */
export function describeDiffCommand<State extends Settings>(own: OwnParts<State>): CommandDescription<State> {
  return {
    ...own,
    groups: [
      ...own.groups,
      { title: "What to compare", options: SELECTION_OPTIONS },
      { title: "What to print", options: FORMAT_OPTIONS },
      { title: "How to print it", options: OUTPUT_OPTIONS },
      { title: "Comparing lines", options: LINE_OPTIONS },
      { title: "Renames, copies and rewrites", options: RENAME_OPTIONS },
    ],
    abbreviations: false,
    refused: REFUSED.split(" "),
  };
}
