import type { Pacer } from "../base/pacer.js";
import type { Ancestry, Commit } from "./ancestry.js";
import { Heap } from "./heap.js";

/** The longest run of commits with too early a date that cannot mislead a walk which has a horizon. */
const MOST_MISDATED = 1000;
/** With a commit-graph, a step takes little longer than a look at the clock. */
const STEPS_PER_LOOK_AT_CLOCK = 32;

/** The commit's parents have been reached too. */
const PASSED = 1;
/** It has marks that its parents may lack. */
const QUEUED = 2;

/**
 * Hands marks down from commits to their ancestors. Dates choose the order of the work. What it knows is kept in
 * arrays: with an object for each commit, a long walk would spend most of its time collecting garbage.
 */
export class MarkingWalk {
  /** The commits that have a mark. */
  readonly reached: Commit[] = [];
  /** For each commit, a bit for each start that it is, or is known to be an ancestor of. */
  readonly marks: bigint[] = [];
  private readonly flags: number[] = [];
  private readonly queue = new Heap<Commit>((one, other) => this.comesBefore(one, other));
  private allMarks = 0n;
  /** How many queued commits lack some mark. */
  private lacking = 0;
  private queued = 0;

  constructor(
    private readonly ancestry: Ancestry,
    private readonly pacer: Pacer,
  ) {}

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
    for (let pastHorizon = 0, steps = 1; this.lacking > 0; steps++) {
      const commit = this.queue.pop() as Commit;
      if (!(this.flags[commit] & PASSED))
        pastHorizon = this.ancestry.timeOf(commit) < horizon ? pastHorizon + 1 : 0;
      if (pastHorizon > MOST_MISDATED) return;
      this.handDown(commit);
      if (steps % STEPS_PER_LOOK_AT_CLOCK === 0 && this.pacer.due()) await this.pacer.pause();
    }
  }

  /** Marks first catch up through what has been read, which is cheap. Then the newest commit goes first. */
  private comesBefore(one: Commit, other: Commit): boolean {
    const { flags, ancestry } = this;
    if ((flags[one] ^ flags[other]) & PASSED) return (flags[one] & PASSED) !== 0;
    const lead = ancestry.timeOf(one) - ancestry.timeOf(other);
    return lead === 0 ? one < other : lead > 0;
  }

  private handDown(commit: Commit): void {
    const marks = this.marks[commit];
    this.flags[commit] = PASSED;
    this.queued--;
    if (marks !== this.allMarks) this.lacking--;
    for (let rank = 0; ; rank++) {
      const parent = this.ancestry.parentOf(commit, rank);
      if (parent === undefined) return;
      this.mark(parent, marks);
    }
  }

  private mark(commit: Commit, added: bigint): void {
    const { flags } = this;
    while (flags.length <= commit) {
      flags.push(0);
      this.marks.push(0n);
    }
    const isNew = flags[commit] === 0;
    // Each operation on big integers makes a new one, and most commits are marked only once.
    const marks = isNew ? added : this.marks[commit] | added;
    if (isNew) this.reached.push(commit);
    else if (marks === this.marks[commit]) return;
    this.marks[commit] = marks;
    if (!(flags[commit] & QUEUED)) {
      flags[commit] |= QUEUED;
      this.queue.push(commit);
      this.queued++;
      this.lacking++;
    }
    if (marks === this.allMarks) this.lacking--;
  }
}
