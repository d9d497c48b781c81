import type { ByteString } from "../base/bytes.js";
import { sharedArray } from "../base/shared-memory.js";
import { createQueue } from "../base/threads/work-queue.js";
import { MODE_AT, OID_AT, readStatData } from "../index-format/entry-layout.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { StoredFile } from "../objects/writing/new-objects.js";
import { PackWriter } from "../objects/writing/pack-writer.js";
import { usesOwnIndex } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import {
  FILES_FOR_A_PACK,
  HASH,
  HASH_TASK,
  HASH_UNLESS_CR,
  HASHED,
  type HashJob,
  PACKED,
  SKIP,
} from "./hash-task.js";
import type { HashedFile } from "./regular-file.js";

/** Work is weighed in bytes hashed. A worker takes as long to start as this much takes to hash. */
const WORK_A_WORKER = 96 << 20;
const WORK_OF_OPENING = 24 << 10;
const STORING_FACTOR = 8;
const MOST_FILES_A_TURN = 16;

export interface BulkHashRequest {
  /** None may have a symbolic link on the way to it. */
  readonly paths: readonly ByteString[];
  /** Their sizes together, as far as is known. */
  readonly bytes: number;
  /** The size that each is expected to have. */
  readonly sizes?: Uint32Array;
  readonly checksType: boolean;
  readonly wantsStat: boolean;
  readonly storing: boolean;
}

/** Results by place in the request. Undefined for a file that is left to `hashFile`. */
export class BulkHashes {
  private readonly records: Buffer;
  private readonly view: DataView;
  private readonly recordSize: number;

  constructor(private readonly job: HashJob) {
    this.records = Buffer.from(job.records.buffer);
    this.view = new DataView(job.records.buffer);
    this.recordSize = OID_AT + job.hash.size;
  }

  /** Whether the file's blob is the entry's. */
  matches(slot: number, { view, offsets }: EntryTable, position: number): boolean | undefined {
    if (this.job.slots[slot] < HASHED) return undefined;
    for (let at = OID_AT; at < this.recordSize; at += 4) {
      if (this.view.getUint32(slot * this.recordSize + at) !== view.getUint32(offsets[position] + at))
        return false;
    }
    return true;
  }

  *stored(paths: readonly ByteString[], includesPacked: boolean): Iterable<StoredFile> {
    for (let slot = 0; slot < paths.length; slot++) {
      const file = includesPacked || this.job.slots[slot] !== PACKED ? this.file(slot) : undefined;
      if (file !== undefined) yield { path: paths[slot], oid: file.oid };
    }
  }

  /** Only if the request wanted stat data. */
  file(slot: number): HashedFile | undefined {
    const at = slot * this.recordSize;
    if (this.job.slots[slot] < HASHED) return undefined;
    const oid = this.records.toString("hex", at + OID_AT, at + this.recordSize);
    return { oid, mode: this.view.getUint32(at + MODE_AT), stat: readStatData(this.view, at) };
  }
}

/** Starts the workers that so many files, of so many bytes together, are worth. */
export function expectHashing({ workers }: Workspace, files: number, bytes = 0, storing = false): void {
  const work = (bytes + files * WORK_OF_OPENING) * (storing ? STORING_FACTOR : 1);
  workers.growTo(Math.min(Math.floor(work / WORK_A_WORKER), files - 1));
}

function createJob(
  { workTree, repository: { hash } }: Workspace,
  { paths, sizes, checksType, wantsStat }: BulkHashRequest,
): HashJob {
  const slots = sharedArray(Uint8Array, paths.length);
  const pathStarts = new Uint32Array(paths.length + 1);
  for (let slot = 0; slot < paths.length; slot++)
    pathStarts[slot + 1] = pathStarts[slot] + paths[slot].length + 1;
  const records = sharedArray(Uint8Array, paths.length * (OID_AT + hash.size));
  return {
    workTree,
    hash,
    paths: paths.join("\0"),
    pathStarts,
    sizes,
    slots,
    records,
    checksType,
    wantsStat,
  };
}

/** Only this thread knows the attributes. It looks them up far faster than the workers can hash. */
async function planSlots(
  { converter, context }: Workspace,
  slots: Uint8Array,
  { paths, storing }: BulkHashRequest,
): Promise<void> {
  for (let slot = 0; slot < paths.length; slot++) {
    const conversion = converter.plan(paths[slot]);
    if (conversion === undefined) slots[slot] = HASH;
    else slots[slot] = conversion.keepsContentWithoutCarriageReturns(storing) ? HASH_UNLESS_CR : SKIP;
    if (slot % 256 === 0 && context.pacer.due()) await context.pacer.pause();
  }
}

function runJob(workspace: Workspace, job: HashJob, request: BulkHashRequest): Promise<void> {
  const count = request.paths.length;
  const queue = createQueue(count, Math.min(Math.ceil(count / 512), MOST_FILES_A_TURN));
  return workspace.workers.share(HASH_TASK, job, queue, () => planSlots(workspace, job.slots, request));
}

async function runStoringJob(workspace: Workspace, job: HashJob, request: BulkHashRequest): Promise<void> {
  const { settings } = workspace.objectWriter;
  const count = request.paths.length;
  // `git repack` deletes a pack that no ref and no index of the repository's own needs, but spares loose objects.
  const writer =
    count >= FILES_FOR_A_PACK && usesOwnIndex(workspace.repository)
      ? PackWriter.tryToStart(settings, count)
      : undefined;
  try {
    const storage = { settings, location: workspace.objects.files.snapshot(), pack: writer?.pack };
    await runJob(workspace, { ...job, storage }, request);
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
  expectHashing(workspace, request.paths.length, request.bytes, request.storing);
  const job = createJob(workspace, request);
  await (request.storing ? runStoringJob : runJob)(workspace, job, request);
  for (let slot = 0; slot < job.slots.length; slot++) {
    if (job.slots[slot] >= HASHED) workspace.counters.hashed++;
  }
  const hashes = new BulkHashes(job);
  if (request.storing)
    workspace.newObjects.addBatch((includesPacked) => hashes.stored(request.paths, includesPacked));
  return hashes;
}
