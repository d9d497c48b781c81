import { compareByMyers } from "./myers.js";
import { commonEnd, commonStart, markAll, occurrences, type Sequence, slice } from "./sequence.js";

/** A line that occurs once on each side. */
interface Anchor {
  readonly x: number;
  readonly y: number;
  readonly previous: Anchor | undefined;
}

/** The longest chain of anchors that are in order on both sides; undefined if the sides share no line at all. */
function chainOfAnchors(old: Sequence, next: Sequence, pinned: ReadonlySet<number>): Anchor[] | undefined {
  const inNew = occurrences(next);
  /** The last anchor of the best chain of each length. */
  const ends: Anchor[] = [];
  /** No later line may displace the chain up to the last pinned one. */
  let fixedLength = 0;
  let sharesLines = false;
  for (const [id, xs] of occurrences(old)) {
    const ys = inNew.get(id);
    sharesLines ||= ys !== undefined;
    if (xs.length > 1 || ys?.length !== 1) continue;
    let [low, high] = [0, ends.length];
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (ends[middle].y < ys[0]) low = middle + 1;
      else high = middle;
    }
    if (low < fixedLength) continue;
    ends[low] = { x: xs[0], y: ys[0], previous: ends[low - 1] };
    if (pinned.has(id)) ends.length = fixedLength = low + 1;
  }
  const chain: Anchor[] = [];
  for (let anchor = ends.at(-1); anchor !== undefined; anchor = anchor.previous) chain.push(anchor);
  return sharesLines ? chain.reverse() : undefined;
}

/** Bram Cohen's patience diff: match the unique lines first, then what lies between them. */
export function compareByPatience(
  wholeOld: Sequence,
  wholeNew: Sequence,
  minimal: boolean,
  pinned: ReadonlySet<number>,
): void {
  const waiting: [Sequence, Sequence][] = [[wholeOld, wholeNew]];
  const addGap = (old: Sequence, next: Sequence, sameAtEnd: number): void => {
    const [x, y] = [old.ids.length - sameAtEnd, next.ids.length - sameAtEnd];
    const start = commonStart(old.ids.subarray(0, x), next.ids.subarray(0, y));
    if (start < x || start < y) waiting.push([slice(old, start, x), slice(next, start, y)]);
  };
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = part;
    const chain = chainOfAnchors(old, next, pinned);
    if (chain === undefined) markAll(old, next);
    else if (chain.length === 0) compareByMyers(old, next, minimal);
    else {
      let [x, y] = [0, 0];
      for (const anchor of chain) {
        const [oldGap, newGap] = [slice(old, x, anchor.x), slice(next, y, anchor.y)];
        addGap(oldGap, newGap, commonEnd(oldGap.ids, newGap.ids));
        [x, y] = [anchor.x + 1, anchor.y + 1];
      }
      addGap(slice(old, x), slice(next, y), 0);
    }
  }
}
