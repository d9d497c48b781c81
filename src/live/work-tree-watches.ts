import type { ByteString } from "../base/bytes.js";
import { childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";
import type { FileDigest } from "../workspace/cache.js";
import type { EventKind, EventQueue, Watch, WatchEvent } from "./event-queue.js";

interface WatchedDirectory {
  readonly watch: Watch;
  /** Of its files, by path. They are worthless once the watch has gone, so they go with it. */
  hashes?: Map<ByteString, FileDigest>;
}

/**
 * The watches on one work tree. A directory is watched before it is read, and only while the one above it is: a
 * watch follows its directory wherever that is moved, and only the one above hears of the move.
 */
export class WorkTreeWatches {
  /** Rises with each new watch. */
  added = 0;
  private readonly directories = new DirectoryMap<WatchedDirectory>();
  private planned: Generator<void> | undefined;

  /** `onEvent` gets the path from the top, which is "" for the top itself. */
  constructor(
    private readonly events: EventQueue,
    readonly workTree: ByteString,
    private readonly onEvent: (path: ByteString, kind: EventKind) => void,
  ) {}

  has(directory: ByteString): boolean {
    return this.directories.get(directory) !== undefined;
  }

  /** Returns whether the directory is watched now. */
  tryToWatch(directory: ByteString): boolean {
    return this.watch(directory, "add");
  }

  /** Watches each directory with entries from `top` down. One that is missing will be announced when it comes. */
  watchTracked(entries: EntryTable, top: ByteString): void {
    for (const _ of this.watchingTracked(entries, top));
  }

  /** Like `watchTracked` for the whole tree, but nothing happens until `proceed`. */
  plan(entries: EntryTable): void {
    this.planned = this.watchingTracked(entries, "");
  }

  /** Goes on with the plan, for at most so many directories. Returns whether it is done. */
  proceed(count: number): boolean {
    for (let left = count; left > 0 && this.planned !== undefined; left--)
      if (this.planned.next().done) this.planned = undefined;
    return this.planned === undefined;
  }

  /** For a path that may be new to the index. */
  watchWayTo(entries: EntryTable, path: ByteString): void {
    let highest: ByteString | undefined;
    for (let at = directoryAbove(path); at !== "" && !this.has(at); at = directoryAbove(at)) highest = at;
    if (highest !== undefined) this.watchTracked(entries, highest);
  }

  release(top: ByteString): void {
    for (const { watch } of this.directories.removeTree(top)) watch.remove();
  }

  /** Where the hash of the file may be kept; undefined if its change would go unseen. */
  hashesBeside(path: ByteString): Map<ByteString, FileDigest> | undefined {
    const directory = this.directories.get(directoryAbove(path));
    if (directory !== undefined) directory.hashes ??= new Map();
    return directory?.hashes;
  }

  invalidateHashes(): void {
    for (const directory of this.directories.all()) directory.hashes = undefined;
  }

  private *watchingTracked(entries: EntryTable, top: ByteString): Generator<void> {
    const waiting = [directoryIn(entries, top)];
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      if ((next.start === next.end && next.path !== "") || !this.watch(next.path, "require")) continue;
      for (const child of childrenOf(entries, next)) if (child.isSubdirectory) waiting.push(child);
      yield;
    }
  }

  private watch(directory: ByteString, how: "add" | "require"): boolean {
    if (this.has(directory)) return true;
    if (directory !== "" && !this.has(directoryAbove(directory))) return false;
    const listener = ({ name, kind }: WatchEvent): void => {
      if (name !== ".git" || directory !== "") this.onEvent(withoutClosingSlash(directory + name), kind);
    };
    // A closing slash would make the kernel follow a link.
    const path = directory === "" ? this.workTree : `${this.workTree}/${directory.slice(0, -1)}`;
    const watch = this.events[how](path, listener);
    if (typeof watch !== "object") return false;
    this.directories.set(directory, { watch });
    this.added++;
    return true;
  }
}
