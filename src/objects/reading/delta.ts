import { LARGEST_OBJECT, ObjectDamage, OversizedObject } from "./stored-object.js";

/* A delta gives the sizes of its base and result, then instructions that copy from the base or insert new bytes. */

const COPY = 0x80;

function malformed(): ObjectDamage {
  return new ObjectDamage("a delta is malformed");
}

export function deltaSizes(delta: Buffer): { baseSize: number; resultSize: number; end: number } {
  let at = 0;
  const readSize = (): number => {
    let size = 0;
    for (let scale = 1; at < delta.length && scale < 2 ** 53; scale *= 128) {
      size += (delta[at] & 0x7f) * scale;
      if (delta[at++] < 0x80) return size;
    }
    throw malformed();
  };
  return { baseSize: readSize(), resultSize: readSize(), end: at };
}

/** Follows the instructions and returns the size of their result, which is written only if there is a target. */
function follow(base: Buffer, delta: Buffer, start: number, target?: Buffer): number {
  let size = 0;
  for (let at = start; at < delta.length; ) {
    const code = delta[at++];
    const source = code & COPY ? base : delta;
    let [from, length] = code & COPY ? [0, 0] : [at, code];
    if (code & COPY) {
      // One bit for each byte of the offset and of the length that is present.
      for (let byte = 0; byte < 4; byte++) if (code & (1 << byte)) from += delta[at++] * 256 ** byte;
      for (let byte = 0; byte < 3; byte++) if (code & (0x10 << byte)) length += delta[at++] * 256 ** byte;
      length ||= 0x10000;
    } else at += length;
    if (code === 0 || at > delta.length || from + length > source.length) throw malformed();
    if (target !== undefined) source.copy(target, size, from, from + length);
    size += length;
  }
  return size;
}

export function applyDelta(base: Buffer, delta: Buffer): Buffer {
  const { baseSize, resultSize, end } = deltaSizes(delta);
  // The dry run keeps a false size from being allocated.
  if (baseSize !== base.length || follow(base, delta, end) !== resultSize) throw malformed();
  if (resultSize > LARGEST_OBJECT) throw new OversizedObject();
  const result = Buffer.allocUnsafe(resultSize);
  follow(base, delta, end, result);
  return result;
}
