import { type ByteString, lowerAscii } from "../base/bytes.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { directoryAbove } from "../paths/directories.js";

/** What the index knows of a path on disk. */
export interface TrackedPaths {
  /** The mode of its entry, at the lowest stage. */
  modeOf(path: ByteString): number | undefined;
  /** `directory` has its closing slash. */
  hasEntriesIn(directory: ByteString): boolean;
}

function exactPaths(table: EntryTable): TrackedPaths {
  return {
    modeOf(path) {
      const { start, end } = table.rangeOfPath(path);
      return start < end ? table.mode(start) : undefined;
    },
    hasEntriesIn(directory) {
      const position = table.lowerBound(directory);
      return position < table.count && table.path(position).startsWith(directory);
    },
  };
}

function foldedPaths(table: EntryTable): TrackedPaths {
  const modes = new Map<ByteString, number>();
  const directories = new Set<ByteString>();
  for (let position = table.count - 1; position >= 0; position--) {
    const path = lowerAscii(table.path(position));
    modes.set(path, table.mode(position));
    for (let above = directoryAbove(path); above && !directories.has(above); above = directoryAbove(above)) {
      directories.add(above);
    }
  }
  return {
    modeOf: (path) => modes.get(lowerAscii(path)),
    hasEntriesIn: (directory) => directories.has(lowerAscii(directory)),
  };
}

export function trackedPaths(table: EntryTable, ignoreCase: boolean): TrackedPaths {
  return ignoreCase ? foldedPaths(table) : exactPaths(table);
}
