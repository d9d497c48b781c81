/* Makes the deltas that `src/objects/reading/delta.ts` applies. Its choices follow git's, so that patches agree. */

const BLOCK = 16;
const SHORTEST_COPY = 4;
const LONG_ENOUGH = 4096;
const LONGEST_COPY = 0x10000;
const LONGEST_INSERT = 0x7f;
const MOST_PLACES = 64;
const HASH_FACTOR = 0x01000193;

function hashOfBlockEndingAt(bytes: Buffer, last: number): number {
  let hash = 0;
  for (let at = last - BLOCK + 1; at <= last; at++) hash = Math.imul(hash ^ bytes[at], HASH_FACTOR);
  return hash >> 1;
}

/** Where the base's blocks end, by their hash. Of a run of equal blocks, the first stands for all. */
function indexBlocks(base: Buffer): Map<number, number[]> {
  const places = new Map<number, number[]>();
  let previous: number | undefined;
  for (let last = BLOCK; last < base.length; last += BLOCK) {
    const hash = hashOfBlockEndingAt(base, last);
    const known = places.get(hash) ?? [];
    if (hash !== previous && known.length < MOST_PLACES) known.push(last);
    places.set(hash, known);
    previous = hash;
  }
  return places;
}

function sizeBytes(size: number): number[] {
  return size < 0x80 ? [size] : [0x80 | (size % 0x80), ...sizeBytes(Math.floor(size / 0x80))];
}

function copyInstruction(from: number, length: number): Buffer {
  const fields = [from, from >>> 8, from >>> 16, from >>> 24, length, length >>> 8].map(
    (field) => field & 0xff,
  );
  const code = fields.reduce((bits, field, rank) => (field ? bits | (1 << rank) : bits), 0x80);
  return Buffer.from([code, ...fields.filter(Boolean)]);
}

export function createDelta(base: Buffer, target: Buffer): Buffer {
  const places = indexBlocks(base);
  const parts: Buffer[] = [Buffer.from([...sizeBytes(base.length), ...sizeBytes(target.length)])];
  let written = 0;
  const insertUntil = (end: number): void => {
    if (end > written) parts.push(Buffer.from([end - written]), target.subarray(written, end));
    written = end;
  };
  /** The best match for the bytes from `at` on. */
  let [from, length] = [0, 0];
  for (let at = BLOCK; at < target.length; ) {
    for (const place of places.get(hashOfBlockEndingAt(target, at)) ?? []) {
      if (length >= LONG_ENOUGH) break;
      let run = 0;
      while (at + run < target.length && base[place + run] === target[at + run]) run++;
      if (run > length) [from, length] = [place, run];
    }
    if (length < SHORTEST_COPY) {
      length = 0;
      if (++at - written === LONGEST_INSERT) insertUntil(at);
      continue;
    }
    for (; at > written && from > 0 && base[from - 1] === target[at - 1]; length++)
      [at, from] = [at - 1, from - 1];
    insertUntil(at);
    const copied = Math.min(length, LONGEST_COPY);
    parts.push(copyInstruction(from, copied));
    [at, from, length] = [at + copied, from + copied, length - copied];
    written = at;
  }
  insertUntil(target.length);
  return Buffer.concat(parts);
}
