import { type BigIntStats, lstatSync } from "node:fs";
import { type ByteString, osPathIn } from "../base/bytes.js";
import type { Pacer } from "../base/pacer.js";
import { turnsOf, type WorkQueue } from "../base/threads/work-queue.js";
import type { Task } from "../base/threads/worker-pool.js";
import { EntryTable } from "../index-format/entry-table.js";
import { fileStatOf } from "../worktree/file-stat.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { entryBits, fileBits, type StatBits, UNSEEN } from "./stat-bits.js";

/* The twin of `native/scan.c`. */

export interface LstatJob {
  readonly workTree: ByteString;
  readonly bytes: Uint8Array;
  readonly offsets: Uint32Array;
  readonly oidSize: number;
  readonly selection: Uint32Array | undefined;
  readonly skipFlags: number;
  readonly recentFrom: number;
  readonly wantedBits: number;
  readonly statBits: Uint32Array;
  readonly isWanted: Uint8Array;
  readonly calls: Int32Array;
}

const EXACT = { bigint: true, throwIfNoEntry: false } as const;

function tryLstat(workTree: ByteString, path: ByteString): BigIntStats | undefined {
  try {
    return lstatSync(osPathIn(workTree, path), EXACT);
  } catch {
    return undefined;
  }
}

async function run(job: LstatJob, queue: WorkQueue, pacer: Pacer): Promise<void> {
  const { workTree, bytes, selection, statBits } = job;
  const table = new EntryTable(
    Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    job.offsets,
    job.oidSize,
  );
  const directories = new RealDirectories(workTree);
  let calls = 0;

  function statBitsOf(position: number): StatBits {
    const cached = table.stat(position);
    const flags = table.flags(position);
    const ofEntry = entryBits(cached, flags !== 0 || table.stage(position) !== 0, job.recentFrom);
    if (flags & job.skipFlags) return ofEntry | UNSEEN;
    const path = table.path(position);
    if (directories.obstacleTo(path) !== undefined) return ofEntry | UNSEEN;
    calls++;
    const stats = tryLstat(workTree, path);
    return (
      ofEntry | (stats ? fileBits(table.mode(position), cached, fileStatOf(stats), job.recentFrom) : UNSEEN)
    );
  }

  for (const { start, end } of turnsOf(queue)) {
    for (let rank = start; rank < end; rank++) {
      const bits = statBitsOf(selection?.[rank] ?? rank);
      if ((bits & job.wantedBits) === 0) continue;
      statBits[rank] = bits;
      job.isWanted[rank] = 1;
    }
    if (pacer.due()) await pacer.pause();
  }
  Atomics.add(job.calls, 0, calls);
}

export const LSTAT_TASK: Task<LstatJob> = { name: "lstat", title: "Checking files", run };
