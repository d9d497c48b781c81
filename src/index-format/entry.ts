import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";

/** What the index caches of `lstat`: the low 32 bits of each field. */
export interface StatData {
  readonly ctimeSeconds: number;
  readonly ctimeNanoseconds: number;
  readonly mtimeSeconds: number;
  readonly mtimeNanoseconds: number;
  readonly dev: number;
  readonly inode: number;
  readonly uid: number;
  readonly gid: number;
  readonly size: number;
}

export const NO_STAT_DATA: StatData = {
  ctimeSeconds: 0,
  ctimeNanoseconds: 0,
  mtimeSeconds: 0,
  mtimeNanoseconds: 0,
  dev: 0,
  inode: 0,
  uid: 0,
  gid: 0,
  size: 0,
};

/** An entry's flags: the first flag word in the low half, the extended word in the high half. */
export const ASSUME_UNCHANGED = 0x8000;
export const INTENT_TO_ADD = 0x2000_0000;
export const SKIP_WORKTREE = 0x4000_0000;

export const OUR_STAGE = 2;

export interface IndexEntry {
  readonly path: ByteString;
  /** 0 when merged; else 1 for the base, 2 for ours, 3 for theirs. */
  readonly stage: number;
  readonly mode: number;
  readonly oid: ObjectId;
  readonly flags: number;
  readonly stat: StatData;
}

export function withFlag(entry: IndexEntry, flag: number, isSet: boolean): IndexEntry {
  return { ...entry, flags: isSet ? entry.flags | flag : entry.flags & ~flag };
}

export type EntryFlag = "assume-unchanged" | "skip-worktree" | "intent-to-add";

const FLAG_NAMES: readonly [number, EntryFlag][] = [
  [ASSUME_UNCHANGED, "assume-unchanged"],
  [SKIP_WORKTREE, "skip-worktree"],
  [INTENT_TO_ADD, "intent-to-add"],
];

export function flagNames(flags: number): EntryFlag[] {
  return FLAG_NAMES.filter(([bit]) => flags & bit).map(([, name]) => name);
}
