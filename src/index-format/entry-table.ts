import { type ByteString, viewOf } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { ASSUME_UNCHANGED, type IndexEntry, type StatData } from "./entry.js";
import {
  HAS_EXTENDED_FLAGS,
  MODE_AT,
  MTIME_AT,
  NAME_LENGTH_MASK,
  OID_AT,
  readStatData,
  SIZE_AT,
  STAGE_SHIFT,
} from "./entry-layout.js";

/** The positions from `start` up to, but not including, `end`. */
export interface PositionRange {
  readonly start: number;
  readonly end: number;
}

/**
 * Sorted entries, left in one buffer in the layout of index version 3 and addressed by position.
 * Objects and strings are made only for the entries that someone asks about.
 */
export class EntryTable {
  readonly count: number;
  readonly view: DataView;
  private readonly flagsAt: number;

  /** `offsets` holds where each entry starts, then where the last one ends. */
  constructor(
    readonly bytes: Buffer,
    readonly offsets: Uint32Array,
    readonly oidSize: number,
  ) {
    this.count = offsets.length - 1;
    this.view = viewOf(bytes);
    this.flagsAt = OID_AT + oidSize;
  }

  static empty(oidSize: number): EntryTable {
    return new EntryTable(Buffer.alloc(0), new Uint32Array(1), oidSize);
  }

  /** Where the path lies in `bytes`. */
  pathStart(position: number): number {
    const extended = this.flagWord(position) & HAS_EXTENDED_FLAGS;
    return this.offsets[position] + this.flagsAt + (extended ? 4 : 2);
  }

  pathLength(position: number): number {
    const length = this.flagWord(position) & NAME_LENGTH_MASK;
    if (length < NAME_LENGTH_MASK) return length;
    const start = this.pathStart(position);
    return this.bytes.subarray(start).indexOf(0);
  }

  path(position: number): ByteString {
    const start = this.pathStart(position);
    return this.bytes.toString("latin1", start, start + this.pathLength(position));
  }

  stage(position: number): number {
    return (this.flagWord(position) >>> STAGE_SHIFT) & 3;
  }

  mode(position: number): number {
    return this.view.getUint32(this.offsets[position] + MODE_AT);
  }

  oid(position: number): ObjectId {
    const start = this.offsets[position] + OID_AT;
    return this.bytes.toString("hex", start, start + this.oidSize);
  }

  flags(position: number): number {
    const word = this.flagWord(position);
    const extended =
      word & HAS_EXTENDED_FLAGS && this.view.getUint16(this.offsets[position] + this.flagsAt + 2);
    return (word & ASSUME_UNCHANGED) | (extended << 16);
  }

  mtimeSeconds(position: number): number {
    return this.view.getUint32(this.offsets[position] + MTIME_AT);
  }

  cachedSize(position: number): number {
    return this.view.getUint32(this.offsets[position] + SIZE_AT);
  }

  stat(position: number): StatData {
    return readStatData(this.view, this.offsets[position]);
  }

  entry(position: number): IndexEntry {
    return {
      path: this.path(position),
      stage: this.stage(position),
      mode: this.mode(position),
      oid: this.oid(position),
      flags: this.flags(position),
      stat: this.stat(position),
    };
  }

  /** Negative when the entry's path sorts before `path`, zero when they are the same. */
  comparePath(position: number, path: ByteString): number {
    const start = this.pathStart(position);
    // The NUL after each stored path ends the loop when that path is the shorter one.
    for (let at = 0; at < path.length; at++) {
      const byte = this.bytes[start + at];
      if (byte === 0) return -1;
      if (byte !== path.charCodeAt(at)) return byte - path.charCodeAt(at);
    }
    return this.bytes[start + path.length];
  }

  /** The first position whose path does not sort before `path`. */
  lowerBound(path: ByteString, start = 0, end: number = this.count): number {
    let low = start;
    let high = end;
    while (low < high) {
      const middle = (low + high) >>> 1;
      if (this.comparePath(middle, path) < 0) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  /** The entries of one path: a merged one, or its conflict stages. */
  rangeOfPath(path: ByteString): PositionRange {
    const start = this.lowerBound(path);
    let end = start;
    while (end < this.count && this.comparePath(end, path) === 0) end++;
    return { start, end };
  }

  /** At any stage. */
  hasPath(path: ByteString): boolean {
    const position = this.lowerBound(path);
    return position < this.count && this.comparePath(position, path) === 0;
  }

  /** The entries whose path starts with these bytes. */
  rangeOfPrefix(prefix: ByteString): PositionRange {
    const start = this.lowerBound(prefix);
    // U+0100 is above every byte.
    return { start, end: this.lowerBound(`${prefix}\u0100`, start) };
  }

  /** The position of the entry, or -1. */
  find(path: ByteString, stage = 0): number {
    const { start, end } = this.rangeOfPath(path);
    for (let position = start; position < end; position++) {
      if (this.stage(position) === stage) return position;
    }
    return -1;
  }

  private flagWord(position: number): number {
    return this.view.getUint16(this.offsets[position] + this.flagsAt);
  }
}
