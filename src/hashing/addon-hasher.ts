import { toBuffer } from "../base/bytes.js";
import { STREAMING_THRESHOLD } from "../base/content.js";
import { withProgress } from "../base/context.js";
import type { FileBatch } from "../base/native.js";
import { createQueue, stopFlagOf, stopQueue, type WorkQueue } from "../base/threads/work-queue.js";
import { ObjectFiles } from "../objects/reading/object-files.js";
import { ExistingObjects } from "../objects/writing/existing-objects.js";
import { claim, type OpenPack } from "../objects/writing/pack-appender.js";
import type { Workspace } from "../workspace/workspace.js";
import { BulkHashes, HASHED, type HashJob, IN_NEW_PACK, IN_OLD_PACK, NOT_HASHED } from "./hash-job.js";
import { type Hasher, planSlots, takeBatches } from "./schedule.js";
import { HASH_TASK } from "./typescript-hasher.js";

/** The addon shares each batch among its threads. A second fills the cores while the first ends on a large file. */
const BATCHES_AT_ONCE = 2;
const BATCHES_A_JOB = 16;
const SMALLEST_BATCH = 512;
const LARGEST_BATCH = 16_384;

/** The addon names each blob; this finds which are new; the addon reads those again and deflates them into the pack. */
class AddonHasher implements Hasher {
  readonly filesDone: Uint32Array = new Uint32Array(1);
  readonly tooLarge: number[] = [];
  /** Slots whose blob another slot is to pack. */
  readonly duplicates: [slot: number, packer: number][] = [];
  private readonly hashes: BulkHashes;
  private readonly existing: ExistingObjects | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly job: HashJob,
    private readonly queue: WorkQueue,
    private readonly threads: number,
  ) {
    this.hashes = new BulkHashes(job);
    this.existing = job.storage && new ExistingObjects(new ObjectFiles(job.storage.location), false);
  }

  async hashBatch(start: number, end: number): Promise<void> {
    const { plans, outcomes, checksType, wantsStat, storage } = this.job;
    const { native } = this.workspace;
    const sizes = wantsStat ? undefined : this.job.sizes;
    const done = this.filesDone;
    await native?.hashFiles?.({
      ...this.batchOf(end - start),
      start,
      end,
      plans,
      outcomes,
      sizes,
      checksType,
      done,
    });
    if (storage?.pack === undefined) return;
    const slots = await this.chooseToPack(start, end, storage.pack);
    await native?.packFiles?.({ ...this.batchOf(slots.length), ...storage.pack, slots });
    // The others have changed since they were hashed.
    for (const slot of slots) if (storage.pack.offsets[slot] > 0) outcomes[slot] = IN_NEW_PACK;
  }

  /** A slot whose blob is not stored yet goes back to `NOT_HASHED`. */
  private async chooseToPack(start: number, end: number, pack: OpenPack): Promise<Uint32Array> {
    const { outcomes } = this.job;
    const { pacer } = this.workspace.context;
    const chosen: number[] = [];
    for (let slot = start; slot < end; slot++) {
      if (slot % 64 === 0 && pacer.due()) await pacer.pause();
      if (outcomes[slot] === NOT_HASHED) continue;
      outcomes[slot] = NOT_HASHED;
      if (this.hashes.size(slot) > STREAMING_THRESHOLD) {
        this.tooLarge.push(slot);
        continue;
      }
      const oid = this.hashes.oid(slot);
      const copy = this.existing?.freshen(oid);
      const packer = copy === undefined ? claim(pack, slot, oid) : undefined;
      if (packer === undefined) outcomes[slot] = copy === "loose" ? HASHED : IN_OLD_PACK;
      else if (packer === slot) chosen.push(slot);
      else this.duplicates.push([slot, packer]);
    }
    return Uint32Array.from(chosen);
  }

  private batchOf(count: number): FileBatch {
    const { workTree, paths, records, hash } = this.job;
    const [root, threads] = [toBuffer(`${workTree}\0`), Math.min(this.threads, count)];
    return { root, ...paths, records, oidSize: hash.size, threads, stop: stopFlagOf(this.queue) };
  }
}

/** Returns the slots whose files are too large for the pack. Those are left unhashed. */
export async function hashInAddon(workspace: Workspace, job: HashJob, threads: number): Promise<number[]> {
  const { context } = workspace;
  const total = job.plans.length;
  const batchSize = Math.min(Math.max(Math.ceil(total / BATCHES_A_JOB), SMALLEST_BATCH), LARGEST_BATCH);
  const queue = createQueue(total, batchSize);
  const hasher = new AddonHasher(workspace, job, queue, threads);
  const work = [
    planSlots(workspace, job),
    ...Array.from({ length: BATCHES_AT_ONCE }, () => takeBatches(job, queue, hasher, context.pacer)),
  ];
  try {
    const progress = { title: HASH_TASK.title, total, done: () => hasher.filesDone[0] };
    await withProgress(context, progress, () => context.pacer.unlessAborted(Promise.all(work)));
  } finally {
    stopQueue(queue);
    await Promise.allSettled(work);
  }
  for (const [slot, packer] of hasher.duplicates) job.outcomes[slot] = job.outcomes[packer];
  return hasher.tooLarge;
}
