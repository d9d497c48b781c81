import { compareByMyers } from "./myers.js";
import { markAll, occurrences, type Sequence, slice } from "./sequence.js";

/** A line that occurs more often than this says too little to anchor a match. */
const MOST_OCCURRENCES = 64;

interface Run {
  readonly x: number;
  readonly y: number;
  readonly length: number;
  /** How often its rarest line occurs in the old text. */
  readonly rarity: number;
}

/** The common run that is longest or has the rarest line; undefined if the sides share no line. */
function bestRun(old: Sequence, next: Sequence): Run | undefined {
  const places = occurrences(old);
  let best: Run = { x: 0, y: 0, length: 1, rarity: MOST_OCCURRENCES + 1 };
  let sharesLines = false;
  for (let line = 0, following = 1; line < next.ids.length; line = following++) {
    const xs = places.get(next.ids[line]) ?? [];
    sharesLines ||= xs.length > 0;
    let end = 0;
    for (const seed of xs.length > best.rarity ? [] : xs) {
      if (seed < end) continue;
      const shift = line - seed;
      let start = seed;
      while (start > 0 && old.ids[start - 1] === next.ids[start - 1 + shift]) start--;
      for (end = seed; end < old.ids.length && old.ids[end] === next.ids[end + shift]; ) end++;
      let rarity = xs.length;
      for (let x = start; x < end && rarity > 1; x++)
        rarity = Math.min(rarity, places.get(old.ids[x])?.length ?? 1);
      following = Math.max(following, end + shift);
      if (end - start > best.length || rarity < best.rarity)
        best = { x: start, y: start + shift, length: end - start, rarity };
    }
  }
  return sharesLines ? best : undefined;
}

/** Patience diff extended to lines that are merely rare. */
export function compareByHistogram(wholeOld: Sequence, wholeNew: Sequence, minimal: boolean): void {
  const waiting: [Sequence, Sequence][] = [[wholeOld, wholeNew]];
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = part;
    const run = bestRun(old, next);
    if (run === undefined) markAll(old, next);
    else if (run.rarity > MOST_OCCURRENCES) compareByMyers(old, next, minimal);
    else
      waiting.push(
        [slice(old, 0, run.x), slice(next, 0, run.y)],
        [slice(old, run.x + run.length), slice(next, run.y + run.length)],
      );
  }
}
