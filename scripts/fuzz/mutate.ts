import type { Random } from "../support/random.js";

const EDGE_BYTES = [
  0, 1, 0x0a, 0x0d, 0x20, 0x22, 0x2a, 0x2d, 0x2e, 0x2f, 0x39, 0x5b, 0x5c, 0x5d, 0x7f, 0x80, 0xff,
];
const EDGE_NUMBERS = [0, 1, 0xfff, 0xffff, 0x7fffffff, 0x80000000, 0xffffffff];

function mutateOnce(bytes: Buffer, random: Random): Buffer {
  const at = random.below(bytes.length + 1);
  const splice = (removed: number, inserted: Uint8Array) =>
    Buffer.concat([bytes.subarray(0, at), inserted, bytes.subarray(at + removed)]);
  const from = random.below(bytes.length);
  const excerpt = bytes.subarray(from, from + 1 + random.below(40));
  const number = Buffer.alloc(4);
  number.writeUInt32BE(random.pick(EDGE_NUMBERS));
  return random.pick([
    () => splice(1, Buffer.of((bytes[at] ?? 0) ^ (1 << random.below(8)))),
    () => splice(1, Buffer.of(random.pick(EDGE_BYTES))),
    () => splice(1, random.bytes(1)),
    () => splice(4, number),
    () => splice(excerpt.length, excerpt),
    () => splice(0, Buffer.concat(Array(random.pick([1, 1, 2, 50])).fill(excerpt))),
    () => splice(1 + random.below(16), Buffer.alloc(0)),
    () => bytes.subarray(0, at),
  ])();
}

/** The result has an allocation of exactly its own size, so that AddressSanitizer sees a read past its end. */
export function mutate(sample: Buffer, random: Random): Buffer {
  let bytes = sample;
  for (let left = random.pick([1, 1, 2, 3, 8]); left > 0; left--) bytes = mutateOnce(bytes, random);
  return Buffer.allocUnsafeSlow(bytes.length).fill(bytes.length > 0 ? bytes : 0);
}
