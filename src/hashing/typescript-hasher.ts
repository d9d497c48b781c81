import { closeSync, fstatSync, lstatSync, openSync, readSync } from "node:fs";
import { type ByteString, osPathIn } from "../base/bytes.js";
import { bufferContent, type Content, STREAMING_THRESHOLD } from "../base/content.js";
import { readFully } from "../base/files.js";
import type { ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";
import type { WorkQueue } from "../base/threads/work-queue.js";
import type { Task } from "../base/threads/worker-pool.js";
import { MODE_AT, OID_AT, writeStatData } from "../index-format/entry-layout.js";
import { HEADER_ROOM, hashBlobContent, hashBlobInPlace } from "../objects/object-id.js";
import { ObjectFiles } from "../objects/reading/object-files.js";
import { ExistingObjects } from "../objects/writing/existing-objects.js";
import { LooseWriter } from "../objects/writing/loose-writer.js";
import { PackAppender } from "../objects/writing/pack-appender.js";
import { type FileStat, fileStatOf } from "../worktree/file-stat.js";
import {
  FILES_FOR_A_PACK,
  HASH_UNLESS_CR,
  HASHED,
  type HashJob,
  IN_NEW_PACK,
  IN_OLD_PACK,
  LEAVE_OUT,
} from "./hash-job.js";
import { pathReader } from "./path-list.js";
import { OPEN_FLAGS, withRegularFile } from "./regular-file.js";
import { type Hasher, takeBatches } from "./schedule.js";

const CARRIAGE_RETURN = 0x0d;

/** One thread's share of a job. Whatever is out of the ordinary it leaves unhashed, for `hashFile` to do or report. */
class TypeScriptHasher implements Hasher {
  private readonly records: Buffer;
  private readonly view: DataView;
  /** One byte more than a small file has, to tell it from a large one. Pages that are never used cost nothing. */
  private readonly space: Buffer = Buffer.allocUnsafeSlow(HEADER_ROOM + STREAMING_THRESHOLD + 1).subarray(
    HEADER_ROOM,
  );
  private readonly loose: LooseWriter | undefined;
  private readonly appender: PackAppender | undefined;
  private readonly pathAt: (slot: number) => ByteString;

  constructor(
    private readonly job: HashJob,
    private readonly pacer: Pacer,
  ) {
    this.pathAt = pathReader(job.paths);
    this.records = Buffer.from(job.records.buffer);
    this.view = new DataView(job.records.buffer);
    if (job.storage === undefined) return;
    // Reading back every packed copy would make adding a whole tree again several times slower.
    const existing = new ExistingObjects(
      new ObjectFiles(job.storage.location),
      job.plans.length < FILES_FOR_A_PACK,
    );
    this.loose = new LooseWriter(job.storage.settings, existing);
    this.appender = job.storage.pack && new PackAppender(job.storage.pack);
  }

  async hashBatch(start: number, end: number): Promise<void> {
    const { job, pacer } = this;
    for (let slot = start; slot < end; slot++) {
      if (job.plans[slot] === LEAVE_OUT) continue;
      try {
        const pending = this.hash(slot, this.pathAt(slot));
        if (pending) await pending;
      } catch {
        pacer.throwIfAborted();
      }
      if (pacer.due()) await pacer.pause();
    }
  }

  /** Returns a promise only if there is something to wait for. */
  private hash(slot: number, path: ByteString): Promise<void> | undefined {
    const { job, space, pacer } = this;
    const absolute = osPathIn(job.workTree, path);
    // Merely opening a device or a pipe can have effects.
    if (job.checksType && !lstatSync(absolute, { throwIfNoEntry: false })?.isFile()) return undefined;
    const descriptor = openSync(absolute, OPEN_FLAGS);
    try {
      const stats = job.wantsStat ? fstatSync(descriptor, { bigint: true }) : undefined;
      if (stats !== undefined && stats.size > STREAMING_THRESHOLD) return this.hashLarge(slot, path);
      let size = readSync(descriptor, space, 0, space.length, 0);
      // A read that stops just where the file should end needs no second one to prove that it does.
      if (size !== (stats ? Number(stats.size) : job.sizes?.[slot]))
        size += readFully(descriptor, space.subarray(size), size);
      if (size > STREAMING_THRESHOLD) return this.hashLarge(slot, path);
      const bytes = space.subarray(0, size);
      if (stats !== undefined && (!stats.isFile() || Number(stats.size) !== size)) return undefined;
      if (job.plans[slot] === HASH_UNLESS_CR && bytes.includes(CARRIAGE_RETURN)) return undefined;
      const status = stats && fileStatOf(stats);
      if (this.loose === undefined || this.appender !== undefined)
        return this.hashOrPack(slot, bytes, status);
      return this.loose
        .storeBlob(bufferContent(bytes), path, pacer)
        .then((oid) => this.record(slot, oid, status));
    } finally {
      closeSync(descriptor);
    }
  }

  private async hashLarge(slot: number, path: ByteString): Promise<void> {
    const { job, loose, pacer } = this;
    await withRegularFile(job.workTree, path, async (whole, status) => {
      const content = job.plans[slot] === HASH_UNLESS_CR ? refusingCarriageReturns(whole) : whole;
      const oid = await (loose
        ? loose.storeBlob(content, path, pacer)
        : hashBlobContent(job.hash, content, pacer));
      this.record(slot, oid, status);
    });
  }

  finish(): void {
    this.appender?.flush();
  }

  private hashOrPack(slot: number, bytes: Buffer, status: FileStat | undefined): Promise<void> | undefined {
    const { loose, appender } = this;
    const oid = hashBlobInPlace(this.job.hash, bytes);
    const copy = loose?.existing.freshen(oid, bytes);
    this.record(slot, oid, status);
    if (appender !== undefined && copy !== "loose")
      this.job.outcomes[slot] = copy ? IN_OLD_PACK : IN_NEW_PACK;
    return copy === undefined ? appender?.add(slot, oid, bytes) : undefined;
  }

  private record(slot: number, oid: ObjectId, status: FileStat | undefined): void {
    const at = slot * (OID_AT + this.job.hash.size);
    if (status !== undefined) {
      writeStatData(this.view, at, status.stat);
      this.view.setUint32(at + MODE_AT, status.mode);
    }
    this.records.write(oid, at + OID_AT, "hex");
    this.job.outcomes[slot] = HASHED;
  }
}

function refusingCarriageReturns(content: Content): Content {
  function* chunks(): Iterable<Buffer> {
    for (const chunk of content.chunks()) {
      if (chunk.includes(CARRIAGE_RETURN)) throw new Error("the content needs converting");
      yield chunk;
    }
  }
  return { size: content.size, chunks };
}

async function run(job: HashJob, queue: WorkQueue, pacer: Pacer): Promise<void> {
  const hasher = new TypeScriptHasher(job, pacer);
  try {
    await takeBatches(job, queue, hasher, pacer);
  } finally {
    hasher.finish();
  }
}

export const HASH_TASK: Task<HashJob> = { name: "hash", title: "Hashing files", run };
