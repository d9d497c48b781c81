import type { ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";
import type { Ancestry, Commit } from "./ancestry.js";
import { MarkingWalk, type Visit } from "./commit-walk.js";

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

const sidesOf = ({ marks }: Visit): bigint => (marks <= SHARED ? marks : marks & SHARED);
const isShared = (visit: Visit): boolean => sidesOf(visit) === SHARED;

/** Walks until only shared commits are left. With a wrong date, some that seem `unshared` by then may lie below those. */
async function walkToShared(
  ancestry: Ancestry,
  tipIds: readonly ObjectId[],
  pacer: Pacer,
): Promise<{ walk: MarkingWalk; tips: Visit[]; unshared: Visit[] }> {
  const walk = new MarkingWalk(ancestry, pacer);
  const tips = tipIds.map((oid) => walk.visit(ancestry.commit(oid)));
  await walk.markFrom(tips);
  return { walk, tips, unshared: walk.visits.filter((visit) => !isShared(visit)) };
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
): Promise<{ ours: Commit[]; theirs: Commit[] }> {
  const { walk, unshared } = await walkToShared(ancestry, [ours, theirs], pacer);
  // What lies below the lowest of them lies below the others too.
  const lowest = unshared.filter((visit) => walk.parentsOf(visit).every(isShared));
  await walk.markFrom(
    lowest,
    unshared.reduce((oldest, { time }) => Math.min(oldest, time), Number.POSITIVE_INFINITY),
  );
  const only = (side: bigint): Commit[] =>
    unshared.filter((visit) => sidesOf(visit) === side).map(({ commit }) => commit);
  return { ours: only(OURS), theirs: only(THEIRS) };
}

export async function countAheadBehind(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
): Promise<AheadBehind> {
  const only = await findUnshared(ancestry, ours, theirs, pacer);
  return { ahead: only.ours.length, behind: only.theirs.length };
}

/**
 * The shared commits that lie below no other shared commit, whatever the dates. Each is a tip, or the parent of an
 * unshared commit. If there are several such, a second walk shows which of them lie below another.
 */
export async function findMergeBases(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
): Promise<ObjectId[]> {
  const { walk, tips, unshared } = await walkToShared(ancestry, [ours, theirs], pacer);
  const found = new Set(tips.filter(isShared));
  for (const visit of found.size === 0 ? unshared : [])
    for (const parent of walk.parentsOf(visit)) if (isShared(parent)) found.add(parent);
  const candidates = [...found];
  if (candidates.length === 1) return [ancestry.idOf(candidates[0].commit)];
  await walk.markFrom(candidates);
  const hasOnlyOwnMark = ({ marks }: Visit, rank: number): boolean => marks >> 2n === 1n << BigInt(rank);
  return candidates.filter(hasOnlyOwnMark).map(({ commit }) => ancestry.idOf(commit));
}
