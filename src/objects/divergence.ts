import type { ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";
import type { Ancestry, Commit } from "./ancestry.js";
import { MarkingWalk } from "./commit-walk.js";

/* How the histories of two commits, ours and theirs, differ. A commit is *shared* if both have it. */

/** How many commits only our history has, and how many only theirs. */
export interface AheadBehind {
  readonly ahead: number;
  readonly behind: number;
}

/** The marks of the first two starts of a walk. */
const OURS = 1n;
const THEIRS = 2n;
const SHARED = OURS | THEIRS;
const FIRST_FREE_MARK = SHARED + 1n;

/** After a walk that has gone on until only shared commits were left. */
interface Parting {
  readonly walk: MarkingWalk;
  /** With a wrong date, some of these may yet lie below a shared commit. */
  readonly unshared: Commit[];
  /** Those of them that have no unshared parent. */
  readonly lowest: Commit[];
  /** The shared commits that are a tip, or the parent of an unshared commit. */
  readonly border: Set<Commit>;
  /** The earliest time of an unshared commit. */
  readonly oldest: number;
}

async function walkToShared(ancestry: Ancestry, tipIds: readonly ObjectId[], pacer: Pacer): Promise<Parting> {
  const walk = new MarkingWalk(ancestry, pacer);
  const tips = tipIds.map((oid) => ancestry.commit(oid));
  await walk.markFrom(tips);
  const { marks, reached } = walk;
  const unshared: Commit[] = [];
  const lowest: Commit[] = [];
  const border = new Set(tips.filter((tip) => marks[tip] === SHARED));
  let oldest = Number.POSITIVE_INFINITY;
  for (let at = 0; at < reached.length; at++) {
    const commit = reached[at];
    if (marks[commit] === SHARED) continue;
    unshared.push(commit);
    oldest = Math.min(oldest, ancestry.timeOf(commit));
    let isLowest = true;
    for (let rank = 0; ; rank++) {
      const parent = ancestry.parentOf(commit, rank);
      if (parent === undefined) break;
      if (marks[parent] === SHARED) border.add(parent);
      else isLowest = false;
    }
    if (isLowest) lowest.push(commit);
  }
  return { walk, unshared, lowest, border, oldest };
}

/** Only the parents that the walk has reached count. */
function isBeforeParent(ancestry: Ancestry, { marks }: MarkingWalk, commit: Commit): boolean {
  for (let rank = 0; ; rank++) {
    const parent = ancestry.parentOf(commit, rank);
    if (parent === undefined) return false;
    if (marks[parent] && ancestry.timeOf(parent) > ancestry.timeOf(commit)) return true;
  }
}

/**
 * The commits that only one side has. To rule out that a shared commit leads to one of them, a second walk goes on
 * until all that is left lies below each. After a plain fork, that takes no further step. Where an old topic was
 * merged it would take all history since that topic's fork, so it also ends once the dates have long said that nothing
 * more can be found.
 */
export async function findUnshared(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
  onMisdated?: () => void,
): Promise<{ ours: Commit[]; theirs: Commit[] }> {
  const { walk, unshared, lowest, oldest } = await walkToShared(ancestry, [ours, theirs], pacer);
  // What lies below the lowest of them lies below the others too.
  await walk.markFrom(lowest, oldest);
  if (onMisdated && walk.reached.some((commit) => isBeforeParent(ancestry, walk, commit))) onMisdated();
  const only: Record<"ours" | "theirs", Commit[]> = { ours: [], theirs: [] };
  for (let at = 0; at < unshared.length; at++) {
    const sides = walk.marks[unshared[at]] & SHARED;
    if (sides !== SHARED) (sides === OURS ? only.ours : only.theirs).push(unshared[at]);
  }
  return only;
}

export async function countAheadBehind(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
  onMisdated?: () => void,
): Promise<AheadBehind> {
  const only = await findUnshared(ancestry, ours, theirs, pacer, onMisdated);
  return { ahead: only.ours.length, behind: only.theirs.length };
}

/**
 * The shared commits that lie below no other shared commit, whatever the dates. All are on the border. If
 * that has several commits, a second walk shows which of them lie below another.
 */
export async function findMergeBases(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
): Promise<ObjectId[]> {
  const { walk, border } = await walkToShared(ancestry, [ours, theirs], pacer);
  let bases = [...border];
  if (bases.length > 1) {
    await walk.markFrom(bases);
    bases = bases.filter(
      (commit, rank) => walk.marks[commit] === (SHARED | (FIRST_FREE_MARK << BigInt(rank))),
    );
  }
  return bases.map((commit) => ancestry.idOf(commit));
}
