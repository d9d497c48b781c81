import type { CommandDescription } from "../option-table.js";
import type { Choices } from "./choices.js";
import { LINE_OPTIONS, RENAME_OPTIONS, SELECTION_OPTIONS } from "./comparison-options.js";
import { PATCH_OPTIONS, SEARCH_OPTIONS } from "./content-options.js";
import { FORMAT_OPTIONS, OUTPUT_OPTIONS } from "./format-options.js";
import { INERT_OPTIONS, REFUSED_OPTIONS } from "./inert-and-refused-options.js";

type OwnParts = Pick<
  CommandDescription<Choices>,
  "name" | "summary" | "synopsis" | "groups" | "inert" | "refused" | "examples"
>;

/** Adds the options that all diff commands share. They come after the command's own, which win over them. */
export function describeDiffCommand(own: OwnParts): CommandDescription<Choices> {
  return {
    ...own,
    groups: [
      ...own.groups,
      { title: "What to compare", options: SELECTION_OPTIONS },
      { title: "What to print", options: FORMAT_OPTIONS },
      { title: "How to print it", options: OUTPUT_OPTIONS },
      { title: "Patches", options: PATCH_OPTIONS },
      { title: "Searching and ordering", options: SEARCH_OPTIONS },
      { title: "Comparing lines", options: LINE_OPTIONS },
      { title: "Renames, copies and rewrites", options: RENAME_OPTIONS },
    ],
    abbreviations: false,
    inert: [...(own.inert ?? []), ...INERT_OPTIONS],
    refused: [...(own.refused ?? []), ...REFUSED_OPTIONS],
  };
}
