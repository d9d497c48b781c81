import type { Algorithm } from "./myers.js";
import { scratchInts } from "./scratch.js";
import { markAll, type Sequence, slice } from "./sequence.js";

/** A line that occurs more often than this says too little to anchor a match. */
const MOST_OCCURRENCES = 64;

interface Run {
  readonly x: number;
  readonly y: number;
  readonly length: number;
  /** How often its rarest line occurs in the old text. */
  readonly rarity: number;
}

/** Where each id occurs in one part of the old text. Every split needs this anew, so the arrays are reused. */
class Histogram {
  /** By id. `first` means nothing where the count is 0. */
  readonly counts: Int32Array;
  readonly first: Int32Array;
  /** For each line, the next one with its id, or -1. */
  readonly later: Int32Array;
  private ids: Int32Array = new Int32Array(0);

  /** No id is above the number of old lines. */
  constructor(lines: number) {
    [this.counts, this.first, this.later] = [0, 1, 2].map(() => scratchInts(lines));
  }

  fill({ ids }: Sequence): void {
    const { counts, first, later } = this;
    for (let x = 0; x < this.ids.length; x++) counts[this.ids[x]] = 0;
    for (let x = ids.length - 1; x >= 0; x--) {
      later[x] = counts[ids[x]]++ === 0 ? -1 : first[ids[x]];
      first[ids[x]] = x;
    }
    this.ids = ids;
  }
}

/** The common run that is longest or has the rarest line; undefined if the sides share no line. */
function bestRun(old: Sequence, next: Sequence, { counts, first, later }: Histogram): Run | undefined {
  let best: Run = { x: 0, y: 0, length: 1, rarity: MOST_OCCURRENCES + 1 };
  let sharesLines = false;
  for (let line = 0, following = 1; line < next.ids.length; line = following++) {
    const count = counts[next.ids[line]];
    sharesLines ||= count > 0;
    if (count === 0 || count > best.rarity) continue;
    let end = 0;
    for (let seed = first[next.ids[line]]; seed >= 0; seed = later[seed]) {
      if (seed < end) continue;
      const shift = line - seed;
      let start = seed;
      while (start > 0 && old.ids[start - 1] === next.ids[start - 1 + shift]) start--;
      for (end = seed; end < old.ids.length && old.ids[end] === next.ids[end + shift]; ) end++;
      let rarity = count;
      for (let x = start; x < end && rarity > 1; x++) rarity = Math.min(rarity, counts[old.ids[x]]);
      following = Math.max(following, end + shift);
      if (end - start > best.length || rarity < best.rarity)
        best = { x: start, y: start + shift, length: end - start, rarity };
    }
  }
  return sharesLines ? best : undefined;
}

/** Patience diff extended to lines that are merely rare. */
export function compareByHistogram(wholeOld: Sequence, wholeNew: Sequence, fallback: Algorithm): void {
  const histogram = new Histogram(wholeOld.ids.length + 1);
  const waiting: [Sequence, Sequence][] = [[wholeOld, wholeNew]];
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = part;
    histogram.fill(old);
    const run = bestRun(old, next, histogram);
    if (run === undefined) markAll(old, next);
    else if (run.rarity > MOST_OCCURRENCES) fallback(old, next);
    else
      waiting.push(
        [slice(old, 0, run.x), slice(next, 0, run.y)],
        [slice(old, run.x + run.length), slice(next, run.y + run.length)],
      );
  }
}
