import { toBuffer } from "../base/bytes.js";
import { withProgress } from "../base/context.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { statIfExists } from "../base/files.js";
import type { Native } from "../base/native.js";
import { sharedArray } from "../base/shared-memory.js";
import { createQueue } from "../base/threads/work-queue.js";
import { positionsOf } from "../index-format/find-entries.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { DELETED, type Verdict } from "./ladder.js";
import { LSTAT_TASK } from "./lstat-task.js";
import { fileBits, type StatBits, UNSEEN } from "./stat-bits.js";

/** How many calls repay the start of a thread, and of a worker with its own JavaScript engine. */
const CALLS_A_THREAD = 500;
const CALLS_A_WORKER = 20_000;
const TYPICAL_ENTRY_BYTES = 100;
const ENTRIES_A_TURN = 256;

/** The slots of the addon's `progress`. */
const NEXT_RANK = 0;
const LSTAT_CALLS = 1;
const CANCELLED = 2;

export interface LstatRequest {
  readonly selection: Selection | undefined;
  /** The files of entries with any of these flags are not looked at. */
  readonly skipFlags: number;
  /** Only the entries with any of these bits are in the results. */
  readonly wantedBits: number;
}

/** Some entries, in order, and the stat bits of each. */
export interface LstatResults {
  readonly positions: Uint32Array;
  readonly statBits: Uint32Array;
}

function keptOf(
  results: { statBits: Uint32Array; isWanted: Uint8Array },
  selection: Selection | undefined,
): LstatResults {
  const { statBits, isWanted } = results;
  if (isWanted.length > 0 && !isWanted.includes(0))
    return { positions: selection ?? statBits.map((_, rank) => rank), statBits };
  const ranks = new Uint32Array(positionsOf(isWanted));
  return {
    positions: selection ? ranks.map((rank) => selection[rank]) : ranks,
    statBits: ranks.map((rank) => statBits[rank]),
  };
}

async function lstatNatively(
  workspace: Workspace,
  native: Native,
  request: LstatRequest,
): Promise<LstatResults> {
  const { context, counters } = workspace;
  const { bytes, offsets, oidSize } = workspace.index.entries;
  const count = request.selection?.length ?? workspace.index.entries.count;
  const { selection, ...criteria } = { ...request, recentFrom: workspace.index.racyFrom };
  const results = { statBits: new Uint32Array(count), isWanted: new Uint8Array(count) };
  const progress = new Uint32Array(new ArrayBuffer(12));
  const threads = Math.floor(count / CALLS_A_THREAD);
  const root = toBuffer(`${workspace.workTree}\0`);
  const job = { root, bytes, offsets, oidSize, threads, progress, ...criteria, ...results };
  const done = (): number => Math.min(progress[NEXT_RANK], count);
  try {
    await withProgress(context, { title: LSTAT_TASK.title, total: count, done }, () =>
      context.pacer.unlessAborted(native.lstatEntries({ ...job, selection })),
    );
  } finally {
    progress[CANCELLED] = 1;
  }
  counters.lstat += progress[LSTAT_CALLS];
  return keptOf(results, selection);
}

async function lstatInTypeScript(workspace: Workspace, request: LstatRequest): Promise<LstatResults> {
  const { bytes, offsets, oidSize } = workspace.index.entries;
  const count = request.selection?.length ?? workspace.index.entries.count;
  const { selection, ...criteria } = { ...request, recentFrom: workspace.index.racyFrom };
  workspace.workers.growTo(Math.floor(count / CALLS_A_WORKER));
  const results = {
    statBits: sharedArray(Uint32Array, count),
    isWanted: sharedArray(Uint8Array, count),
    calls: sharedArray(Int32Array, 1),
  };
  const job = { workTree: workspace.workTree, bytes, offsets, oidSize, ...criteria, ...results };
  const queue = createQueue(count, ENTRIES_A_TURN);
  await workspace.workers.share(LSTAT_TASK, { ...job, selection }, queue);
  workspace.counters.lstat += results.calls[0];
  return keptOf(results, selection);
}

/** For a caller that has yet to read the index, and will then scan all of it: workers can start meanwhile. */
export function expectFullScan({ native, workers, repository }: Workspace): void {
  if (native === undefined)
    workers.growTo(
      Math.floor((statIfExists(repository.indexPath)?.size ?? 0) / TYPICAL_ENTRY_BYTES / CALLS_A_WORKER),
    );
}

/** Calls `lstat` for the selected entries, on all cores. */
export function lstatEntries(workspace: Workspace, request: LstatRequest): Promise<LstatResults> {
  const { native } = workspace;
  return native ? lstatNatively(workspace, native, request) : lstatInTypeScript(workspace, request);
}

/** The bulk scan may say only that it saw no file. This finds out why, or sees the file after all. */
export function statBitsAt(
  workspace: Workspace,
  { positions, statBits }: LstatResults,
  rank: number,
): StatBits | Verdict {
  if (!(statBits[rank] & UNSEEN)) return statBits[rank];
  const { entries, racyFrom } = workspace.index;
  const position = positions[rank];
  const path = entries.path(position);
  try {
    const file = workspace.directories.obstacleTo(path) ? undefined : lstatPath(workspace, path);
    if (file === undefined) return DELETED;
    statBits[rank] =
      (statBits[rank] & ~UNSEEN) | fileBits(entries.mode(position), entries.stat(position), file, racyFrom);
    return statBits[rank];
  } catch (failure) {
    if (failure instanceof Failure && !isSystemFault(failure)) return { kind: "inaccessible", failure };
    throw failure;
  }
}
