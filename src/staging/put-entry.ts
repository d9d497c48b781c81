import type { ByteString } from "../base/bytes.js";
import { bufferContent } from "../base/content.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { entryModeFor, isGitlink, MODE_DIRECTORY, MODE_FILE } from "../base/modes.js";
import { ASSUME_UNCHANGED, NO_STAT_DATA, OUR_STAGE } from "../index-format/entry.js";
import type { Permissions, Transaction } from "./transaction.js";

export interface GivenEntry {
  readonly path: ByteString;
  readonly mode: number;
  readonly oid: ObjectId;
  readonly stage: number;
}

/** Adds an entry without looking at any file. Its empty stat data makes it stale until it is refreshed. */
export async function putEntry(transaction: Transaction, given: GivenEntry, may: Permissions): Promise<void> {
  const { path, oid, stage } = given;
  if (path.endsWith("/") || !transaction.isValidPath(path, given.mode)) {
    throw new Failure("INVALID_PATH", `Invalid path '${path}'`, { path });
  }
  if (given.mode === MODE_DIRECTORY) {
    throw new Failure("PATH_REJECTED", `${path}: cannot add a tree to the index - list its files instead`, {
      path,
    });
  }
  await transaction.openSparseDirectories([path]);
  const flags = transaction.workspace.statSettings.assumesUnchanged ? ASSUME_UNCHANGED : 0;
  transaction.add({ path, stage, mode: entryModeFor(given.mode), oid, flags, stat: NO_STAT_DATA }, may);
}

/** Stores the bytes as they are. Without a mode, the entry keeps that of the file it replaces. */
export async function putContent(
  transaction: Transaction,
  given: { path: ByteString; mode?: number; stage: number },
  bytes: Buffer,
): Promise<void> {
  const { workspace, editor } = transaction;
  const { path, stage } = given;
  await transaction.openSparseDirectories([path]);
  const oldMode = (editor.get(path, stage) ?? editor.get(path, OUR_STAGE))?.mode ?? MODE_FILE;
  const mode = given.mode ?? (isGitlink(oldMode) ? MODE_FILE : oldMode);
  if (isGitlink(mode))
    throw new Failure("INVALID_ARGUMENT", `${path}: a submodule has a commit, not content`, { path });
  const oid = await workspace.objectWriter.storeBlob(bufferContent(bytes), path, workspace.context.pacer);
  workspace.newObjects.add({ oid, type: "blob", bytes });
  await putEntry(transaction, { path, mode, oid, stage }, { add: true });
}
