import type { ByteString } from "../base/bytes.js";
import type { IndexEntry } from "../index-format/entry.js";
import { directoryAbove } from "../paths/directories.js";

export interface MarkedEntry extends IndexEntry {
  readonly marks: number;
}

/** The entries of one stage that wait to be merged into the table. Unsorted, so adding costs the same in any order. */
export class AddedEntries {
  readonly byPath = new Map<ByteString, MarkedEntry>();
  /** How many files and non-empty directories each directory holds directly. */
  private readonly childCounts = new Map<ByteString, number>();

  set(entry: MarkedEntry): void {
    const sizeBefore = this.byPath.size;
    this.byPath.set(entry.path, entry);
    if (this.byPath.size > sizeBefore) this.countChild(entry.path, 1);
  }

  delete(path: ByteString): void {
    if (this.byPath.delete(path)) this.countChild(path, -1);
  }

  hasAnyIn(directory: ByteString): boolean {
    return this.childCounts.has(directory);
  }

  pathsIn(directory: ByteString): ByteString[] {
    return this.hasAnyIn(directory)
      ? [...this.byPath.keys()].filter((path) => path.startsWith(directory))
      : [];
  }

  private countChild(path: ByteString, change: 1 | -1): void {
    for (let directory = directoryAbove(path); directory !== ""; directory = directoryAbove(directory)) {
      const before = this.childCounts.get(directory) ?? 0;
      if (before + change === 0) this.childCounts.delete(directory);
      else this.childCounts.set(directory, before + change);
      if (before > 0 && before + change > 0) return;
    }
  }
}
