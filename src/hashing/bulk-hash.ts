import { STREAMING_THRESHOLD } from "../base/content.js";
import { IS_DENO } from "../base/runtime.js";
import { sharedArray } from "../base/shared-memory.js";
import { createQueue } from "../base/threads/work-queue.js";
import { OID_AT } from "../index-format/entry-layout.js";
import { PackWriter } from "../objects/writing/pack-writer.js";
import { directoryAbove } from "../paths/directories.js";
import { usesOwnIndex } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import {
  BulkHashes,
  FILES_FOR_A_PACK,
  HASH,
  HASH_UNLESS_CR,
  HASHED,
  type HashJob,
  IN_OLD_PACK,
  SKIP,
} from "./hash-job.js";
import { HASH_TASK } from "./hash-task.js";
import { NativeHashing } from "./native-hashing.js";
import { endOfDirectory, type PathList, pathReader } from "./path-list.js";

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
  const [slots, records] = [count, count * (OID_AT + hash.size)].map((length) =>
    sharedArray(Uint8Array, length),
  );
  return { workTree, hash, paths, sizes, slots, records, checksType, wantsStat };
}

/** Only this thread knows the attributes. It looks them up far faster than the others can hash. */
async function planSlots(
  { converter, context }: Workspace,
  { paths, slots, storage }: HashJob,
  start: number,
  end: number,
): Promise<void> {
  const pathAt = pathReader(paths);
  for (let slot = start, pausedAt = start; slot < end; ) {
    const path = pathAt(slot);
    const conversion = converter.plan(path);
    const keepsContent = conversion?.keepsContentWithoutCarriageReturns(storage !== undefined);
    const next = converter.isUniformIn(directoryAbove(path)) ? endOfDirectory(paths, slot, end) : slot + 1;
    while (slot < next)
      slots[slot++] = conversion === undefined ? HASH : keepsContent ? HASH_UNLESS_CR : SKIP;
    if (slot - pausedAt < 256) continue;
    pausedAt = slot;
    if (context.pacer.due()) await context.pacer.pause();
  }
}

function runOnWorkers(workspace: Workspace, job: HashJob, plan?: () => Promise<void>): Promise<void> {
  const count = job.slots.length;
  return workspace.workers.share(
    HASH_TASK,
    job,
    createQueue(count, Math.min(Math.ceil(count / 512), MOST_FILES_A_TURN)),
    plan,
  );
}

async function runJob(workspace: Workspace, job: HashJob, bytes: number): Promise<void> {
  const { slots, storage } = job;
  const plan = (start = 0, end = slots.length): Promise<void> => planSlots(workspace, job, start, end);
  const hashFiles = workspace.native?.hashFiles;
  // The addon writes no loose objects: creating their files takes the time, not computing them.
  if (hashFiles === undefined || (storage !== undefined && storage.pack === undefined)) {
    expectHashing(workspace, slots.length, bytes, storage !== undefined);
    return runOnWorkers(workspace, job, plan);
  }
  const threads = Math.ceil((bytes + slots.length * WORK_OF_OPENING) / WORK_A_THREAD);
  const large = await new NativeHashing(workspace, hashFiles, job, threads).run(plan);
  if (large === 0) return undefined;
  expectHashing(workspace, large, large * STREAMING_THRESHOLD, true);
  return runOnWorkers(workspace, job);
}

async function runStoringJob(workspace: Workspace, job: HashJob, bytes: number): Promise<void> {
  const { settings } = workspace.objectWriter;
  const count = job.slots.length;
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
      job.slots.fill(SKIP);
  } finally {
    writer?.discard();
  }
  if (writer !== undefined) workspace.objects.files.rescan();
}

/** Hashes plain files on all cores. When this returns, every blob that it reports as stored is in place. */
export async function hashInBulk(workspace: Workspace, request: BulkHashRequest): Promise<BulkHashes> {
  const job = createJob(workspace, request);
  const { slots } = job;
  await (request.storing ? runStoringJob : runJob)(workspace, job, request.bytes);
  for (let slot = 0; slot < slots.length; slot++) {
    if (slots[slot] >= HASHED) workspace.counters.hashed++;
  }
  const hashes = new BulkHashes(job);
  // A new pack is kept safe, so only the other blobs are remembered.
  if (request.storing && (slots.includes(HASHED) || slots.includes(IN_OLD_PACK)))
    workspace.newObjects.addBatch(hashes.storedElsewhere());
  return hashes;
}
