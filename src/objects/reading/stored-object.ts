import { constants, inflateSync } from "node:zlib";
import { loadedNative } from "../../base/native.js";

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

/** Up to this size, memory is taken on the word of an object's header. */
const LARGEST_AT_ONCE = 1 << 20;
const ROOM_FOR_OPENING = 16 << 10;

/** Undefined if the addon is missing, or finds anything amiss, or needs all of `room`. Null if `bytes` are too few. */
function inflateAtOnce(bytes: Buffer, room: number, mayBreakOff: boolean): Buffer | null | undefined {
  const inflate = loadedNative()?.inflate;
  if (inflate === undefined || room > LARGEST_AT_ONCE) return undefined;
  const target = Buffer.allocUnsafe(room);
  const length = inflate({ bytes, mayBreakOff, target });
  if (length < 0) return null;
  return length > 0 && length < room ? target.subarray(0, length) : undefined;
}

/** Bytes after the end of the stream are ignored. Undefined if the stream does not end within `compressed`. */
export function inflateExactly(compressed: Buffer, size: number): Buffer | undefined {
  if (size > LARGEST_OBJECT) throw new OversizedObject();
  let data = inflateAtOnce(compressed, size + 1, false);
  if (data === null) return undefined;
  try {
    // For a larger or a doubtful object, memory is taken as data arrives.
    const chunkSize = Math.min(size, compressed.length * 8, 1 << 20) + 64;
    data ??= inflateSync(compressed, { maxOutputLength: size + 1, chunkSize });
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
  const opening = compressed.subarray(0, OPENING_BYTES);
  try {
    return (
      inflateAtOnce(opening, ROOM_FOR_OPENING, true) ??
      inflateSync(opening, { finishFlush: constants.Z_SYNC_FLUSH })
    );
  } catch {
    throw new ObjectDamage("its compressed data is invalid");
  }
}
