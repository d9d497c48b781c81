import { lstatSync, type Stats } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import type { Pacer } from "../base/pacer.js";
import { turnsOf, type WorkQueue } from "../base/threads/work-queue.js";
import type { Task } from "../base/threads/worker-pool.js";
import { EntryTable } from "../index-format/entry-table.js";
import { cachedSizeOf } from "../worktree/file-status.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { type ComparedFields, type Observation, observeEntry, observeFile, UNSEEN } from "./observation.js";

/* The twin of `native/scan.c`. */

export interface LstatJob {
  readonly workTree: ByteString;
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  readonly oidSize: number;
  readonly selection: Uint8Array | undefined;
  readonly skipFlags: number;
  readonly recentFrom: number;
  readonly doubts: number;
  readonly observations: Uint32Array;
  readonly doubtful: Uint8Array;
  readonly calls: Int32Array;
}

const NO_THROW = { throwIfNoEntry: false } as const;

function tryLstat(path: ByteString): Stats | undefined {
  try {
    return lstatSync(osPath(path), NO_THROW);
  } catch {
    return undefined;
  }
}

/** A time just short of a whole second is rounded up to it in floating point, so only the exact call can tell. */
function isExactEnough(milliseconds: number, cachedNanoseconds: number): boolean {
  return milliseconds >= 0 && (milliseconds % 1000 !== 0 || cachedNanoseconds === 0);
}

function comparedFieldsOf(stats: Stats): ComparedFields {
  return {
    mtimeSeconds: (stats.mtimeMs / 1000) >>> 0,
    ctimeSeconds: (stats.ctimeMs / 1000) >>> 0,
    uid: stats.uid,
    gid: stats.gid,
    inode: stats.ino >>> 0,
    size: cachedSizeOf(stats.size),
  };
}

async function run(job: LstatJob, queue: WorkQueue, pacer: Pacer): Promise<void> {
  const { workTree, bytes, selection, observations } = job;
  const table = new EntryTable(
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    job.offsets,
    job.oidSize,
  );
  const directories = new RealDirectories(workTree);
  let calls = 0;

  function observe(position: number): Observation {
    const cached = table.stat(position);
    const flags = table.flags(position);
    const ofEntry = observeEntry(cached, flags !== 0 || table.stage(position) !== 0, job.recentFrom);
    if (flags & job.skipFlags) return ofEntry | UNSEEN;
    const path = table.path(position);
    if (directories.obstacleTo(path) !== undefined) return ofEntry | UNSEEN;
    calls++;
    const stats = tryLstat(`${workTree}/${path}`);
    const isExact =
      stats !== undefined &&
      stats.ino <= Number.MAX_SAFE_INTEGER &&
      isExactEnough(stats.mtimeMs, cached.mtimeNanoseconds) &&
      isExactEnough(stats.ctimeMs, cached.ctimeNanoseconds);
    if (!isExact) return ofEntry | UNSEEN;
    return ofEntry | observeFile(table.mode(position), cached, stats.mode, comparedFieldsOf(stats));
  }

  for (const { start, end } of turnsOf(queue)) {
    for (let position = start; position < end; position++) {
      const observation = selection === undefined || selection[position] ? observe(position) : 0;
      if ((observation & job.doubts) === 0) continue;
      observations[position] = observation;
      job.doubtful[position] = 1;
    }
    if (pacer.due()) await pacer.pause();
  }
  Atomics.add(job.calls, 0, calls);
}

export const LSTAT_TASK: Task<LstatJob> = { name: "lstat", title: "Checking files", run };
