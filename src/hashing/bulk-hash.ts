import { STREAMING_THRESHOLD } from "../base/content.js";
import { IS_DENO } from "../base/runtime.js";
import { sharedArray } from "../base/shared-memory.js";
import { createQueue } from "../base/threads/work-queue.js";
import { OID_AT } from "../index-format/entry-layout.js";
import { PackWriter } from "../objects/writing/pack-writer.js";
import { usesOwnIndex } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import { hashInAddon } from "./addon-hasher.js";
import { BulkHashes, FILES_FOR_A_PACK, HASHED, type HashJob, IN_OLD_PACK, NOT_HASHED } from "./hash-job.js";
import type { PathList } from "./path-list.js";
import { planSlots } from "./schedule.js";
import { HASH_TASK } from "./typescript-hasher.js";

/** Work is weighed in bytes hashed. So much repays the start of a worker, and of one of the addon's threads. */
const WORK_A_WORKER = 96 << 20;
const WORK_A_THREAD = 1 << 20;
const WORK_OF_OPENING = 24 << 10;
const STORING_FACTOR = 8;
const MOST_FILES_A_TURN = 16;

export interface BulkHashRequest {
  /** None may have a symbolic link on the way to it. */
  readonly paths: PathList;
  /** Their sizes together, as far as is known. */
  readonly bytes: number;
  /** The size that each is expected to have. */
  readonly sizes?: Uint32Array;
  readonly checksType: boolean;
  readonly wantsStat: boolean;
  readonly storing: boolean;
}

/** Starts the workers that so many files, of so many bytes together, are worth. */
export function expectHashing(
  { workers, native }: Workspace,
  files: number,
  bytes = 0,
  storing = false,
): void {
  if (native?.hashFiles !== undefined && !storing) return;
  const work = (bytes + files * WORK_OF_OPENING) * (storing ? STORING_FACTOR : 1);
  workers.growTo(Math.min(Math.floor(work / WORK_A_WORKER), files - 1));
}

function createJob(
  { workTree, repository: { hash } }: Workspace,
  { paths, sizes, checksType, wantsStat }: BulkHashRequest,
): HashJob {
  const count = paths.starts.length;
  const [plans, outcomes] = [sharedArray(Uint8Array, count), sharedArray(Uint8Array, count)];
  const plannedCount = sharedArray(Int32Array, 1);
  const records = sharedArray(Uint8Array, count * (OID_AT + hash.size));
  return { workTree, hash, paths, sizes, plans, plannedCount, outcomes, records, checksType, wantsStat };
}

function hashOnWorkers(workspace: Workspace, job: HashJob, plan?: () => Promise<void>): Promise<void> {
  const count = job.plans.length;
  const queue = createQueue(count, Math.min(Math.ceil(count / 512), MOST_FILES_A_TURN));
  return workspace.workers.share(HASH_TASK, job, queue, plan);
}

async function runJob(workspace: Workspace, job: HashJob, bytes: number): Promise<void> {
  const { storage } = job;
  const count = job.plans.length;
  // The addon writes no loose objects: creating their files takes the time, not computing them.
  if (workspace.native?.hashFiles === undefined || (storage !== undefined && storage.pack === undefined)) {
    expectHashing(workspace, count, bytes, storage !== undefined);
    return hashOnWorkers(workspace, job, () => planSlots(workspace, job));
  }
  const threads = Math.ceil((bytes + count * WORK_OF_OPENING) / WORK_A_THREAD);
  const tooLarge = await hashInAddon(workspace, job, threads);
  if (storage === undefined || tooLarge.length === 0) return undefined;
  const plans = sharedArray(Uint8Array, count);
  for (const slot of tooLarge) plans[slot] = job.plans[slot];
  expectHashing(workspace, tooLarge.length, tooLarge.length * STREAMING_THRESHOLD, true);
  return hashOnWorkers(workspace, { ...job, plans, storage: { ...storage, pack: undefined } });
}

async function runStoringJob(workspace: Workspace, job: HashJob, bytes: number): Promise<void> {
  const { settings } = workspace.objectWriter;
  const count = job.plans.length;
  // `git repack` deletes a pack that no ref and no index of the repository's own needs, but spares loose objects.
  // Deno lets no worker write through a descriptor that this thread opened.
  const writer =
    count >= FILES_FOR_A_PACK && !IS_DENO && usesOwnIndex(workspace.repository)
      ? PackWriter.tryToStart(settings, count)
      : undefined;
  try {
    const storage = { settings, location: workspace.objects.files.snapshot(), pack: writer?.pack };
    await runJob(workspace, { ...job, storage }, bytes);
    // One file at a time, the write will either succeed or fail with its path and cause.
    if (
      writer &&
      (writer.pack.broken[0] || !(await writer.finish(workspace.context.pacer, workspace.newObjects)))
    )
      job.outcomes.fill(NOT_HASHED);
  } finally {
    writer?.discard();
  }
  if (writer !== undefined) workspace.objects.files.rescan();
}

/** Hashes plain files on all cores. When this returns, every blob that it reports as stored is in place. */
export async function hashInBulk(workspace: Workspace, request: BulkHashRequest): Promise<BulkHashes> {
  const job = createJob(workspace, request);
  const { outcomes } = job;
  await (request.storing ? runStoringJob : runJob)(workspace, job, request.bytes);
  for (let slot = 0; slot < outcomes.length; slot++) {
    if (outcomes[slot] !== NOT_HASHED) workspace.counters.hashed++;
  }
  const hashes = new BulkHashes(job);
  // A new pack is kept safe, so only the other blobs are remembered.
  if (request.storing && (outcomes.includes(HASHED) || outcomes.includes(IN_OLD_PACK)))
    workspace.newObjects.addBatch(hashes.storedElsewhere());
  return hashes;
}
