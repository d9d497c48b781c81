import type { ByteString } from "../../base/bytes.js";
import { withoutHoldingUp } from "../../base/own-process.js";
import { compareByHistogram } from "./histogram.js";
import { Lines, NEWLINE } from "./lines.js";
import { myersFor } from "./myers.js";
import { type NumberedText, numberLines } from "./numbering.js";
import { compareByPatience } from "./patience.js";
import type { LineMatcher } from "./posix-regex.js";
import { reuseScratch } from "./scratch.js";
import { endOfChange, type Sequence } from "./sequence.js";
import { slideBlocks } from "./slide.js";
import { isBlank } from "./text.js";
import type { WhitespaceMode } from "./white-space.js";

/** Texts with so few bytes together are compared in milliseconds by every algorithm. */
const ALWAYS_QUICK = 4096;

const TAIL_BLOCK = 1024;

export interface LineOptions {
  algorithm: "myers" | "patience" | "histogram";
  minimal: boolean;
  /** By an option, so that a file's driver has no say. */
  isAlgorithmChosen?: boolean;
  /** The patience algorithm keeps a unique line that starts with one of these. */
  anchors?: readonly ByteString[];
  indentHeuristic: boolean;
  whitespace: WhitespaceMode;
  ignoresBlankLines: boolean;
  /** A change in which every line matches one of these is ignorable. */
  ignoredLines: LineMatcher[];
  context: number;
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
  isIgnorable: boolean;
}

export interface Comparison {
  readonly oldLines: Lines;
  readonly newLines: Lines;
  readonly edits: readonly Edit[];
}

/** What the addon makes of `neededTexts`: their lines are numbered, and if the algorithm is Myers's, also marked. */
export interface PreparedTexts {
  readonly old: NumberedText;
  readonly next: NumberedText;
}

/** With no context to show, git leaves out whole blocks of a common tail. That can change which lines it pairs. */
export function neededTexts(oldText: Buffer, newText: Buffer, { context }: LineOptions): Buffer[] {
  if (context > 0) return [oldText, newText];
  const blockOf = (text: Buffer, fromEnd: number): Buffer =>
    text.subarray(text.length - fromEnd - TAIL_BLOCK, text.length - fromEnd);
  let length = 0;
  while (
    length + TAIL_BLOCK <= Math.min(oldText.length, newText.length) &&
    blockOf(oldText, length).equals(blockOf(newText, length))
  )
    length += TAIL_BLOCK;
  const lineEnd = oldText.indexOf(NEWLINE, oldText.length - length);
  const tail = lineEnd < 0 ? 0 : oldText.length - lineEnd - 1;
  return [oldText, newText].map((text) => text.subarray(0, text.length - tail));
}

function markChanges(old: Sequence, next: Sequence, oldLines: Lines, options: LineOptions): void {
  const { algorithm, minimal, anchors = [] } = options;
  const myers = myersFor(old.ids.length + 1, minimal);
  if (algorithm === "myers") myers(old, next);
  else if (algorithm === "histogram") compareByHistogram(old, next, myers);
  else {
    const pinned = new Uint8Array(old.ids.length);
    for (const start of anchors)
      for (let at = 0; at < pinned.length; at++)
        if (oldLines.at(at).startsWith(start)) pinned[old.ids[at]] = 1;
    compareByPatience(old, next, myers, (id) => pinned[id] === 1);
  }
}

function editsOf(old: Uint8Array, next: Uint8Array): Edit[] {
  const edits: Edit[] = [];
  for (let x = 0, y = 0; ; ) {
    while (x < old.length && y < next.length && (old[x] | next[y]) === 0) {
      x++;
      y++;
    }
    if (x === old.length && y === next.length) return edits;
    const oldEnd = endOfChange(old, x);
    const newEnd = endOfChange(next, y);
    edits.push({ oldStart: x, oldEnd, newStart: y, newEnd, isIgnorable: false });
    x = oldEnd;
    y = newEnd;
  }
}

/** Whether a line that the edit removes or adds passes the test. */
export function someLineOf(
  { oldLines, newLines }: Comparison,
  { oldStart, oldEnd, newStart, newEnd }: Edit,
  test: (line: ByteString) => boolean,
): boolean {
  return oldLines.some(oldStart, oldEnd, test) || newLines.some(newStart, newEnd, test);
}

function markIgnorable(
  comparison: Comparison,
  { ignoresBlankLines, ignoredLines, whitespace }: LineOptions,
): void {
  const hasText = (line: ByteString): boolean => (whitespace === "exact" ? line.length > 1 : !isBlank(line));
  const matchesNone = (line: ByteString): boolean => ignoredLines.every((match) => match(line) === undefined);
  for (const edit of comparison.edits) {
    edit.isIgnorable =
      (ignoresBlankLines && !someLineOf(comparison, edit, hasText)) ||
      (ignoredLines.length > 0 && !someLineOf(comparison, edit, matchesNone));
  }
}

function findEdits(
  oldText: Buffer,
  newText: Buffer,
  options: LineOptions,
  prepared?: PreparedTexts,
): Comparison {
  reuseScratch();
  const { old, next } = prepared ?? numberLines(neededTexts(oldText, newText, options), options.whitespace);
  const oldLines = new Lines(oldText, old.starts);
  const newLines = new Lines(newText, next.starts);
  if (prepared === undefined || options.algorithm !== "myers") markChanges(old, next, oldLines, options);
  slideBlocks(old, next, options.indentHeuristic ? oldLines : undefined);
  slideBlocks(next, old, options.indentHeuristic ? newLines : undefined);
  const comparison = { oldLines, newLines, edits: editsOf(old.changed, next.changed) };
  if (options.ignoresBlankLines || options.ignoredLines.length > 0) markIgnorable(comparison, options);
  return comparison;
}

/** The server names `path` if it gives up. */
export function compareTexts(
  oldText: Buffer,
  newText: Buffer,
  options: LineOptions,
  prepared?: PreparedTexts,
  path?: ByteString,
): Comparison {
  const find = (): Comparison => findEdits(oldText, newText, options, prepared);
  return oldText.length + newText.length > ALWAYS_QUICK ? withoutHoldingUp(find, path) : find();
}
