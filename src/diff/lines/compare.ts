import type { ByteString } from "../../base/bytes.js";
import { withoutHoldingUp } from "../../base/own-process.js";
import { compareByHistogram } from "./histogram.js";
import { compareByMyers } from "./myers.js";
import { compareByPatience } from "./patience.js";
import type { LineMatcher } from "./posix-regex.js";
import type { Sequence } from "./sequence.js";
import { slideBlocks } from "./slide.js";
import { comparableForm, isBlank, splitLines, type WhitespaceMode } from "./text.js";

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
  readonly isIgnorable: boolean;
}

export interface Comparison {
  readonly oldLines: readonly ByteString[];
  readonly newLines: readonly ByteString[];
  readonly edits: readonly Edit[];
}

/** With no context to show, git leaves out whole blocks of a common tail. That can change which lines it pairs. */
function unneededTail(oldText: ByteString, newText: ByteString): number {
  const blockOf = (text: ByteString, fromEnd: number): ByteString =>
    text.slice(text.length - fromEnd - TAIL_BLOCK, text.length - fromEnd);
  let length = 0;
  while (
    length + TAIL_BLOCK <= Math.min(oldText.length, newText.length) &&
    blockOf(oldText, length) === blockOf(newText, length)
  )
    length += TAIL_BLOCK;
  const lineEnd = oldText.indexOf("\n", oldText.length - length);
  return lineEnd < 0 ? 0 : oldText.length - lineEnd - 1;
}

function sequencesOf(sides: readonly (readonly ByteString[])[], mode: WhitespaceMode): Sequence[] {
  const known = new Map<ByteString, number>();
  const idOf = (line: ByteString): number => {
    const form = comparableForm(line, mode);
    const id = known.get(form) ?? known.size;
    if (id === known.size) known.set(form, id);
    return id;
  };
  return sides.map((lines) => ({ ids: Int32Array.from(lines, idOf), changed: new Uint8Array(lines.length) }));
}

function isIgnorable(
  lines: readonly ByteString[],
  { ignoresBlankLines, ignoredLines, whitespace }: LineOptions,
): boolean {
  if (ignoresBlankLines && lines.every((line) => (whitespace === "exact" ? line.length <= 1 : isBlank(line))))
    return true;
  return (
    ignoredLines.length > 0 && lines.every((line) => ignoredLines.some((match) => match(line) !== undefined))
  );
}

function findEdits(oldText: ByteString, newText: ByteString, options: LineOptions): Comparison {
  const tail = options.context === 0 ? unneededTail(oldText, newText) : 0;
  const [oldLines, newLines] = [oldText, newText].map((text) =>
    splitLines(text.slice(0, text.length - tail)),
  );
  const [old, next] = sequencesOf([oldLines, newLines], options.whitespace);
  const { algorithm, minimal, anchors = [] } = options;
  if (algorithm === "patience") {
    const pinned = old.ids.filter((_, at) => anchors.some((start) => oldLines[at].startsWith(start)));
    compareByPatience(old, next, minimal, new Set(pinned));
  } else (algorithm === "myers" ? compareByMyers : compareByHistogram)(old, next, minimal);
  slideBlocks(old, next, options.indentHeuristic ? oldLines : undefined);
  slideBlocks(next, old, options.indentHeuristic ? newLines : undefined);
  const edits: Edit[] = [];
  for (let x = 0, y = 0; x < oldLines.length || y < newLines.length; x++, y++) {
    const [oldStart, newStart] = [x, y];
    while (old.changed[x]) x++;
    while (next.changed[y]) y++;
    if (x === oldStart && y === newStart) continue;
    const lines = oldLines.slice(oldStart, x).concat(newLines.slice(newStart, y));
    edits.push({ oldStart, oldEnd: x, newStart, newEnd: y, isIgnorable: isIgnorable(lines, options) });
  }
  return { oldLines, newLines, edits };
}

export function compareTexts(oldText: ByteString, newText: ByteString, options: LineOptions): Comparison {
  const find = (): Comparison => findEdits(oldText, newText, options);
  return oldText.length + newText.length > ALWAYS_QUICK ? withoutHoldingUp(find) : find();
}
