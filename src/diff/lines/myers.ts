import { Splitter } from "./middle-snake.js";
import { scratchBytes, scratchInts } from "./scratch.js";
import { commonEnd, commonStart, markAll, roughRoot, type Sequence, slice } from "./sequence.js";

const LEAST_COST_LIMIT = 256;
const ALWAYS_FREQUENT = 1024;
const NEIGHBOURHOOD = 100;

/** How often a line occurs on the other side. A frequent one has 2. */
const ABSENT = 0;
const RARE = 1;

/** A frequent line, such as a lone brace, in the midst of new text is better called new as well. */
function isAmidAbsentLines(kinds: Uint8Array, at: number): boolean {
  let absent = 0;
  let frequent = 2;
  for (let step = -1; step <= 1; step += 2) {
    const absentBefore = absent;
    const furthest = Math.min(step < 0 ? at : kinds.length - 1 - at, NEIGHBOURHOOD);
    for (let distance = 1; distance <= furthest; distance++) {
      const kind = kinds[at + step * distance];
      if (kind === RARE) break;
      if (kind === ABSENT) absent++;
      else frequent++;
    }
    if (absent === absentBefore) return false;
  }
  return absent > 3 * frequent;
}

/** `counts` is by id, and all zeros before and after. */
function kindsOf(ids: Int32Array, others: Int32Array, often: number, counts: Int32Array): Uint8Array {
  const kinds = scratchBytes(ids.length);
  for (let at = 0; at < others.length; at++) counts[others[at]]++;
  // The signs of two differences, since which kind comes next is too random to branch on.
  for (let at = 0; at < ids.length; at++)
    kinds[at] = ((0 - counts[ids[at]]) >>> 31) + ((often - 1 - counts[ids[at]]) >>> 31);
  if (counts.length <= 2 * others.length) counts.fill(0);
  else for (let at = 0; at < others.length; at++) counts[others[at]] = 0;
  return kinds;
}

/** Marks the lines of `middle` that are not worth searching for a match, and returns the others. */
function candidates(middle: Sequence, whole: Sequence, other: Sequence, counts: Int32Array): Sequence {
  const { ids, changed } = middle;
  const kinds = kindsOf(ids, other.ids, Math.min(roughRoot(whole.ids.length), ALWAYS_FREQUENT), counts);
  const kept = scratchInts(ids.length);
  let count = 0;
  /** Only a line that comes after an absent one, with no rare one between, can be amid absent lines. */
  let followsAbsent = false;
  for (let at = 0; at < ids.length; at++) {
    const kind = kinds[at];
    if (kind === ABSENT) followsAbsent = true;
    else if (followsAbsent && kind === RARE) followsAbsent = false;
    if (followsAbsent && (kind === ABSENT || isAmidAbsentLines(kinds, at))) changed[at] = 1;
    else kept[count++] = ids[at];
  }
  return { ids: kept.subarray(0, count), changed: scratchBytes(count) };
}

/** Gives the lines of `middle` that are not marked yet the marks that they got as candidates. */
function takeMarks({ changed }: Sequence, { changed: found }: Sequence): void {
  for (let at = 0, rank = 0; rank < found.length; at++) if (changed[at] === 0) changed[at] = found[rank++];
}

function withoutCommonEnds(old: Sequence, next: Sequence): [Sequence, Sequence] {
  const start = commonStart(old.ids, next.ids);
  const end = commonEnd(old.ids, next.ids, start);
  return [slice(old, start, old.ids.length - end), slice(next, start, next.ids.length - end)];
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

/** Marks the changed lines of two sequences in which none is marked yet. */
export type Algorithm = (old: Sequence, next: Sequence) => void;

/**
 * Git's default, for ids below `idCount`. Unless `minimal`, it gives up the shortest answer where finding that would
 * take long. The other algorithms use it for many small parts, each of which must cost no more than its length.
 */
export function myersFor(idCount: number, minimal: boolean): Algorithm {
  const counts = scratchInts(idCount);
  return (old, next) => {
    const [oldMiddle, newMiddle] = withoutCommonEnds(old, next);
    if (oldMiddle.ids.length + newMiddle.ids.length === 0) return;
    const oldCandidates = candidates(oldMiddle, old, next, counts);
    const newCandidates = candidates(newMiddle, next, old, counts);
    search(oldCandidates, newCandidates, minimal);
    takeMarks(oldMiddle, oldCandidates);
    takeMarks(newMiddle, newCandidates);
  };
}
