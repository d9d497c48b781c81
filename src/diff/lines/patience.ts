import type { Algorithm } from "./myers.js";
import { scratchInts } from "./scratch.js";
import { commonStart, markAll, type Sequence, slice } from "./sequence.js";

const NOWHERE = 0;
const REPEATED = -1;

/** Where each id occurs in one part of a text. Every part needs this anew, so the array is reused. */
class Places {
  /** By id: the line plus 1 if there is just one. */
  readonly byId: Int32Array;
  private ids: Int32Array = new Int32Array(0);

  constructor(idCount: number) {
    this.byId = scratchInts(idCount);
  }

  fill({ ids }: Sequence): void {
    const { byId } = this;
    for (let at = 0; at < this.ids.length; at++) byId[this.ids[at]] = NOWHERE;
    for (let at = 0; at < ids.length; at++) byId[ids[at]] = byId[ids[at]] === NOWHERE ? at + 1 : REPEATED;
    this.ids = ids;
  }
}

/**
 * An anchor is a line that occurs once on each side. Gives the old lines of the longest chain of anchors that are in
 * order on both sides; undefined if the sides share no line at all.
 */
function chainOfAnchors(
  { ids }: Sequence,
  inOld: Int32Array,
  inNew: Int32Array,
  isPinned: (id: number) => boolean,
): Int32Array | undefined {
  /** The last anchor of the best chain of each length, and for each anchor the one before it. */
  const [ends, previous] = [scratchInts(ids.length), scratchInts(ids.length)];
  let length = 0;
  /** No later line may displace the chain up to the last pinned one. */
  let fixedLength = 0;
  let sharesLines = false;
  for (let x = 0; x < ids.length; x++) {
    const place = inNew[ids[x]];
    sharesLines ||= place !== NOWHERE;
    if (place <= 0 || inOld[ids[x]] === REPEATED) continue;
    // Nearly always it just lengthens the longest chain.
    let low = length > 0 && inNew[ids[ends[length - 1]]] < place ? length : 0;
    for (let high = length; low < high; ) {
      const middle = (low + high) >>> 1;
      if (inNew[ids[ends[middle]]] < place) low = middle + 1;
      else high = middle;
    }
    if (low < fixedLength) continue;
    ends[low] = x;
    if (low > 0) previous[x] = ends[low - 1];
    length = Math.max(length, low + 1);
    if (isPinned(ids[x])) length = fixedLength = low + 1;
  }
  for (let rank = length - 1; rank > 0; rank--) ends[rank - 1] = previous[ends[rank]];
  return sharesLines ? ends.subarray(0, length) : undefined;
}

/** Bram Cohen's patience diff: match the unique lines first, then what lies between them. */
export function compareByPatience(
  wholeOld: Sequence,
  wholeNew: Sequence,
  fallback: Algorithm,
  isPinned: (id: number) => boolean,
): void {
  const [inOld, inNew] = [new Places(wholeOld.ids.length + 1), new Places(wholeOld.ids.length + 1)];
  const waiting: [Sequence, Sequence][] = [[wholeOld, wholeNew]];
  const addGap = (old: Sequence, next: Sequence): void => {
    const start = commonStart(old.ids, next.ids);
    const gap: [Sequence, Sequence] = [slice(old, start), slice(next, start)];
    if (gap.some(({ ids }) => ids.length === 0)) markAll(...gap);
    else waiting.push(gap);
  };
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = part;
    inOld.fill(old);
    inNew.fill(next);
    const chain = chainOfAnchors(old, inOld.byId, inNew.byId, isPinned);
    if (chain === undefined) markAll(old, next);
    else if (chain.length === 0) fallback(old, next);
    else {
      let [x, y] = [0, 0];
      for (const oldAnchor of chain) {
        const newAnchor = inNew.byId[old.ids[oldAnchor]] - 1;
        let same = 0;
        while (
          x + same < oldAnchor &&
          y + same < newAnchor &&
          old.ids[oldAnchor - 1 - same] === next.ids[newAnchor - 1 - same]
        )
          same++;
        if (x + same < oldAnchor || y + same < newAnchor)
          addGap(slice(old, x, oldAnchor - same), slice(next, y, newAnchor - same));
        x = oldAnchor + 1;
        y = newAnchor + 1;
      }
      addGap(slice(old, x), slice(next, y));
    }
  }
}
