import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { wallMilliseconds } from "../base/clock.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { lstatIfExists, statIfExists } from "../base/files.js";
import { Declined } from "../base/own-process.js";

/** The clock that dates files ticks every few milliseconds, and some file systems keep only seconds, or every other one. */
const LONGEST_TICK_MS = 50;
const LONGEST_COARSE_TICK_MS = 3000;

/** The stat data of a path, taken before its file is read. */
export interface FileStamp {
  readonly fields: readonly number[];
  /** The file's last change is at least a tick ago, so that any later change will give other fields. */
  readonly isSettled: boolean;
}

export const MISSING: FileStamp = { fields: [], isSettled: true };
export const UNKNOWN: FileStamp = { fields: [-1], isSettled: false };

/** Whether the file may not be looked at, or only by the server's client. A call that needs it will meet that itself. */
export function isOutOfReach(error: unknown): boolean {
  if (error instanceof Failure) return error.cause instanceof Declined || !isSystemFault(error);
  return error instanceof Declined;
}

function stampFrom(stats: Stats | undefined): FileStamp {
  if (stats === undefined) return MISSING;
  const { dev, ino, size, mtimeMs, ctimeMs } = stats;
  // Every write to /dev/null, which settings often name, may change its times.
  if (stats.isCharacterDevice()) return { fields: [stats.rdev], isSettled: true };
  const tick = ctimeMs % 1000 === 0 ? LONGEST_COARSE_TICK_MS : LONGEST_TICK_MS;
  return {
    fields: [dev, ino, size, mtimeMs, ctimeMs],
    isSettled: wallMilliseconds() - ctimeMs > tick,
  };
}

export function areAlike({ fields }: FileStamp, other: FileStamp): boolean {
  return fields.length === other.fields.length && fields.every((field, rank) => field === other.fields[rank]);
}

/** That of a symbolic link covers both the link and what it leads to. */
export function stampOf(path: ByteString): FileStamp {
  try {
    const stats = lstatIfExists(path);
    const own = stampFrom(stats);
    if (!stats?.isSymbolicLink()) return own;
    const target = stampFrom(statIfExists(path));
    return { fields: [...own.fields, 0, ...target.fields], isSettled: own.isSettled && target.isSettled };
  } catch (error) {
    if (isOutOfReach(error)) return UNKNOWN;
    throw error;
  }
}
