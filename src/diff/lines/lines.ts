import { type ByteString, viewOf } from "../../base/bytes.js";

export const NEWLINE = 0x0a;
export const CR = 0x0d;
export const SPACE = 0x20;

/** `word` is four bytes, the first lowest. Gives a mask for those up to and with the first newline, or 0 if it has none. */
export function throughNewline(word: number): number {
  const flipped = word ^ 0x0a0a0a0a;
  // A newline is now 0. Subtracting 1 from each byte borrows first at the lowest such byte, which sets its top bit.
  const marks = (flipped - 0x01010101) & ~flipped & 0x80808080;
  return marks === 0 ? 0 : marks ^ (marks - 1);
}

export function bytesIn(mask: number): number {
  return 4 - (Math.clz32(mask) >> 3);
}

/** Where each line of a text starts, and then where the last one ends. */
export function lineStarts(bytes: Uint8Array, count: number = countLines(bytes)): Int32Array {
  const starts = new Int32Array(count + 1);
  const view = viewOf(bytes);
  let [at, line] = [0, 1];
  while (at + 4 <= bytes.length) {
    const mask = throughNewline(view.getInt32(at, true));
    if (mask === 0) at += 4;
    else {
      at += bytesIn(mask);
      starts[line++] = at;
    }
  }
  for (; at < bytes.length; at++) if (bytes[at] === NEWLINE) starts[line++] = at + 1;
  starts[count] = bytes.length;
  return starts;
}

/** It may stop counting once it is past `most`. */
export function countLines(bytes: Uint8Array, most: number = bytes.length): number {
  let count = bytes.length > 0 ? 1 : 0;
  for (let at = 0; at < bytes.length - 1 && count <= most; at++) if (bytes[at] === NEWLINE) count++;
  return count;
}

/**
 * The lines of a text, counted from 0. Each keeps its newline; only the last may lack one.
 * Most lines are never shown, so a line becomes a string only when it is asked for.
 */
export class Lines {
  readonly length: number;
  private knownView: DataView | undefined;

  constructor(
    readonly bytes: Buffer,
    readonly starts: Int32Array = lineStarts(bytes),
  ) {
    this.length = starts.length - 1;
  }

  get view(): DataView {
    this.knownView ??= viewOf(this.bytes);
    return this.knownView;
  }

  at(line: number): ByteString {
    return this.text(line, line + 1);
  }

  /** The lines from `start` up to `end`, in one string. */
  text(start: number, end: number): ByteString {
    return this.bytes.toString("latin1", this.starts[start], this.starts[end]);
  }

  some(start: number, end: number, test: (line: ByteString) => boolean): boolean {
    for (let line = start; line < end; line++) if (test(this.at(line))) return true;
    return false;
  }
}
