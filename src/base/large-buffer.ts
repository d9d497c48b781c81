import type { Native } from "./native.js";

const HUGE_PAGE = 2 << 20;

/**
 * Zeroed memory that is about to be filled. The first touch of each page costs a fault, and for an index those
 * take longer than the copying, so the addon asks for huge pages. Without the addon, workers will scan the
 * entries, and sharing the memory spares each a copy.
 */
export function largeBuffer(size: number, native: Native | undefined): Buffer {
  if (size < HUGE_PAGE) return Buffer.alloc(size);
  if (native === undefined) return Buffer.from(new SharedArrayBuffer(size));
  const bytes = Buffer.alloc(size + 2 * HUGE_PAGE);
  const start = native.preferHugePages({ bytes, pageSize: HUGE_PAGE });
  return bytes.subarray(start, start + size);
}
