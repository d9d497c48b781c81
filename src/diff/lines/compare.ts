import type { ByteString } from "../../base/bytes.js";
import { withoutHoldingUp } from "../../base/own-process.js";
import { type Alignment, type AlignmentOptions, alignTexts, NUMBERS_PER_EDIT } from "./align.js";
import { Lines } from "./lines.js";
import type { LineMatcher } from "./posix-regex.js";
import { isBlank } from "./text.js";

/** Texts with so few bytes together are compared in milliseconds by every algorithm. */
const ALWAYS_QUICK = 4096;

export interface LineOptions extends AlignmentOptions {
  /** By an option, so that a file's driver has no say. */
  isAlgorithmChosen?: boolean;
  ignoresBlankLines: boolean;
  /** A change in which every line matches one of these is ignorable. */
  ignoredLines: LineMatcher[];
  /** Hunks this much further apart than their context needs are still joined. */
  interHunkContext: number;
}

/** For comparisons in which the user's options have no say. */
export const PLAIN_COMPARISON: LineOptions = {
  algorithm: "myers",
  minimal: false,
  indentHeuristic: false,
  whitespace: "exact",
  ignoresBlankLines: false,
  ignoredLines: [],
  context: 0,
  interHunkContext: 0,
};

/** The old lines from `oldStart` up to `oldEnd` gave way to the new ones. Lines count from 0. */
export interface Edit {
  readonly oldStart: number;
  readonly oldEnd: number;
  readonly newStart: number;
  readonly newEnd: number;
  /** It is shown only if it is near an edit that is not. */
  readonly isIgnorable: boolean;
}

export interface Comparison {
  readonly oldLines: Lines;
  readonly newLines: Lines;
  readonly edits: readonly Edit[];
}

/** `someLine` tells whether any of the edit's lines passes a test. */
function isIgnorable(
  someLine: (test: (line: ByteString) => boolean) => boolean,
  { ignoresBlankLines, ignoredLines, whitespace }: LineOptions,
): boolean {
  if (ignoresBlankLines && !someLine((line) => (whitespace === "exact" ? line.length > 1 : !isBlank(line))))
    return true;
  return (
    ignoredLines.length > 0 && !someLine((line) => ignoredLines.every((match) => match(line) === undefined))
  );
}

function comparisonOf(
  oldText: Buffer,
  newText: Buffer,
  options: LineOptions,
  { oldStarts, newStarts, bounds }: Alignment,
): Comparison {
  const [oldLines, newLines] = [new Lines(oldText, oldStarts), new Lines(newText, newStarts)];
  const mayIgnore = options.ignoresBlankLines || options.ignoredLines.length > 0;
  const edits: Edit[] = [];
  for (let at = 0; at < bounds.length; at += NUMBERS_PER_EDIT) {
    const edit = {
      oldStart: bounds[at],
      oldEnd: bounds[at + 1],
      newStart: bounds[at + 2],
      newEnd: bounds[at + 3],
      isIgnorable: false,
    };
    if (mayIgnore)
      edit.isIgnorable = isIgnorable((test) => someLineOf({ oldLines, newLines }, edit, test), options);
    edits.push(edit);
  }
  return { oldLines, newLines, edits };
}

/** Whether a line that the edit removes or adds passes the test. */
export function someLineOf(
  { oldLines, newLines }: Omit<Comparison, "edits">,
  { oldStart, oldEnd, newStart, newEnd }: Edit,
  test: (line: ByteString) => boolean,
): boolean {
  return oldLines.some(oldStart, oldEnd, test) || newLines.some(newStart, newEnd, test);
}

/** `aligned` is what another thread has found for these texts and options. The server names `path` if it gives up. */
export function compareTexts(
  oldText: Buffer,
  newText: Buffer,
  options: LineOptions,
  aligned?: Alignment,
  path?: ByteString,
): Comparison {
  const compare = (): Comparison =>
    comparisonOf(oldText, newText, options, aligned ?? alignTexts(oldText, newText, options));
  return oldText.length + newText.length > ALWAYS_QUICK ? withoutHoldingUp(compare, path) : compare();
}
