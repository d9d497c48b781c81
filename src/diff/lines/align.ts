import type { ByteString } from "../../base/bytes.js";
import { compareByHistogram } from "./histogram.js";
import { Lines, NEWLINE } from "./lines.js";
import { myersFor } from "./myers.js";
import { numberLines } from "./numbering.js";
import { compareByPatience } from "./patience.js";
import { endOfChange, type Sequence } from "./sequence.js";
import { slideBlocks } from "./slide.js";
import type { WhitespaceMode } from "./white-space.js";

/* Finds which lines changed. What goes in and comes out is plain data, so any thread can do it. */

const TAIL_BLOCK = 1024;
export const NUMBERS_PER_EDIT = 4;

export interface AlignmentOptions {
  algorithm: "myers" | "patience" | "histogram";
  minimal: boolean;
  /** The patience algorithm keeps a unique line that starts with one of these. */
  anchors?: readonly ByteString[];
  indentHeuristic: boolean;
  whitespace: WhitespaceMode;
  context: number;
}

export interface Alignment {
  /** As in `Lines`. */
  readonly oldStarts: Int32Array;
  readonly newStarts: Int32Array;
  /** For each edit in turn: where its old lines start and end, and where its new lines do. */
  readonly bounds: Int32Array;
}

/** With no context to show, git leaves out whole blocks of a common tail. That can change which lines it pairs. */
function unneededTail(oldText: Buffer, newText: Buffer): number {
  const blockOf = (text: Buffer, fromEnd: number): Buffer =>
    text.subarray(text.length - fromEnd - TAIL_BLOCK, text.length - fromEnd);
  let length = 0;
  while (
    length + TAIL_BLOCK <= Math.min(oldText.length, newText.length) &&
    blockOf(oldText, length).equals(blockOf(newText, length))
  )
    length += TAIL_BLOCK;
  const lineEnd = oldText.indexOf(NEWLINE, oldText.length - length);
  return lineEnd < 0 ? 0 : oldText.length - lineEnd - 1;
}

function markChanges(old: Sequence, next: Sequence, oldLines: Lines, options: AlignmentOptions): void {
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

function boundsOfEdits(old: Uint8Array, next: Uint8Array): Int32Array {
  const bounds: number[] = [];
  for (let x = 0, y = 0; ; ) {
    while (x < old.length && y < next.length && (old[x] | next[y]) === 0) {
      x++;
      y++;
    }
    if (x === old.length && y === next.length) return new Int32Array(bounds);
    const oldEnd = endOfChange(old, x);
    const newEnd = endOfChange(next, y);
    bounds.push(x, oldEnd, y, newEnd);
    x = oldEnd;
    y = newEnd;
  }
}

export function alignTexts(oldText: Buffer, newText: Buffer, options: AlignmentOptions): Alignment {
  const tail = options.context === 0 ? unneededTail(oldText, newText) : 0;
  const needed = (text: Buffer): Buffer => (tail === 0 ? text : text.subarray(0, -tail));
  const [oldNumbers, newNumbers] = numberLines(needed(oldText), needed(newText), options.whitespace);
  const old = { ids: oldNumbers.ids, changed: new Uint8Array(oldNumbers.ids.length) };
  const next = { ids: newNumbers.ids, changed: new Uint8Array(newNumbers.ids.length) };
  const oldLines = new Lines(oldText, oldNumbers.starts);
  markChanges(old, next, oldLines, options);
  slideBlocks(old, next, options.indentHeuristic ? oldLines : undefined);
  slideBlocks(next, old, options.indentHeuristic ? new Lines(newText, newNumbers.starts) : undefined);
  return {
    oldStarts: oldNumbers.starts,
    newStarts: newNumbers.starts,
    bounds: boundsOfEdits(old.changed, next.changed),
  };
}
