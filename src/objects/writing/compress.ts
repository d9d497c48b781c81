import { deflate, deflateSync } from "node:zlib";
import { loadedNative } from "../../base/native.js";

/** Up to this size, compressing holds up the event loop for no longer than a slice of other work. */
export const QUICK_TO_COMPRESS = 256 << 10;

export function compress(bytes: Uint8Array, level: number): Buffer {
  const deflateAtOnce = bytes.length <= QUICK_TO_COMPRESS ? loadedNative()?.deflate : undefined;
  const target = deflateAtOnce && Buffer.allocUnsafe(2 * bytes.length + 64);
  const length = target && deflateAtOnce({ bytes, level, target });
  if (length) return target.subarray(0, length);
  // Setting up zlib's full window costs more than compressing a small file does, and gains it nothing.
  const LOOKAHEAD = 262;
  const windowBits = Math.min(Math.max(Math.ceil(Math.log2(bytes.length + LOOKAHEAD)), 9), 15);
  return deflateSync(bytes, { level, windowBits, chunkSize: Math.min(bytes.length + 64, 1 << 18) });
}

export function compressInBackground(bytes: Uint8Array, level: number): Promise<Buffer> {
  return new Promise((resolve, reject) => {
    deflate(bytes, { level, chunkSize: 1 << 20 }, (error, compressed) =>
      error ? reject(error) : resolve(compressed),
    );
  });
}
