import type { BigIntStats } from "node:fs";
import { platform } from "../base/platform/current.js";
import { nanosecondsOf, secondsOf } from "../base/times.js";
import type { StatData } from "../index-format/entry.js";

/** A size of 0 means "smudged", so a file of exactly 4 GiB, 8 GiB... must not be cached as that. */
function cachedSizeOf(size: number): number {
  return size >>> 0 || (size === 0 ? 0 : 0x80000000);
}

function low32(value: bigint): number {
  return Number(BigInt.asUintN(32, value));
}

function statDataOf(stats: BigIntStats): StatData {
  const { ctimeNs, dev, ino, uid, gid } = platform.identityOf(stats);
  return {
    ctimeSeconds: secondsOf(ctimeNs),
    ctimeNanoseconds: nanosecondsOf(ctimeNs),
    mtimeSeconds: secondsOf(stats.mtimeNs),
    mtimeNanoseconds: nanosecondsOf(stats.mtimeNs),
    dev: low32(dev),
    inode: low32(ino),
    uid: Number(uid),
    gid: Number(gid),
    size: cachedSizeOf(Number(stats.size)),
  };
}

/** A file as one `lstat` saw it. */
export interface FileStat {
  readonly mode: number;
  readonly stat: StatData;
  /** The second of its last change, where the stat data has its creation for a ctime. */
  readonly changedAt?: number;
  readonly isLinked?: boolean;
}

export function fileStatOf(stats: BigIntStats): FileStat {
  const changedAt = platform.cachesChangeTime ? undefined : secondsOf(stats.ctimeNs);
  return { mode: Number(stats.mode), stat: statDataOf(stats), changedAt, isLinked: stats.nlink > 1n };
}
