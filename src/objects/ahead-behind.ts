import type { ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";
import type { Ancestry } from "./ancestry.js";
import { Heap } from "./heap.js";

/** How many commits only our history has, and how many only theirs. */
export interface AheadBehind {
  readonly ahead: number;
  readonly behind: number;
}

const OURS = 1n;
const THEIRS = 2n;
const SHARED = OURS | THEIRS;
/** The longest run of commits with too early a date that cannot mislead the count. */
const MOST_MISDATED = 1000;

interface Commit {
  readonly parentIds: readonly ObjectId[];
  readonly time: number;
  /** How many commits were read before it. */
  readonly rank: number;
  /** Set once they have been read. */
  parents: readonly Commit[] | undefined;
  /** A bit for each marked commit that this one is, or is known to be an ancestor of. */
  marks: bigint;
  /** It has marks that its parents may lack. */
  isQueued: boolean;
}

/** Marks first catch up through what has been read, which is cheap. Then the newest commit goes first. */
function comesBefore(one: Commit, other: Commit): boolean {
  if (!one.parents !== !other.parents) return one.parents !== undefined;
  return one.time === other.time ? one.rank < other.rank : one.time > other.time;
}

/** Hands marks down from commits to their ancestors. Dates choose the order of the work. */
class MarkingWalk {
  readonly commits = new Map<ObjectId, Commit>();
  private readonly queue = new Heap(comesBefore);
  private allMarks = 0n;
  /** How many queued commits lack some mark. */
  private lacking = 0;
  private queued = 0;

  constructor(
    private readonly ancestry: Ancestry,
    private readonly pacer: Pacer,
  ) {}

  commit(oid: ObjectId): Commit {
    let commit = this.commits.get(oid);
    if (commit === undefined) {
      const { parents: parentIds, time } = this.ancestry.commit(oid);
      commit = { parentIds, time, rank: this.commits.size, parents: undefined, marks: 0n, isQueued: false };
      this.commits.set(oid, commit);
    }
    return commit;
  }

  /**
   * Gives each start the next free bit, and walks until all that is left lies below every start so far, or until it
   * has long met only commits that are dated before `horizon`.
   */
  async markFrom(starts: readonly Commit[], horizon = 0): Promise<void> {
    if (starts.length === 0) return;
    const firstBit = this.allMarks + 1n;
    this.allMarks = (firstBit << BigInt(starts.length)) - 1n;
    this.lacking = this.queued;
    for (const [rank, start] of starts.entries()) this.mark(start, firstBit << BigInt(rank));
    for (let pastHorizon = 0; this.lacking > 0; ) {
      const commit = this.queue.pop() as Commit;
      if (commit.parents === undefined) pastHorizon = commit.time < horizon ? pastHorizon + 1 : 0;
      if (pastHorizon > MOST_MISDATED) return;
      this.handDown(commit);
      if (this.pacer.due()) await this.pacer.pause();
    }
  }

  private handDown(commit: Commit): void {
    commit.isQueued = false;
    this.queued--;
    if (commit.marks !== this.allMarks) this.lacking--;
    commit.parents ??= commit.parentIds.map((oid) => this.commit(oid));
    for (const parent of commit.parents) this.mark(parent, commit.marks);
  }

  private mark(commit: Commit, added: bigint): void {
    const marks = commit.marks | added;
    if (marks === commit.marks) return;
    commit.marks = marks;
    if (!commit.isQueued) {
      commit.isQueued = true;
      this.queue.push(commit);
      this.queued++;
      this.lacking++;
    }
    if (marks === this.allMarks) this.lacking--;
  }
}

const sidesOf = ({ marks }: Commit): bigint => marks & SHARED;
const isShared = (commit: Commit): boolean => sidesOf(commit) === SHARED;

/**
 * After the first walk only shared commits are left, but with a wrong date one of them may still lead to a commit that
 * seems to be one side's alone. So a second walk goes on until all that is left lies below each such commit, and so
 * cannot lead to it. After a plain fork, that takes no further step. Where an old topic was merged it would take all
 * history since that topic's fork, so it also ends once the dates have long said that nothing more can be found.
 */
export async function countAheadBehind(
  ancestry: Ancestry,
  ours: ObjectId,
  theirs: ObjectId,
  pacer: Pacer,
): Promise<AheadBehind> {
  const walk = new MarkingWalk(ancestry, pacer);
  await walk.markFrom([walk.commit(ours), walk.commit(theirs)]);
  const unshared = [...walk.commits.values()].filter((commit) => !isShared(commit));
  // What lies below the lowest of them lies below the others too.
  const lowest = unshared.filter(({ parents }) => parents?.every(isShared));
  await walk.markFrom(
    lowest,
    unshared.reduce((oldest, { time }) => Math.min(oldest, time), Number.POSITIVE_INFINITY),
  );
  const count = (side: bigint): number => unshared.filter((commit) => sidesOf(commit) === side).length;
  return { ahead: count(OURS), behind: count(THEIRS) };
}
