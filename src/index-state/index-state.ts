import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import type { IndexEntry } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { ResolveUndo } from "../index-format/extensions/resolve-undo.js";
import type { UntrackedCache } from "../index-format/extensions/untracked-cache.js";
import { TableBuilder } from "../index-format/table-builder.js";

/** Marks: what is known of an entry in memory. The file system monitor vouches that it is clean. */
export const MONITORED = 1;
/** Its content was hashed while this process held the lock. */
export const CHECKED = 2;

export interface SharedIndex {
  readonly id: ObjectId;
  readonly entries: EntryTable;
}

/** The index in memory: one table, whatever the version, and whether or not it was split. */
export interface IndexState {
  entries: EntryTable;
  /** One byte for each entry. */
  marks: Uint8Array;
  version: number;
  /** Of the file that was read. An entry whose mtime is not older is racy. */
  readonly mtimeSeconds: number;
  cacheTree: Buffer | undefined;
  resolveUndo: ResolveUndo;
  untrackedCache: UntrackedCache | undefined;
  /** MONITORED marks hold only once the monitor has been asked what changed since the token. */
  monitor: { token: ByteString | undefined; asked: boolean } | undefined;
  /** Set in split mode. Without `shared`, the next write makes a new shared index. */
  split: { shared?: SharedIndex } | undefined;
  /** Entries may stand for whole directories. */
  sparse: boolean;
  /** It differs from the file in a way that is worth a write. */
  changed: boolean;
  /** Must run before any byte of `entries` is overwritten. Only the first call does work. */
  readonly verifyChecksum: () => void;
}

/** Gives the index a new table, made of old and new entries in order. Marks follow their entries. */
export class IndexRebuilder {
  private readonly builder: TableBuilder;
  private readonly marks: number[] = [];

  constructor(private readonly index: IndexState) {
    this.builder = new TableBuilder(index.entries.oidSize);
  }

  keep(start: number, end: number): void {
    this.builder.copy(this.index.entries, start, end);
    for (let position = start; position < end; position++) this.marks.push(this.index.marks[position]);
  }

  add(entry: IndexEntry, marks = 0): void {
    this.builder.add(entry);
    this.marks.push(marks);
  }

  finish(): void {
    this.index.entries = this.builder.finish();
    this.index.marks = new Uint8Array(this.marks);
  }
}
