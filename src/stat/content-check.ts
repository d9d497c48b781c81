import { withProgress } from "../base/context.js";
import { Failure, systemCode } from "../base/errors.js";
import { isRegular } from "../base/modes.js";
import { hashInBulk } from "../hashing/bulk-hash.js";
import { hashFile } from "../hashing/hash-file.js";
import type { BulkHashes } from "../hashing/hash-job.js";
import { listOfEntries } from "../hashing/path-list.js";
import type { Workspace } from "../workspace/workspace.js";
import type { LstatResults } from "./bulk-lstat.js";
import { CLEAN, type EntryStatus, type Verdict } from "./ladder.js";
import { fileModeOf, type StatBits } from "./stat-bits.js";

/** The results of a batch take 60 bytes a file. */
const FILES_A_BATCH = 100_000;

const DIFFERENT: Verdict = { kind: "modified", by: "content" };
const UNREADABLE: Verdict = { kind: "modified", by: "unreadable" };

/** A file that cannot be read cannot be called clean. Any other failure leaves the answer unknown, and is thrown. */
function verdictOnReadFailure(workspace: Workspace, error: unknown): Verdict {
  if (!(error instanceof Failure)) throw error;
  if (error.code === "FILE_CHANGED") return DIFFERENT;
  if (!["EACCES", "EPERM"].includes(systemCode(error.cause) ?? "")) throw error;
  workspace.context.warn(error.summary);
  return UNREADABLE;
}

/** What reading a file showed. */
export type ContentStatus = Pick<EntryStatus, "verdict" | "contentRead" | "file">;

const READ_CLEAN: ContentStatus = { verdict: CLEAN, contentRead: true };
const READ_DIFFERENT: ContentStatus = { verdict: DIFFERENT, contentRead: true };

async function readOne(workspace: Workspace, position: number, statBits: StatBits): Promise<ContentStatus> {
  const { entries } = workspace.index;
  try {
    const file = await hashFile(workspace, entries.path(position), fileModeOf(statBits), false);
    return { ...(file.oid === entries.oid(position) ? READ_CLEAN : READ_DIFFERENT), file };
  } catch (error) {
    return { verdict: verdictOnReadFailure(workspace, error) };
  }
}

function hashPlainFiles(
  workspace: Workspace,
  positions: Uint32Array,
  wantsStat: boolean,
): Promise<BulkHashes> {
  const { entries } = workspace.index;
  const paths = listOfEntries(entries, positions);
  const sizes = new Uint32Array(positions.length);
  let bytes = 0;
  for (let slot = 0; slot < sizes.length; slot++) {
    sizes[slot] = entries.cachedSize(positions[slot]);
    bytes += sizes[slot];
  }
  return hashInBulk(workspace, { paths, bytes, sizes, wantsStat, checksType: false, storing: false });
}

/**
 * Compares converted content with the entry's blob, for the files at `ranks` of the results. `receive` hears of each once,
 * in no set order.
 */
export async function checkContents(
  workspace: Workspace,
  { positions, statBits }: LstatResults,
  ranks: readonly number[],
  wantsStat: boolean,
  receive: (rank: number, contentStatus: ContentStatus) => void,
): Promise<void> {
  const { context } = workspace;
  const { entries } = workspace.index;
  const rest: number[] = [];
  for (let start = 0; start < ranks.length; start += FILES_A_BATCH) {
    const plain: number[] = [];
    for (let at = start; at < Math.min(start + FILES_A_BATCH, ranks.length); at++)
      (ranks.length > 1 && isRegular(fileModeOf(statBits[ranks[at]])) ? plain : rest).push(ranks[at]);
    if (plain.length === 0) continue;
    const batch = new Uint32Array(plain.length);
    for (let slot = 0; slot < plain.length; slot++) batch[slot] = positions[plain[slot]];
    const hashes = await hashPlainFiles(workspace, batch, wantsStat);
    for (let slot = 0; slot < plain.length; slot++) {
      const matches = hashes.matches(slot, entries, batch[slot]);
      if (matches === undefined) rest.push(plain[slot]);
      else {
        const contentStatus = matches ? READ_CLEAN : READ_DIFFERENT;
        receive(plain[slot], wantsStat ? { ...contentStatus, file: hashes.file(slot) } : contentStatus);
      }
      if (slot % 256 === 0 && context.pacer.due()) await context.pacer.pause();
    }
  }
  rest.sort((left, right) => left - right);
  let done = 0;
  await withProgress(context, { title: "Hashing files", total: rest.length, done: () => done }, async () => {
    for (const rank of rest) {
      const { file, ...contentStatus } = await readOne(workspace, positions[rank], statBits[rank]);
      receive(rank, wantsStat ? { ...contentStatus, file } : contentStatus);
      done++;
    }
  });
}
