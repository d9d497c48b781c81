import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { type ByteString, osPathIn } from "../base/bytes.js";
import { type Content, descriptorContent, fileChanged } from "../base/content.js";
import { describeCause, Failure, isMissing, systemCode } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isRegular } from "../base/modes.js";
import { type FileStat, fileStatOf } from "../worktree/file-stat.js";

/** If the file has just been swapped for a link or a pipe, the link is not followed and the pipe does not block. */
export const OPEN_FLAGS = constants.O_RDONLY | constants.O_NOFOLLOW | constants.O_NONBLOCK;

export interface HashedFile extends FileStat {
  readonly oid: ObjectId;
}

/**
 * Lends `use` the content of a regular file, with stat data from before the first byte is read.
 * An edit during the read therefore makes the entry stale or racy, and cannot make it look clean.
 */
export async function withRegularFile<T>(
  workTree: ByteString,
  path: ByteString,
  use: (content: Content, status: FileStat) => Promise<T>,
): Promise<T> {
  let descriptor: number;
  try {
    descriptor = openSync(osPathIn(workTree, path), OPEN_FLAGS);
  } catch (cause) {
    if (isMissing(cause) || systemCode(cause) === "ELOOP") throw fileChanged(path);
    throw new Failure("IO_ERROR", `open("${path}"): ${describeCause(cause)}`, { path, cause });
  }
  try {
    const stats = fstatSync(descriptor, { bigint: true });
    const status = fileStatOf(stats);
    if (!isRegular(status.mode)) throw fileChanged(path);
    return await use(descriptorContent(descriptor, Number(stats.size), path), status);
  } finally {
    closeSync(descriptor);
  }
}
