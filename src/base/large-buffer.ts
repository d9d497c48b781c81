import type { Native } from "./native.js";

const HUGE_PAGE = 2 << 20;

/**
 * Zeroed memory that is about to be filled. The first touch of each page costs a fault, and for an index those
 * take longer than the copying, so the addon asks for huge pages.
 */
export function largeBuffer(size: number, native: Native | undefined): Buffer {
  if (native === undefined || size < HUGE_PAGE) return Buffer.alloc(size);
  const bytes = Buffer.alloc(size + 2 * HUGE_PAGE);
  const start = native.preferHugePages({ bytes, pageSize: HUGE_PAGE });
  return bytes.subarray(start, start + size);
}
