import type { Algorithm } from "./myers.js";
import { scratchInts } from "./scratch.js";
import { markAll, type Sequence, slice } from "./sequence.js";

/** A line that occurs more often than this says too little to anchor a match. */
const MOST_OCCURRENCES = 64;
/** A shorter part is searched sooner than a limit on its runs is found. */
const LEAST_LINES_FOR_LIMIT = 256;

/** Lines that are the same on both sides, from old line `x` and new line `y` on. */
interface Run {
  readonly x: number;
  readonly y: number;
  readonly length: number;
  /** How often its rarest line occurs in the old text. */
  readonly rarity: number;
}

/**
 * One part of both texts, with where each id occurs on its old side. Lines are taken off its start as they are
 * settled. Every part needs the arrays anew, so they are reused.
 */
class Histogram {
  /** The first lines that are left. */
  x = 0;
  y = 0;
  private old: Int32Array = new Int32Array(0);
  private next: Int32Array = this.old;
  /** By id. `first` means nothing where the count is 0. */
  private readonly counts: Int32Array;
  private readonly first: Int32Array;
  /** For each line, the next one with its id, or -1. */
  private readonly later: Int32Array;

  /** No id is above the number of old lines. */
  constructor(oldLines: number) {
    [this.counts, this.first, this.later] = [0, 1, 2].map(() => scratchInts(oldLines + 1));
  }

  fill(old: Int32Array, next: Int32Array): void {
    const { counts, first, later } = this;
    for (let x = this.x; x < this.old.length; x++) counts[this.old[x]] = 0;
    for (let x = old.length - 1; x >= 0; x--) {
      later[x] = counts[old[x]]++ === 0 ? -1 : first[old[x]];
      first[old[x]] = x;
    }
    this.old = old;
    this.next = next;
    this.x = this.y = 0;
  }

  dropThrough({ x, y, length }: Run): void {
    const { old, counts, first, later } = this;
    for (; this.x < x + length; this.x++) {
      counts[old[this.x]]--;
      first[old[this.x]] = later[this.x];
    }
    this.y = y + length;
  }

  /** The run that is longest or has the rarest line; undefined if the sides share no line. None is above `limit`. */
  bestRun(limit: number): Run | undefined {
    const { old, next, counts, first, later } = this;
    let best: Run = { x: 0, y: 0, length: 1, rarity: MOST_OCCURRENCES + 1 };
    let sharesLines = false;
    for (let line = this.y, following = line + 1; line < next.length; line = following++) {
      const count = counts[next[line]];
      sharesLines ||= count > 0;
      if (count === 0 || count > best.rarity) continue;
      let end = 0;
      for (let seed = first[next[line]]; seed >= 0; seed = later[seed]) {
        if (seed < end) continue;
        const shift = line - seed;
        const least = Math.max(this.x, this.y - shift);
        const most = Math.min(old.length, next.length - shift);
        let start = seed;
        while (start > least && old[start - 1] === next[start - 1 + shift]) start--;
        for (end = seed; end < most && old[end] === next[end + shift]; ) end++;
        let rarity = count;
        for (let x = start; x < end && rarity > 1; x++) rarity = Math.min(rarity, counts[old[x]]);
        following = Math.max(following, end + shift);
        if (end - start > best.length || rarity < best.rarity)
          best = { x: start, y: start + shift, length: end - start, rarity };
      }
      if (best.rarity === 1 && best.length >= limit) break;
    }
    return sharesLines ? best : undefined;
  }

  /** No run in what is left is longer than this: two new lines that never stand together in the old text end it. */
  limitOnRuns(): number {
    const { next } = this;
    if (next.length - this.y < LEAST_LINES_FOR_LIMIT) return Number.POSITIVE_INFINITY;
    let limit = 1;
    for (let y = this.y + 1, length = 1; y < next.length; y++) {
      length = this.mayFollow(next[y - 1], next[y]) ? length + 1 : 1;
      limit = Math.max(limit, length);
    }
    return limit;
  }

  private mayFollow(upper: number, lower: number): boolean {
    const { old, counts, first, later } = this;
    const isUpperRarer = counts[upper] <= counts[lower];
    const rarer = isUpperRarer ? upper : lower;
    if (counts[rarer] === 0 || counts[rarer] > MOST_OCCURRENCES) return counts[rarer] > 0;
    for (let x = first[rarer]; x >= 0; x = later[x])
      if (isUpperRarer ? old[x + 1] === lower : old[x - 1] === upper) return true;
    return false;
  }
}

/**
 * Patience diff extended to lines that are merely rare: match the best run, then what lies before and after it.
 * Of equally good runs the first wins, so evenly spaced edits would have the rest of the file searched once for each.
 * Hence the limit: a run that reaches it ends the search.
 */
export function compareByHistogram(wholeOld: Sequence, wholeNew: Sequence, fallback: Algorithm): void {
  const histogram = new Histogram(wholeOld.ids.length);
  const waiting: [Sequence, Sequence][] = [[wholeOld, wholeNew]];
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = part;
    histogram.fill(old.ids, next.ids);
    let limit = Number.POSITIVE_INFINITY;
    let run = histogram.bestRun(limit);
    for (; run !== undefined && run.rarity <= MOST_OCCURRENCES; run = histogram.bestRun(limit)) {
      waiting.push([slice(old, histogram.x, run.x), slice(next, histogram.y, run.y)]);
      histogram.dropThrough(run);
      if (run.length < limit) limit = histogram.limitOnRuns();
    }
    (run === undefined ? markAll : fallback)(slice(old, histogram.x), slice(next, histogram.y));
  }
}
