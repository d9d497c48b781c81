import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import type { IndexEntry } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { ResolveUndo } from "../index-format/extensions/resolve-undo.js";
import type { UntrackedCache } from "../index-format/extensions/untracked-cache.js";
import { TableBuilder } from "../index-format/table-builder.js";

/*
 * Marks are what is known of an entry in memory. Every edit clears them, and only the code that has compared the
 * file grants them, so a forgotten step costs a look at the file and never the truth.
 */

/** It was clean when the file system monitor gave its token. */
export const MONITORED = 1;
/** Its content was hashed during this operation. */
export const CHECKED = 2;

export interface SharedIndex {
  readonly id: ObjectId;
  /** Where its file lies. */
  readonly folder: ByteString;
  readonly entries: EntryTable;
}

/** The index in memory: one table, whatever the version, and whether or not it was split. */
export interface IndexState {
  entries: EntryTable;
  /** One byte for each entry. */
  marks: Uint8Array;
  version: number;
  /** An entry whose mtime is this second or later is racy: that of the file that was read, or of the lock if earlier. */
  racyFrom: number;
  /** The second in which the lock was taken; 0 without one. */
  lockedAt: number;
  cacheTree: Buffer | undefined;
  resolveUndo: ResolveUndo;
  untrackedCache: UntrackedCache | undefined;
  /** MONITORED marks hold only once the monitor has been asked what changed since the token. */
  monitor: { token: ByteString | undefined; asked: boolean } | undefined;
  /** Set in split mode. Without `shared`, or with `isRenewed`, the next write makes a new shared index. */
  split: { shared?: SharedIndex; isRenewed?: boolean } | undefined;
  /** Entries may stand for whole directories. */
  sparse: boolean;
  /** The file has an optional extension that is unknown or makes no sense. */
  readonly hasUnreadExtension?: boolean;
  /** It differs from the file in a way that is worth a write. */
  changed: boolean;
  /** Must run before any byte of `entries` is overwritten. Only the first call does work. */
  readonly verifyChecksum: () => void;
}

/** Gives the index a new table, made of old and new entries in order. Marks follow their entries. */
export class IndexRebuilder {
  private readonly builder: TableBuilder;
  private marks: Uint8Array;

  constructor(private readonly index: IndexState) {
    this.builder = new TableBuilder(index.entries.oidSize);
    this.marks = new Uint8Array(index.entries.count);
  }

  keep(start: number, end: number): void {
    if (start >= end) return;
    this.withRoomFor(end - start).set(this.index.marks.subarray(start, end), this.builder.count);
    this.builder.copy(this.index.entries, start, end);
  }

  add(entry: IndexEntry, marks = 0): void {
    this.withRoomFor(1)[this.builder.count] = marks;
    this.builder.add(entry);
  }

  /** With `isGrowing`, more entries are expected, and the old table must not be used again. */
  finish(isGrowing = false): void {
    this.index.entries = isGrowing ? this.builder.finishOver(this.index.entries) : this.builder.finish();
    this.index.marks = this.marks.subarray(0, this.builder.count);
  }

  private withRoomFor(more: number): Uint8Array {
    const needed = this.builder.count + more;
    if (needed > this.marks.length) this.marks = Buffer.concat([this.marks], 2 * needed);
    return this.marks;
  }
}
