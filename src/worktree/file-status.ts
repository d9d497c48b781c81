import type { BigIntStats } from "node:fs";
import { nanosecondsOf, secondsOf } from "../base/times.js";
import type { StatData } from "../index-format/entry.js";

/** A size of 0 means "smudged", so a file of exactly 4 GiB, 8 GiB... must not be cached as that. */
export function cachedSizeOf(size: number): number {
  return size >>> 0 || (size === 0 ? 0 : 0x80000000);
}

function low32(value: bigint): number {
  return Number(BigInt.asUintN(32, value));
}

export function statDataOf(stats: BigIntStats): StatData {
  return {
    ctimeSeconds: secondsOf(stats.ctimeNs),
    ctimeNanoseconds: nanosecondsOf(stats.ctimeNs),
    mtimeSeconds: secondsOf(stats.mtimeNs),
    mtimeNanoseconds: nanosecondsOf(stats.mtimeNs),
    dev: low32(stats.dev),
    inode: low32(stats.ino),
    uid: Number(stats.uid),
    gid: Number(stats.gid),
    size: cachedSizeOf(Number(stats.size)),
  };
}

/** A file as one `lstat` saw it. */
export interface FileStatus {
  readonly mode: number;
  readonly stat: StatData;
}

export function fileStatusOf(stats: BigIntStats): FileStatus {
  return { mode: Number(stats.mode), stat: statDataOf(stats) };
}
