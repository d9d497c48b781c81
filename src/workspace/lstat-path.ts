import { lstatSync } from "node:fs";
import { type ByteString, osPathIn } from "../base/bytes.js";
import { describeCause, Failure, isMissing } from "../base/errors.js";
import { type FileStat, fileStatOf } from "../worktree/file-stat.js";
import type { Workspace } from "./workspace.js";

/** Undefined if nothing is there. The caller has made sure that no symbolic link is on the way. */
export function lstatPath(workspace: Workspace, path: ByteString): (FileStat & { size: number }) | undefined {
  workspace.counters.lstat++;
  try {
    const stats = lstatSync(osPathIn(workspace.workTree, path), { bigint: true, throwIfNoEntry: false });
    return stats && { ...fileStatOf(stats), size: Number(stats.size) };
  } catch (cause) {
    if (isMissing(cause)) return undefined;
    throw new Failure("IO_ERROR", `lstat("${path}"): ${describeCause(cause)}`, { path, cause });
  }
}
