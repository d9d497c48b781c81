import type { ByteString } from "../base/bytes.js";
import type { IndexEntry } from "../index-format/entry.js";
import { directoryAbove } from "../paths/directories.js";

export interface MarkedEntry extends IndexEntry {
  readonly marks: number;
}

function listBelow(below: Map<ByteString, Set<ByteString>>, path: ByteString): void {
  for (let directory = directoryAbove(path); directory !== ""; directory = directoryAbove(directory))
    below.set(directory, (below.get(directory) ?? new Set()).add(path));
}

/** The entries of one stage that wait to be merged into the table. Unsorted, so adding costs the same in any order. */
export class AddedEntries {
  readonly byPath = new Map<ByteString, MarkedEntry>();
  /** How many files and non-empty directories each directory holds directly. */
  private readonly childCounts = new Map<ByteString, number>();
  /** All the paths below each directory. Kept only once a file has collided with a directory, which is rare. */
  private below: Map<ByteString, Set<ByteString>> | undefined;

  set(entry: MarkedEntry): void {
    const sizeBefore = this.byPath.size;
    this.byPath.set(entry.path, entry);
    if (this.byPath.size > sizeBefore) this.countChild(entry.path, 1);
    if (this.below !== undefined) listBelow(this.below, entry.path);
  }

  delete(path: ByteString): void {
    if (this.byPath.delete(path)) this.countChild(path, -1);
  }

  hasAnyIn(directory: ByteString): boolean {
    return this.childCounts.has(directory);
  }

  pathsIn(directory: ByteString): ByteString[] {
    if (!this.hasAnyIn(directory)) return [];
    if (this.below === undefined) {
      this.below = new Map();
      for (const path of this.byPath.keys()) listBelow(this.below, path);
    }
    const paths = [...(this.below.get(directory) ?? [])].filter((path) => this.byPath.has(path));
    // Paths that were deleted drop out here.
    this.below.set(directory, new Set(paths));
    return paths;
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
