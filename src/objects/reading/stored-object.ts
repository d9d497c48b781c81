import { constants, inflateSync } from "node:zlib";

export type ObjectType = "commit" | "tree" | "blob" | "tag";

export interface ObjectInfo {
  readonly type: ObjectType;
  readonly size: number;
}

export interface StoredObject {
  readonly type: ObjectType;
  readonly data: Buffer;
}

/** Objects are read only to be compared or walked, which needs them whole in memory. */
export const LARGEST_OBJECT = 2 ** 31 - 1;

/** Bytes that are not a valid object. The store, which knows the object's name, turns this into a `Failure`. */
export class ObjectDamage extends Error {}

export class OversizedObject extends Error {}

/** Bytes after the end of the stream are ignored. Undefined if the stream does not end within `compressed`. */
export function inflateExactly(compressed: Buffer, size: number): Buffer | undefined {
  if (size > LARGEST_OBJECT) throw new OversizedObject();
  let data: Buffer;
  try {
    // Memory is taken as data arrives, not on the word of `size`.
    const chunkSize = Math.min(size, compressed.length * 8, 1 << 20) + 64;
    data = inflateSync(compressed, { maxOutputLength: size + 1, chunkSize });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "Z_BUF_ERROR") return undefined;
    throw new ObjectDamage("its compressed data is invalid");
  }
  if (data.length !== size) throw new ObjectDamage("its size is wrong");
  return data;
}

/** Enough compressed bytes to reach past the longest code table. */
export const OPENING_BYTES = 1024;

/** What can be had from the first `OPENING_BYTES` of a stream. */
export function inflateOpening(compressed: Buffer): Buffer {
  try {
    return inflateSync(compressed.subarray(0, OPENING_BYTES), { finishFlush: constants.Z_SYNC_FLUSH });
  } catch {
    throw new ObjectDamage("its compressed data is invalid");
  }
}
