import type { ByteReader } from "./byte-reader.js";

/*
 * An EWAH bitmap is a series of 64-bit words. A marker word tells of a run of words that are all zeros or all
 * ones (bit 0: which; bits 1 to 32: how many), and how many literal words follow it (bits 33 to 63).
 */
const WORD_BITS = 64;
const WORD_BYTES = 8;

/** A bitmap as stored. How many bits it may have is known only later, so it is decoded only then. */
export interface PackedBitmap {
  readonly bitCount: number;
  readonly words: Buffer;
}

interface Marker {
  readonly runOfOnes: boolean;
  readonly runWords: number;
  readonly literalWords: number;
}

function markerAt(words: Buffer, at: number): Marker {
  const high = words.readUInt32BE(at);
  const low = words.readUInt32BE(at + 4);
  return {
    runOfOnes: (low & 1) === 1,
    runWords: (low >>> 1) + (high & 1) * 2 ** 31,
    literalWords: high >>> 1,
  };
}

export function readBitmap(reader: ByteReader): PackedBitmap {
  const bitCount = reader.uint32();
  const words = reader.take(reader.uint32() * WORD_BYTES);
  reader.skip(4); // Where the last marker is: of use only for appending.
  let at = 0;
  while (at < words.length) at += (1 + markerAt(words, at).literalWords) * WORD_BYTES;
  if (at > words.length) throw reader.damage("has a bitmap that is cut short");
  return { bitCount, words };
}

/** One byte for each of `length` bits, or undefined if a later bit is set. */
export function unpackBitmap({ words }: PackedBitmap, length: number): Uint8Array | undefined {
  const bits = new Uint8Array(length);
  let position = 0;
  for (let at = 0; at < words.length; ) {
    const { runOfOnes, runWords, literalWords } = markerAt(words, at);
    const runEnd = position + runWords * WORD_BITS;
    if (runOfOnes && runEnd > Math.max(position, length)) return undefined;
    if (runOfOnes) bits.fill(1, position, runEnd);
    position = runEnd;
    at += WORD_BYTES;
    for (let left = literalWords; left > 0; left--, at += WORD_BYTES) {
      for (let bit = 0; bit < WORD_BITS; bit++, position++) {
        if (((words[at + 7 - (bit >> 3)] >> (bit & 7)) & 1) === 0) continue;
        if (position >= length) return undefined;
        bits[position] = 1;
      }
    }
  }
  return bits;
}

/** Encodes one byte a bit. Runs of ones are left as literals: they cost an eighth of a byte an entry. */
export function encodeBitmap(bits: Uint8Array): Buffer {
  const bitCount = bits.lastIndexOf(1) + 1;
  const out = Buffer.alloc(8 + (Math.ceil(bitCount / WORD_BITS) + 1) * WORD_BYTES + 4);
  let marker = 8;
  let at = marker + WORD_BYTES;
  for (let start = 0; start < bitCount; ) {
    const emptyWords = Math.floor((bits.indexOf(1, start) - start) / WORD_BITS);
    if (emptyWords > 0) {
      if (start > 0) {
        marker = at;
        at += WORD_BYTES;
      }
      out.writeUInt32BE(emptyWords * 2, marker + 4);
      start += emptyWords * WORD_BITS;
    }
    for (let bit = 0; bit < WORD_BITS && start + bit < bitCount; bit++) {
      out[at + 7 - (bit >> 3)] |= bits[start + bit] << (bit & 7);
    }
    out.writeUInt32BE(out.readUInt32BE(marker) + 2, marker);
    at += WORD_BYTES;
    start += WORD_BITS;
  }
  out.writeUInt32BE(bitCount, 0);
  out.writeUInt32BE((at - 8) / WORD_BYTES, 4);
  out.writeUInt32BE((marker - 8) / WORD_BYTES, at);
  return out.subarray(0, at + 4);
}
