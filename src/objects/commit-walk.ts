import type { Pacer } from "../base/pacer.js";
import type { Ancestry, Commit } from "./ancestry.js";
import { Heap } from "./heap.js";

/** The longest run of commits with too early a date that cannot mislead a walk which has a horizon. */
const MOST_MISDATED = 1000;

/** What a walk knows of a commit that it has reached. */
export interface Visit {
  readonly commit: Commit;
  readonly time: number;
  /** A bit for each start that this commit is, or is known to be an ancestor of. */
  marks: bigint;
  /** Its parents have been reached too. */
  isPassed: boolean;
  /** It has marks that its parents may lack. */
  isQueued: boolean;
}

/** Marks first catch up through what has been read, which is cheap. Then the newest commit goes first. */
function comesBefore(one: Visit, other: Visit): boolean {
  if (one.isPassed !== other.isPassed) return one.isPassed;
  return one.time === other.time ? one.commit < other.commit : one.time > other.time;
}

/** Hands marks down from commits to their ancestors. Dates choose the order of the work. */
export class MarkingWalk {
  /** In the order in which they were reached. */
  readonly visits: Visit[] = [];
  private readonly byCommit: (Visit | undefined)[] = [];
  private readonly queue = new Heap(comesBefore);
  private allMarks = 0n;
  /** How many queued commits lack some mark. */
  private lacking = 0;
  private queued = 0;

  constructor(
    private readonly ancestry: Ancestry,
    private readonly pacer: Pacer,
  ) {}

  visit(commit: Commit): Visit {
    let visit = this.byCommit[commit];
    if (visit === undefined) {
      visit = { commit, time: this.ancestry.timeOf(commit), marks: 0n, isPassed: false, isQueued: false };
      this.byCommit[commit] = visit;
      this.visits.push(visit);
    }
    return visit;
  }

  parentsOf({ commit }: Visit): Visit[] {
    return this.ancestry.parentsOf(commit).map((parent) => this.visit(parent));
  }

  /**
   * Gives each start the next free bit, and walks until all that is left lies below every start so far, or until it
   * has long met only commits that are dated before `horizon`.
   */
  async markFrom(starts: readonly Visit[], horizon = 0): Promise<void> {
    if (starts.length === 0) return;
    const firstBit = this.allMarks + 1n;
    this.allMarks = (firstBit << BigInt(starts.length)) - 1n;
    this.lacking = this.queued;
    for (const [rank, start] of starts.entries()) this.mark(start, firstBit << BigInt(rank));
    for (let pastHorizon = 0; this.lacking > 0; ) {
      const visit = this.queue.pop() as Visit;
      if (!visit.isPassed) pastHorizon = visit.time < horizon ? pastHorizon + 1 : 0;
      if (pastHorizon > MOST_MISDATED) return;
      this.handDown(visit);
      if (this.pacer.due()) await this.pacer.pause();
    }
  }

  private handDown(visit: Visit): void {
    visit.isQueued = false;
    visit.isPassed = true;
    this.queued--;
    if (visit.marks !== this.allMarks) this.lacking--;
    for (const parent of this.ancestry.parentsOf(visit.commit)) this.mark(this.visit(parent), visit.marks);
  }

  private mark(visit: Visit, added: bigint): void {
    // Each operation on big integers makes a new one, and most commits are marked only once.
    const marks = visit.marks === 0n ? added : visit.marks | added;
    if (marks === visit.marks) return;
    visit.marks = marks;
    if (!visit.isQueued) {
      visit.isQueued = true;
      this.queue.push(visit);
      this.queued++;
      this.lacking++;
    }
    if (marks === this.allMarks) this.lacking--;
  }
}
