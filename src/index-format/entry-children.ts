import type { ByteString } from "../base/bytes.js";
import type { EntryTable, PositionRange } from "./entry-table.js";

/* The table as a tree of directories. */

/** A file, or a directory with its closing slash, and the entries that stand for it. */
export interface Child extends PositionRange {
  readonly path: ByteString;
  /** The range holds the entries below a subdirectory, rather than one entry. */
  readonly isSubdirectory: boolean;
}

export function* childrenOf(entries: EntryTable, parent: Child): Iterable<Child> {
  for (let start = parent.start; start < parent.end; ) {
    const entryPath = entries.path(start);
    const path = entryPath.slice(0, entryPath.indexOf("/", parent.path.length) + 1 || undefined);
    const isSubdirectory = path !== entryPath;
    const end = isSubdirectory
      ? entries.lowerBound(`${path}\u0100`, start, parent.end)
      : entries.stage(start) === 0
        ? start + 1
        : entries.rangeOfPath(path).end;
    yield { path, start, end, isSubdirectory };
    start = end;
  }
}

export function directoryIn(entries: EntryTable, path: ByteString): Child {
  return { path, ...entries.rangeOfPrefix(path), isSubdirectory: true };
}
