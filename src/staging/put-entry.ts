import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { entryModeFor, MODE_DIRECTORY } from "../base/modes.js";
import { ASSUME_UNCHANGED, NO_STAT_DATA } from "../index-format/entry.js";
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
