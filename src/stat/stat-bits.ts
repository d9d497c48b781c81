import { isRegular, OWNER_EXECUTE, typeOf } from "../base/modes.js";
import type { StatData } from "../index-format/entry.js";
import type { FileStat } from "../worktree/file-stat.js";

/**
 * How one entry compares with `lstat` of its file, in one number: the bits below, and the file's mode in the upper half.
 * `native/scan.c` makes the same. `stat-match.ts` decides which of them count.
 */
export type StatBits = number;

/** Which fields differ. MTIME and CTIME are about whole seconds. */
export const TYPE = 1;
export const EXECUTABLE = 2;
export const MTIME = 4;
export const CTIME = 8;
export const UID = 16;
export const GID = 32;
export const INODE = 64;
export const SIZE = 128;
/** The cached mtime is not older than the index. */
export const RECENT = 256;
/** The cached size is 0. */
export const ZERO_SIZE = 512;
/** The entry has a flag or a conflict stage. */
export const FLAGGED = 1024;
/** The file was skipped, or the bulk scan could not see it. */
export const UNSEEN = 2048;
/** These differ too, though stock git does not look at them. */
export const MTIME_NANOSECONDS = 4096;
export const CTIME_NANOSECONDS = 8192;
export const DEVICE = 16384;
/** The file's ctime is not older than the index. */
export const RECENT_CTIME = 32768;
/** The file has several hard links. This takes the place of the mode's sticky bit, which means nothing to git. */
export const LINKED = 0o1000 << 16;
export const EVERY_BIT = 0xffffffff;

export function fileModeOf(statBits: StatBits): number {
  return (statBits & ~LINKED) >>> 16;
}

/** The bits that come from the entry alone. */
export function entryBits(cached: StatData, flagged: boolean, recentFrom: number): StatBits {
  return (
    (cached.mtimeSeconds >= recentFrom ? RECENT : 0) |
    (cached.size === 0 ? ZERO_SIZE : 0) |
    (flagged ? FLAGGED : 0)
  );
}

/** Those that come from comparing it with the file. */
export function fileBits(
  cachedMode: number,
  cached: StatData,
  { mode: fileMode, stat: file, changedAt = file.ctimeSeconds, isLinked }: FileStat,
  recentFrom: number,
): StatBits {
  return (
    (typeOf(cachedMode) !== typeOf(fileMode) ? TYPE : 0) |
    (isRegular(fileMode) && (cachedMode ^ fileMode) & OWNER_EXECUTE ? EXECUTABLE : 0) |
    (cached.mtimeSeconds !== file.mtimeSeconds ? MTIME : 0) |
    (cached.ctimeSeconds !== file.ctimeSeconds ? CTIME : 0) |
    (cached.uid !== file.uid ? UID : 0) |
    (cached.gid !== file.gid ? GID : 0) |
    (cached.inode !== file.inode ? INODE : 0) |
    (cached.size !== file.size ? SIZE : 0) |
    (cached.mtimeNanoseconds !== file.mtimeNanoseconds ? MTIME_NANOSECONDS : 0) |
    (cached.ctimeNanoseconds !== file.ctimeNanoseconds ? CTIME_NANOSECONDS : 0) |
    (cached.dev !== file.dev ? DEVICE : 0) |
    (changedAt >= recentFrom ? RECENT_CTIME : 0) |
    (isLinked ? LINKED : 0) |
    ((fileMode << 16) & ~LINKED)
  );
}
