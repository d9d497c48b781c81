import type { ByteString } from "../base/bytes.js";

/** Starts of paths, searchable in logarithmic time. */
export class PrefixSet {
  /** Sorted, and none starts with another. */
  readonly prefixes: ByteString[] = [];

  constructor(starts: readonly ByteString[]) {
    let kept: ByteString | undefined;
    for (const start of starts.toSorted()) {
      if (kept !== undefined && start.startsWith(kept)) continue;
      kept = start;
      this.prefixes.push(start);
    }
  }

  /** Whether the path starts with one of the prefixes. */
  covers(path: ByteString): boolean {
    const before = this.countUpTo(path);
    return before > 0 && path.startsWith(this.prefixes[before - 1]);
  }

  /** Whether the path starts with one of the prefixes, or one of them starts with the path. */
  overlaps(path: ByteString): boolean {
    return this.covers(path) || this.prefixes.at(this.countUpTo(path))?.startsWith(path) === true;
  }

  private countUpTo(path: ByteString): number {
    let low = 0;
    let high = this.prefixes.length;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.prefixes[middle] <= path) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}
