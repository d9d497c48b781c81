import type { BigIntStats } from "node:fs";
import type { StatData } from "../index-format/entry.js";

const NANOSECONDS = 1_000_000_000n;

/** A size of 0 means "smudged", so a file of exactly 4 GiB, 8 GiB... must not be cached as that. */
export function cachedSizeOf(size: number): number {
  return size >>> 0 || (size === 0 ? 0 : 0x80000000);
}

function low32(value: bigint): number {
  return Number(BigInt.asUintN(32, value));
}

/** Never negative, also before 1970. */
function nanosecondsOf(time: bigint): bigint {
  return ((time % NANOSECONDS) + NANOSECONDS) % NANOSECONDS;
}

export function statDataOf(stats: BigIntStats): StatData {
  const ctimeNanoseconds = nanosecondsOf(stats.ctimeNs);
  const mtimeNanoseconds = nanosecondsOf(stats.mtimeNs);
  return {
    ctimeSeconds: low32((stats.ctimeNs - ctimeNanoseconds) / NANOSECONDS),
    ctimeNanoseconds: Number(ctimeNanoseconds),
    mtimeSeconds: low32((stats.mtimeNs - mtimeNanoseconds) / NANOSECONDS),
    mtimeNanoseconds: Number(mtimeNanoseconds),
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
