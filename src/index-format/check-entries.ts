import { viewOf } from "../base/bytes.js";
import { isDirectory, isGitlink, isRegular, isSymlink } from "../base/modes.js";
import type { Native } from "../base/native.js";
import { IndexDamage } from "./damage.js";
import {
  EXTENDED_FLAGS,
  FIRST_ENTRY_AT,
  HAS_EXTENDED_FLAGS,
  MODE_AT,
  NAME_LENGTH_MASK,
  OID_AT,
  paddedLength,
  STAGE_SHIFT,
} from "./entry-layout.js";
import { EntryTable } from "./entry-table.js";

const SLASH = 0x2f;
const DOT = 0x2e;

export interface EntryRegion {
  /** From the start of the file, in the layout of version 2 or 3. */
  readonly bytes: Buffer;
  readonly count: number;
  readonly oidSize: number;
  readonly version: number;
}

/** Finds where each entry starts, and checks its bounds, flags, mode, path and place in the order. */
export function locateEntries(region: EntryRegion, native: Native | undefined): EntryTable {
  const { bytes, count, oidSize, version } = region;
  const offsets = new Uint32Array(count + 1);
  if (native === undefined || native.locateEntries({ bytes, offsets, oidSize, version }) < 0) {
    checkEntries(region, offsets);
  }
  return new EntryTable(bytes, offsets, oidSize);
}

function entryDamage(position: number, problem: string): IndexDamage {
  return new IndexDamage(`entry ${position + 1} ${problem}`);
}

function isEntryMode(mode: number, endsInSlash: boolean): boolean {
  if (mode > 0xffff) return false;
  return isDirectory(mode) || (!endsInSlash && (isRegular(mode) || isSymlink(mode) || isGitlink(mode)));
}

/** Whether the component that starts at `at` would lead out of the work tree or into `.git`. */
function isUnsafeComponent(bytes: Buffer, at: number): boolean {
  if (bytes[at] !== DOT) return bytes[at] === SLASH;
  return /^\.(?:\.|git)?(?:[/\0]|$)/i.test(bytes.toString("latin1", at, at + 5));
}

/** One loop with few calls: without the addon, this runs over every byte of every path before anything else. */
function checkEntries({ bytes, count, oidSize, version }: EntryRegion, offsets: Uint32Array): void {
  const view = viewOf(bytes);
  const flagsAt = OID_AT + oidSize;
  let at = FIRST_ENTRY_AT;
  let previousPath = -1;
  let previousStage = 0;
  for (let position = 0; position < count; position++) {
    if (at + flagsAt + 4 > bytes.length) throw entryDamage(position, "is cut short");
    const flags = view.getUint16(at + flagsAt);
    const stage = (flags >> STAGE_SHIFT) & 3;
    let path = at + flagsAt + 2;
    if (flags & HAS_EXTENDED_FLAGS) {
      const unknown = view.getUint16(path) & ~(EXTENDED_FLAGS >>> 16);
      if (version < 3 || unknown) throw entryDamage(position, "has unknown flags");
      path += 2;
    }

    // What this path shares with the one before has been checked already.
    let end = path;
    let component = path;
    if (previousPath >= 0) {
      const back = path - previousPath;
      for (; bytes[end] !== 0 && bytes[end] === bytes[end - back]; end++) {
        if (bytes[end] === SLASH) component = end + 1;
      }
      const order = bytes[end] - bytes[end - back] || stage - previousStage;
      if (order <= 0) throw entryDamage(position, "is out of order");
    }
    let unsafe = isUnsafeComponent(bytes, component);
    for (; end < bytes.length && bytes[end] !== 0; end++) {
      if (bytes[end] === SLASH) unsafe ||= isUnsafeComponent(bytes, end + 1);
    }

    if (unsafe || end === path) throw entryDamage(position, "has an invalid path");
    if ((flags & NAME_LENGTH_MASK) !== Math.min(end - path, NAME_LENGTH_MASK)) {
      throw entryDamage(position, "has a path of the wrong length");
    }
    if (!isEntryMode(view.getUint32(at + MODE_AT), bytes[end - 1] === SLASH)) {
      throw entryDamage(position, "has an invalid mode");
    }
    offsets[position] = at;
    at += paddedLength(end - at);
    if (at > bytes.length) throw entryDamage(position, "is cut short");
    previousPath = path;
    previousStage = stage;
  }
  offsets[count] = at;
}

/**
 * For the entries in the split part of a split index, which are in no single order and may have no path.
 * Only their bounds are checked here; the rest is, once they are merged.
 */
export function locateUnorderedEntries({ bytes, count, oidSize }: EntryRegion): EntryTable {
  const table = new EntryTable(bytes, new Uint32Array(count + 1), oidSize);
  table.offsets[0] = FIRST_ENTRY_AT;
  for (let position = 0; position < count; position++) {
    const at = table.offsets[position];
    if (at + OID_AT + oidSize + 4 > bytes.length) throw entryDamage(position, "is cut short");
    const pathEnd = table.pathStart(position) + table.pathLength(position);
    table.offsets[position + 1] = at + paddedLength(pathEnd - at);
    if (table.offsets[position + 1] > bytes.length || bytes[pathEnd] !== 0) {
      throw entryDamage(position, "is cut short");
    }
  }
  return table;
}
