import { ASSUME_UNCHANGED, INTENT_TO_ADD, type IndexEntry, SKIP_WORKTREE, type StatData } from "./entry.js";

/** Where each field lies in an entry of version 2 or 3. The flag words and the path follow the object name. */
export const CTIME_AT = 0;
export const MTIME_AT = 8;
export const DEV_AT = 16;
export const INODE_AT = 20;
export const MODE_AT = 24;
export const UID_AT = 28;
export const GID_AT = 32;
export const SIZE_AT = 36;
export const OID_AT = 40;

/** Parts of the first flag word. */
export const HAS_EXTENDED_FLAGS = 0x4000;
export const STAGE_SHIFT = 12;
export const NAME_LENGTH_MASK = 0x0fff;

export const EXTENDED_FLAGS = INTENT_TO_ADD | SKIP_WORKTREE;

/** Entries are padded with one to eight NUL bytes. */
export function paddedLength(unpaddedLength: number): number {
  return (unpaddedLength + 8) & ~7;
}

export function encodedLength(entry: IndexEntry, oidSize: number): number {
  return paddedLength(OID_AT + oidSize + (entry.flags & EXTENDED_FLAGS ? 4 : 2) + entry.path.length);
}

export function readStatData(view: DataView, at: number): StatData {
  return {
    ctimeSeconds: view.getUint32(at + CTIME_AT),
    ctimeNanoseconds: view.getUint32(at + CTIME_AT + 4),
    mtimeSeconds: view.getUint32(at + MTIME_AT),
    mtimeNanoseconds: view.getUint32(at + MTIME_AT + 4),
    dev: view.getUint32(at + DEV_AT),
    inode: view.getUint32(at + INODE_AT),
    uid: view.getUint32(at + UID_AT),
    gid: view.getUint32(at + GID_AT),
    size: view.getUint32(at + SIZE_AT),
  };
}

export function writeStatData(view: DataView, at: number, stat: StatData): void {
  view.setUint32(at + CTIME_AT, stat.ctimeSeconds);
  view.setUint32(at + CTIME_AT + 4, stat.ctimeNanoseconds);
  view.setUint32(at + MTIME_AT, stat.mtimeSeconds);
  view.setUint32(at + MTIME_AT + 4, stat.mtimeNanoseconds);
  view.setUint32(at + DEV_AT, stat.dev);
  view.setUint32(at + INODE_AT, stat.inode);
  view.setUint32(at + UID_AT, stat.uid);
  view.setUint32(at + GID_AT, stat.gid);
  view.setUint32(at + SIZE_AT, stat.size);
}

/** Writes the entry into zeroed space; `view` covers `bytes`. */
export function writeEntry(bytes: Buffer, view: DataView, at: number, entry: IndexEntry): void {
  writeStatData(view, at, entry.stat);
  view.setUint32(at + MODE_AT, entry.mode);
  let cursor = at + OID_AT + bytes.write(entry.oid, at + OID_AT, "hex");
  const extended = entry.flags & EXTENDED_FLAGS;
  const nameLength = Math.min(entry.path.length, NAME_LENGTH_MASK);
  const flags = (entry.flags & ASSUME_UNCHANGED) | (extended ? HAS_EXTENDED_FLAGS : 0);
  view.setUint16(cursor, flags | (entry.stage << STAGE_SHIFT) | nameLength);
  cursor += 2;
  if (extended) {
    view.setUint16(cursor, extended >>> 16);
    cursor += 2;
  }
  bytes.write(entry.path, cursor, "latin1");
}

/** The signature, the version and the number of entries come before the first entry. */
export const FIRST_ENTRY_AT = 12;

/** The bytes of the entry at `at` that come before its path. */
export function headerLength(bytes: Uint8Array, at: number, oidSize: number): number {
  return OID_AT + oidSize + (bytes[at + OID_AT + oidSize] & (HAS_EXTENDED_FLAGS >> 8) ? 4 : 2);
}
