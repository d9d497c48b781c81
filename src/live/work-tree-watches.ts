import type { ByteString } from "../base/bytes.js";
import { childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";
import type { EventKind, EventQueue, Watch, WatchEvent } from "./event-queue.js";

export interface WatchListener {
  /** `path` starts at the top, and is "" for the top itself. */
  onEvent(path: ByteString, kind: EventKind): void;
  /** A directory has begun or ceased to be watched. */
  onWatchChanged(directory: ByteString): void;
}

/**
 * The watches on one work tree. A directory is watched before it is read, and only while the one above it is: a
 * watch follows its directory wherever that is moved, and only the one above hears of the move.
 */
export class WorkTreeWatches {
  /** The directories with tracked files that are there but cannot be watched, as on a network mount. */
  readonly unwatchable = new Set<ByteString>();
  /** Rises with each new watch. */
  added = 0;
  private readonly directories = new DirectoryMap<Watch>();

  constructor(
    private readonly events: EventQueue,
    readonly workTree: ByteString,
    private readonly listener: WatchListener,
  ) {}

  has(directory: ByteString): boolean {
    return this.directories.get(directory) !== undefined;
  }

  /** The first directory on the way to the path that is not watched, if there is one. */
  firstUnwatched(path: ByteString): ByteString | undefined {
    let highest: ByteString | undefined;
    for (let at = directoryAbove(path); at !== "" && !this.has(at); at = directoryAbove(at)) highest = at;
    return highest;
  }

  /** Returns whether the directory is watched now. */
  tryToWatch(directory: ByteString): boolean {
    return this.watch(directory) === true;
  }

  /**
   * Watches each directory with entries from `top` down, and yields after each, so that the caller can pause.
   * For one that is missing, the one above will report when it comes.
   */
  *watchTracked(entries: EntryTable, top: ByteString): Generator<void> {
    const waiting = [directoryIn(entries, top)];
    for (let next = waiting.pop(); next !== undefined; next = waiting.pop()) {
      const outcome = next.start < next.end && this.watch(next.path);
      if (typeof outcome === "string") this.unwatchable.add(next.path);
      if (outcome !== true) continue;
      for (const child of childrenOf(entries, next)) if (child.isSubdirectory) waiting.push(child);
      yield;
    }
  }

  /** Ends the watches from `top` down. Returns whether there were any. */
  release(top: ByteString): boolean {
    const released = this.directories.removeTree(top);
    for (const watch of released) watch.remove();
    if (released.length > 0) this.listener.onWatchChanged(top);
    return released.length > 0;
  }

  /** False if the directory is missing, or the one above is not watched. A string says why it cannot be watched. */
  watch(directory: ByteString): boolean | ByteString {
    if (this.has(directory)) return true;
    if (directory !== "" && !this.has(directoryAbove(directory))) return false;
    const listener = ({ name, kind }: WatchEvent): void => {
      if (name !== ".git" || directory !== "")
        this.listener.onEvent(withoutClosingSlash(directory + name), kind);
    };
    // A closing slash would make the kernel follow a link.
    const path = directory === "" ? this.workTree : `${this.workTree}/${directory.slice(0, -1)}`;
    const watch = this.events.add(path, listener);
    if (typeof watch !== "object") return watch ?? false;
    this.directories.set(directory, watch);
    this.added++;
    this.listener.onWatchChanged(directory);
    return true;
  }
}
