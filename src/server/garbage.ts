const MOST_GROWTH = 20 << 20;

let leastMemory = Number.POSITIVE_INFINITY;

/** V8 would let 64 MB of old indexes and answers gather, and an idle server would then keep them for good. */
export function collectGarbageIfGrown(): void {
  const memory = process.memoryUsage.rss();
  leastMemory = Math.min(leastMemory, memory);
  if (memory - leastMemory < MOST_GROWTH) return;
  globalThis.gc?.();
  // Buffers are freed a little later, by another thread, so this soon falls.
  leastMemory = memory;
}
