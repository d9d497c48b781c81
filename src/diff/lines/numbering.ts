import { viewOf } from "../../base/bytes.js";
import { bytesIn, lineStarts, NEWLINE, throughNewline } from "./lines.js";
import { scratchBytes, scratchInts } from "./scratch.js";
import type { Sequence } from "./sequence.js";
import { comparableText, type WhitespaceMode } from "./white-space.js";

/*
 * Turns two texts into numbers, which is all that the algorithms see. A line's id is the place of the first old line
 * that equals it. The lines that the old text lacks can match nothing, so they share one id: the number of old lines.
 * This touches every byte of a diff, so it takes them four at a time, and makes no strings.
 */

const USUAL_LINE_LENGTH = 20;
/** Odd, and close to 2 ** 32 divided by the golden ratio, which spreads similar inputs well. */
const MULTIPLIER = 0x9e3779b1 | 0;

export interface NumberedText extends Sequence {
  /** As in `Lines`. */
  readonly starts: Int32Array;
}

function mix(hash: number, word: number): number {
  return Math.imul(((hash << 13) | (hash >>> 19)) ^ word, MULTIPLIER);
}

/** How many bytes are the same from these places on, up to `most`. */
function commonLength(
  left: DataView,
  leftAt: number,
  right: DataView,
  rightAt: number,
  most: number,
): number {
  let length = 0;
  while (
    length + 4 <= most &&
    left.getInt32(leftAt + length, true) === right.getInt32(rightAt + length, true)
  )
    length += 4;
  while (length < most && left.getUint8(leftAt + length) === right.getUint8(rightAt + length)) length++;
  return length;
}

function enlarged(numbers: Int32Array): Int32Array {
  const larger = scratchInts(2 * numbers.length);
  larger.set(numbers);
  return larger;
}

/** A text, and its lines as far as they have been read. */
class Side {
  readonly view: DataView;
  readonly size: number;
  starts: Int32Array;
  /** Holds a line's hash until its id is known. */
  ids: Int32Array;
  count = 0;

  constructor(bytes: Uint8Array) {
    this.view = viewOf(bytes);
    this.size = bytes.length;
    const room = Math.ceil(bytes.length / USUAL_LINE_LENGTH) + 2;
    this.starts = scratchInts(room);
    this.ids = scratchInts(room);
  }

  add(end: number, id: number): void {
    if (this.count + 1 === this.starts.length) {
      this.starts = enlarged(this.starts);
      this.ids = enlarged(this.ids);
    }
    this.ids[this.count++] = id;
    this.starts[this.count] = end;
  }

  /** Adds the line at `start` with its hash, and returns where it ends. */
  addHashed(start: number): number {
    const { view, size } = this;
    for (let at = start, hash = 0; ; at += 4) {
      const word = at + 4 <= size ? view.getInt32(at, true) : this.lastWord(at);
      const mask = throughNewline(word);
      if (mask === 0) {
        hash = mix(hash, word);
        continue;
      }
      const end = Math.min(at + bytesIn(mask), size);
      this.add(end, mix(hash, word & mask));
      return end;
    }
  }

  /** The fewer than four bytes that end the text, and a newline after them. */
  private lastWord(at: number): number {
    let word = NEWLINE;
    for (let byte = this.size - 1; byte >= at; byte--) word = (word << 8) | this.view.getUint8(byte);
    return word;
  }
}

/** The distinct lines of the old text, in a hash table that tries the next slot when one is taken. */
class OldLines {
  /** Two numbers each: a line's place plus 1, or 0 in a free slot; and its hash. */
  private readonly slots: Int32Array;
  private readonly shift: number;

  constructor(private readonly old: Side) {
    this.shift = Math.clz32(old.count + (old.count >> 1) + 1);
    this.slots = scratchInts(2 << (32 - this.shift));
  }

  /** The place of the first old line that equals this hashed line, or -1. An old line that is the first is entered. */
  find(side: Side, line: number): number {
    const { slots, old } = this;
    const hash = side.ids[line];
    const start = side.starts[line];
    const length = side.starts[line + 1] - start;
    for (let slot = (hash >>> this.shift) << 1; ; slot = (slot + 2) & (slots.length - 1)) {
      const known = slots[slot] - 1;
      if (known < 0) {
        if (side !== old) return -1;
        slots[slot] = line + 1;
        slots[slot + 1] = hash;
        return line;
      }
      if (
        slots[slot + 1] === hash &&
        old.starts[known + 1] - old.starts[known] === length &&
        commonLength(old.view, old.starts[known], side.view, start, length) === length
      )
        return known;
    }
  }
}

function hashLines(side: Side): void {
  for (let at = 0; at < side.size; ) at = side.addHashed(at);
}

function numberOld(old: Side, known: OldLines): void {
  for (let line = 0; line < old.count; line++) old.ids[line] = known.find(old, line);
}

/** Most of a new text repeats long runs of the old. Their lines are known by comparing bytes, and need no hash. */
function numberNew(next: Side, old: Side, known: OldLines): void {
  // The last old line may lack its newline, and then be the mere start of a new one.
  const lastOld = old.count - 1;
  for (let at = 0, expected = 0; at < next.size; ) {
    if (expected < lastOld) {
      const from = old.starts[expected];
      const most = Math.min(old.starts[lastOld] - from, next.size - at);
      const sameUntil = from + commonLength(old.view, from, next.view, at, most);
      for (const shift = at - from; old.starts[expected + 1] <= sameUntil; expected++) {
        at = old.starts[expected + 1] + shift;
        next.add(at, old.ids[expected]);
      }
      if (at === next.size) return;
    }
    at = next.addHashed(at);
    const found = known.find(next, next.count - 1);
    next.ids[next.count - 1] = found < 0 ? old.count : found;
    expected = (found < 0 ? expected : found) + 1;
  }
}

/** For the old text and the new. The ids and the marks, of which none is set, are scratch arrays. */
export function numberLines(
  [oldText, newText]: readonly Uint8Array[],
  mode: WhitespaceMode,
): { old: NumberedText; next: NumberedText } {
  const formOf = (text: Uint8Array): Uint8Array => (mode === "exact" ? text : comparableText(text, mode));
  const old = new Side(formOf(oldText));
  const next = new Side(formOf(newText));
  hashLines(old);
  const known = new OldLines(old);
  numberOld(old, known);
  numberNew(next, old, known);
  const numbered = ({ starts, ids, count }: Side, text: Uint8Array): NumberedText => ({
    starts: mode === "exact" ? starts.slice(0, count + 1) : lineStarts(text, count),
    ids: ids.subarray(0, count),
    changed: scratchBytes(count),
  });
  return { old: numbered(old, oldText), next: numbered(next, newText) };
}
