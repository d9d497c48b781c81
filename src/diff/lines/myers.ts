import { Splitter } from "./middle-snake.js";
import { commonEnd, commonStart, markAll, roughRoot, type Sequence, slice } from "./sequence.js";

const LEAST_COST_LIMIT = 256;
const ALWAYS_FREQUENT = 1024;
const NEIGHBOURHOOD = 100;

/** How often a line occurs on the other side. */
const ABSENT = 0;
const RARE = 1;
const FREQUENT = 2;

/** A frequent line, such as a lone brace, in the midst of new text is better called new as well. */
function isAmidAbsentLines(kinds: Uint8Array, at: number): boolean {
  let absent = 0;
  let frequent = 2;
  for (const step of [-1, 1]) {
    const absentBefore = absent;
    for (let distance = 1; distance <= NEIGHBOURHOOD; distance++) {
      const kind = kinds[at + step * distance];
      if (kind === ABSENT) absent++;
      else if (kind === FREQUENT) frequent++;
      else break;
    }
    if (absent === absentBefore) return false;
  }
  return absent > 3 * frequent;
}

/** The places between `start` and `end` that are worth searching for a match. */
function candidates({ ids }: Sequence, other: Sequence, start: number, end: number): number[] {
  const counts = new Map<number, number>();
  for (const id of other.ids) counts.set(id, (counts.get(id) ?? 0) + 1);
  const often = Math.min(roughRoot(ids.length), ALWAYS_FREQUENT);
  const kinds = Uint8Array.from(ids.subarray(start, end), (id) => {
    const count = counts.get(id) ?? 0;
    return count === 0 ? ABSENT : count < often ? RARE : FREQUENT;
  });
  const places: number[] = [];
  kinds.forEach((kind, at) => {
    if (kind === RARE || (kind === FREQUENT && !isAmidAbsentLines(kinds, at))) places.push(start + at);
  });
  return places;
}

function withoutCommonEnds(old: Sequence, next: Sequence): [Sequence, Sequence, start: number] {
  const start = commonStart(old.ids, next.ids);
  const end = commonEnd(old.ids.subarray(start), next.ids.subarray(start));
  return [slice(old, start, old.ids.length - end), slice(next, start, next.ids.length - end), start];
}

function search(wholeOld: Sequence, wholeNew: Sequence, minimal: boolean): void {
  const total = wholeOld.ids.length + wholeNew.ids.length;
  const splitter = new Splitter(total, Math.max(roughRoot(total + 3), LEAST_COST_LIMIT));
  const waiting: [Sequence, Sequence, isExact: boolean][] = [[wholeOld, wholeNew, minimal]];
  for (let part = waiting.pop(); part !== undefined; part = waiting.pop()) {
    const [old, next] = withoutCommonEnds(part[0], part[1]);
    if (old.ids.length === 0 || next.ids.length === 0) markAll(old, next);
    else {
      const { x, y, exactBefore, exactAfter } = splitter.split(old.ids, next.ids, part[2]);
      waiting.push(
        [slice(old, 0, x), slice(next, 0, y), exactBefore],
        [slice(old, x), slice(next, y), exactAfter],
      );
    }
  }
}

/** Git's default. Unless `minimal`, it gives up the shortest answer where finding that would take long. */
export function compareByMyers(old: Sequence, next: Sequence, minimal = false): void {
  const [oldMiddle, newMiddle, start] = withoutCommonEnds(old, next);
  const places = [
    candidates(old, next, start, start + oldMiddle.ids.length),
    candidates(next, old, start, start + newMiddle.ids.length),
  ];
  const reduced = [old, next].map(({ ids }, side) => ({
    ids: Int32Array.from(places[side], (at) => ids[at]),
    changed: new Uint8Array(places[side].length),
  }));
  search(reduced[0], reduced[1], minimal);
  markAll(oldMiddle, newMiddle);
  [old, next].forEach(({ changed }, side) => {
    for (const [rank, at] of places[side].entries()) changed[at] = reduced[side].changed[rank];
  });
}
