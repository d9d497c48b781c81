import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { isDirectory, isGitlink, isRegular, isSymlink } from "../base/modes.js";
import { hashFile } from "../hashing/hash-file.js";
import { retryingOnChange } from "../hashing/hash-paths.js";
import type { HashedFile } from "../hashing/regular-file.js";
import { ASSUME_UNCHANGED, INTENT_TO_ADD, type IndexEntry, SKIP_WORKTREE } from "../index-format/entry.js";
import { nestedHead } from "../repository/nested.js";
import { CLEAN, verdictOf } from "../stat/ladder.js";
import { entryBits, fileBits } from "../stat/stat-bits.js";
import { matchStat, NANOSECONDS } from "../stat/stat-match.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { FileStat } from "../worktree/file-stat.js";
import { recordedMode } from "../worktree/stat-settings.js";
import { STAGES } from "./entry-editor.js";
import type { Permissions, Transaction } from "./transaction.js";

/* Making one path's entry agree with the work tree. */

export interface StageOptions extends Permissions {
  /** An entry whose file is gone may be removed. */
  readonly remove?: boolean;
  readonly keepsSkipWorktree?: boolean;
  /** Name the blob, but do not store it. */
  readonly infoOnly?: boolean;
}

function rejected(path: ByteString, problem: ByteString): Failure {
  return new Failure("PATH_REJECTED", problem, { path });
}

export function recordFile(
  transaction: Transaction,
  path: ByteString,
  file: HashedFile,
  may: Permissions,
): void {
  const { statSettings } = transaction.workspace;
  const mode = recordedMode(statSettings, file.mode, transaction.editor.get(path)?.mode);
  const flags = statSettings.assumesUnchanged ? ASSUME_UNCHANGED : 0;
  transaction.add({ path, stage: 0, mode, oid: file.oid, flags, stat: file.stat }, may, file);
}

function removeMissing(transaction: Transaction, path: ByteString, options: StageOptions): void {
  if (!options.remove) throw rejected(path, `${path}: does not exist and --remove not passed`);
  transaction.remove(path);
}

async function isUnchanged(
  { workspace, editor }: Transaction,
  entry: IndexEntry,
  file: FileStat,
): Promise<boolean> {
  const { path, mode, flags, stat } = entry;
  if (flags & ASSUME_UNCHANGED) return true;
  if (isGitlink(mode)) return false;
  const { racyFrom } = workspace.index;
  const statBits = entryBits(stat, false, racyFrom) | fileBits(mode, stat, file, racyFrom);
  const statMatch = matchStat(workspace, { ...entry, marks: editor.marksOf(path) }, statBits, NANOSECONDS);
  const step = verdictOf(statMatch, "stat");
  if (step !== "read-content") return step === CLEAN;
  if (statMatch.racy) workspace.counters.racy++;
  return (await hashFile(workspace, path, file.mode, false)).oid === entry.oid;
}

/** A directory can only be staged as a submodule. */
function stageDirectory(
  transaction: Transaction,
  path: ByteString,
  directory: FileStat,
  options: StageOptions,
): void {
  const { editor, workspace } = transaction;
  const old = editor.get(path);
  if (old === undefined) {
    for (const stage of STAGES) {
      const [tracked] = editor.pathsIn(`${path}/`, stage);
      if (tracked !== undefined)
        throw rejected(path, `${path}: is a directory - add individual files instead`);
    }
  } else if (!isGitlink(old.mode)) {
    removeMissing(transaction, path, options);
    return;
  }
  const oid = nestedHead(workspace.repository, path);
  if (oid === undefined && old === undefined)
    throw rejected(path, `${path}: is a directory - add files inside instead`);
  const isSame =
    old !== undefined && (old.flags & ASSUME_UNCHANGED || (old.oid === oid && !(old.flags & INTENT_TO_ADD)));
  if (oid !== undefined && !isSame) recordFile(transaction, path, { ...directory, oid }, options);
}

async function tryToStage(
  transaction: Transaction,
  path: ByteString,
  options: StageOptions,
): Promise<boolean> {
  const { workspace, editor } = transaction;
  const obstacle = workspace.directories.obstacleTo(path);
  if (obstacle?.isSymlink) throw new Failure("INVALID_PATH", `'${path}' is beyond a symbolic link`, { path });
  const file = obstacle ? undefined : lstatPath(workspace, path);
  if (file !== undefined && isSymlink(file.mode) && !transaction.isValidPath(path, file.mode)) return false;
  const old = editor.get(path);
  if (old !== undefined && old.flags & SKIP_WORKTREE) {
    if (options.remove && !options.keepsSkipWorktree) transaction.remove(path);
  } else if (file === undefined) removeMissing(transaction, path, options);
  else if (isDirectory(file.mode)) stageDirectory(transaction, path, file, options);
  else if (old === undefined || !(await isUnchanged(transaction, old, file))) {
    if (!isRegular(file.mode) && !isSymlink(file.mode))
      throw rejected(path, `${path}: unsupported file type`);
    recordFile(transaction, path, await hashFile(workspace, path, file.mode, !options.infoOnly), options);
  }
  return true;
}

/** Returns false, and does nothing, if the path turns out to be one that a symbolic link may not have. */
export function stageFile(
  transaction: Transaction,
  path: ByteString,
  options: StageOptions,
): Promise<boolean> {
  return retryingOnChange(() => tryToStage(transaction, path, options));
}
