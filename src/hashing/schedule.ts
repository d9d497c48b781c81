import type { Pacer } from "../base/pacer.js";
import { isStopped, turnsOf, type WorkQueue } from "../base/threads/work-queue.js";
import { directoryAbove } from "../paths/directories.js";
import type { Workspace } from "../workspace/workspace.js";
import { HASH, HASH_UNLESS_CR, type HashJob, LEAVE_OUT } from "./hash-job.js";
import { endOfDirectory, pathReader } from "./path-list.js";

/* The calling thread plans a job from its first slot to its last. Behind it, hashers take batches from one queue. */

export interface Hasher {
  /** Follows the plans of these slots, and sets their records and outcomes. */
  hashBatch(start: number, end: number): Promise<void>;
}

/** Only the calling thread knows the attributes. It looks them up far faster than the others can hash. */
export async function planSlots({ converter, context }: Workspace, job: HashJob): Promise<void> {
  const { paths, plans, plannedCount, storage } = job;
  const pathAt = pathReader(paths);
  for (let slot = 0, pausedAt = 0; slot < plans.length; ) {
    const path = pathAt(slot);
    const conversion = converter.plan(path);
    const keepsContent = conversion?.keepsContentWithoutCarriageReturns(storage !== undefined);
    const plan = conversion === undefined ? HASH : keepsContent ? HASH_UNLESS_CR : LEAVE_OUT;
    const next = converter.isUniformIn(directoryAbove(path)) ? endOfDirectory(paths, slot) : slot + 1;
    while (slot < next) plans[slot++] = plan;
    Atomics.store(plannedCount, 0, slot);
    if (slot - pausedAt < 256) continue;
    pausedAt = slot;
    if (context.pacer.due()) await context.pacer.pause();
  }
}

export async function takeBatches(
  job: HashJob,
  queue: WorkQueue,
  hasher: Hasher,
  pacer: Pacer,
): Promise<void> {
  for (const { start, end } of turnsOf(queue)) {
    while (Atomics.load(job.plannedCount, 0) < end) {
      if (isStopped(queue)) return;
      await pacer.pause();
    }
    await hasher.hashBatch(start, end);
  }
}
