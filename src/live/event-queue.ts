import { constants, endianness } from "node:os";
import { type ByteString, toBuffer } from "../base/bytes.js";
import { describeCause } from "../base/errors.js";
import type { Inotify, InotifyHandle } from "../base/inotify.js";
import type { Pacer } from "../base/pacer.js";

/* See inotify(7). */
const IN_MODIFY = 0x2;
const IN_ATTRIB = 0x4;
const IN_CLOSE_WRITE = 0x8;
const IN_MOVED_FROM = 0x40;
const IN_MOVED_TO = 0x80;
const IN_CREATE = 0x100;
const IN_DELETE = 0x200;
const IN_DELETE_SELF = 0x400;
const IN_MOVE_SELF = 0x800;
const IN_ONLYDIR = 0x1000000;
const IN_DONT_FOLLOW = 0x2000000;
const IN_MASK_ADD = 0x20000000;
const IN_Q_OVERFLOW = 0x4000;
const IN_IGNORED = 0x8000;
const IN_ISDIR = 0x40000000;

const EDITS = IN_MODIFY | IN_ATTRIB | IN_CLOSE_WRITE;
const REMOVALS = IN_MOVED_FROM | IN_DELETE;
/** The watches on one directory share a mask, so each only adds to it. */
const OF_ITSELF = IN_DELETE_SELF | IN_MOVE_SELF | IN_DONT_FOLLOW | IN_MASK_ADD;
const OF_A_DIRECTORY = OF_ITSELF | IN_ONLYDIR | EDITS | REMOVALS | IN_CREATE | IN_MOVED_TO;

const HEADER_SIZE = 16;
const BUFFER_SIZE = 64 << 10;
/** A read that leaves this much room has emptied the queue. */
const LARGEST_EVENT = HEADER_SIZE + 1024;
/** Several times what the kernel's queue usually holds. More can come only from writers that keep up with the reading. */
const MOST_READS_A_DRAIN = 256;
/** Each removal queues an event. Left to overflow, those of a large tree would have it dropped again and again. */
const REMOVALS_A_DRAIN = 256;

const { ENOENT, ENOTDIR, ENOSPC } = constants.errno;

/** By the types of statfs(2): those that only this kernel can change. A server or a FUSE daemon tells it nothing. */
const LOCAL_FILE_SYSTEMS: readonly number[] = Object.values({
  ext: 0xef53,
  xfs: 0x58465342,
  btrfs: 0x9123683e,
  f2fs: 0xf2f52010,
  zfs: 0x2fc12fc1,
  bcachefs: 0xca451a4e,
  tmpfs: 0x01021994,
  ramfs: 0x858458f6,
  overlay: 0x794c7630,
});

/** Changes may go unseen from now on. */
export class WatchLost extends Error {}

/** An "edit" is to a file's content or stat data. A "close" ends writing, which may have been through a mapping. */
export type EventKind = "edit" | "close" | "create" | "remove" | "other";

export interface WatchEvent {
  /** Empty for the directory itself. */
  readonly name: ByteString;
  readonly kind: EventKind;
}

function kindOf(mask: number): EventKind {
  if (mask & EDITS && !(mask & IN_ISDIR)) return mask & IN_CLOSE_WRITE ? "close" : "edit";
  return mask & IN_CREATE ? "create" : mask & REMOVALS ? "remove" : "other";
}

export interface Watch {
  /** The same for all watches on one directory. */
  readonly id: number;
  readonly listener: (event: WatchEvent) => void;
  /** May call the listeners. */
  readonly remove: () => void;
}

function lost(action: ByteString, errno: number): WatchLost {
  const code = Object.entries(constants.errno).find(([, number]) => number === -errno)?.[0];
  return new WatchLost(`${action}: ${describeCause({ code, message: `error ${-errno}` })}`);
}

/**
 * Linux queues an event before the system call that caused it returns. So once `drain` has returned, the listeners
 * know of every change that was complete when it was called, or `onOverflow` has been called.
 */
export class EventQueue {
  /** Rises with each event that may bear on an answer. The listeners say which do. */
  changes = 0;
  private readonly watcher: InotifyHandle;
  private readonly watches = new Map<number, Set<Watch>>();
  private readonly buffer = Buffer.alloc(BUFFER_SIZE);
  private readonly fileSystem = new Uint32Array(1);
  private removals = 0;
  private wait: Promise<void> | undefined;
  private waiters = 0;
  private isClosed = false;

  constructor(
    private readonly inotify: Inotify,
    private readonly mostWatches: number,
    private readonly onOverflow: () => void,
  ) {
    const opened = inotify.open();
    if (typeof opened === "number") throw lost("inotify is not available", opened);
    this.watcher = opened;
  }

  get watchCount(): number {
    return this.watches.size;
  }

  /** Undefined if there is no directory at `path`. A string says why the one there cannot be watched. */
  add(path: ByteString, listener: Watch["listener"]): Watch | ByteString | undefined {
    const watch = this.addWatch(path, OF_A_DIRECTORY, listener);
    const [type] = this.fileSystem;
    if (typeof watch !== "object" || LOCAL_FILE_SYSTEMS.includes(type)) return watch;
    watch.remove();
    return type === 0 ? undefined : `the file system of '${path}' may not report every change`;
  }

  /** Hears when a directory or link is moved or removed, and nothing of what happens inside it. */
  addOnItself(path: ByteString, listener: () => void): Watch | ByteString | undefined {
    return this.addWatch(path, OF_ITSELF, ({ name }) => name === "" && listener());
  }

  private addWatch(
    path: ByteString,
    mask: number,
    listener: Watch["listener"],
  ): Watch | ByteString | undefined {
    const { watcher, fileSystem, mostWatches } = this;
    if (this.watchCount >= mostWatches) throw new WatchLost(`it would take more than ${mostWatches} watches`);
    const id = this.inotify.addWatch({ watcher, path: toBuffer(`${path}\0`), mask, fileSystem });
    if ([ENOENT, ENOTDIR].includes(-id)) return undefined;
    if (id === -ENOSPC) throw new WatchLost("the limit fs.inotify.max_user_watches is reached");
    if (id < 0) return lost(`cannot watch '${path}'`, id).message;
    const watch: Watch = { id, listener, remove: () => this.remove(watch) };
    this.watches.set(id, (this.watches.get(id) ?? new Set()).add(watch));
    return watch;
  }

  private remove(watch: Watch): void {
    const sharing = this.watches.get(watch.id);
    if (!sharing?.delete(watch) || sharing.size > 0) return;
    this.watches.delete(watch.id);
    this.inotify.removeWatch({ watcher: this.watcher, id: watch.id });
    if (++this.removals % REMOVALS_A_DRAIN === 0) this.drain();
  }

  drain(): void {
    for (let length = BUFFER_SIZE, reads = 0; length > BUFFER_SIZE - LARGEST_EVENT; reads++) {
      if (reads === MOST_READS_A_DRAIN) return void this.loseEvents();
      length = this.inotify.readEvents({ watcher: this.watcher, target: this.buffer });
      if (length < 0) throw lost("cannot read from inotify", length);
      for (let at = 0; at < length; ) at = this.dispatch(at);
    }
  }

  noteChange(): void {
    this.changes++;
    // Another call may have drained the event before the waiting thread saw it.
    if (this.wait !== undefined) this.inotify.stopAwaiting({ watcher: this.watcher });
  }

  /** Resolves once `changes` has passed `seen`, or the queue is closed. */
  async changeSince(seen: number, pacer: Pacer): Promise<void> {
    this.waiters++;
    try {
      while (this.changes === seen && !this.isClosed) {
        this.wait ??= this.awaitEvents().finally(() => {
          this.wait = undefined;
        });
        await pacer.unlessAborted(this.wait);
        if (!this.isClosed) this.drain();
      }
    } finally {
      if (--this.waiters === 0) this.inotify.stopAwaiting({ watcher: this.watcher });
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.watches.clear();
    this.inotify.close({ watcher: this.watcher });
    await Promise.allSettled([this.wait]);
  }

  private async awaitEvents(): Promise<void> {
    const result = await this.inotify.awaitEvents({ watcher: this.watcher });
    if (result < 0) throw lost("cannot wait for inotify", result);
  }

  private loseEvents(): void {
    this.onOverflow();
    this.noteChange();
  }

  /** Returns where the next event starts. */
  private dispatch(at: number): number {
    const { buffer } = this;
    const [id, mask, , length] = [0, 4, 8, 12].map((field) => buffer[`readInt32${endianness()}`](at + field));
    const start = at + HEADER_SIZE;
    const name = length === 0 ? "" : buffer.toString("latin1", start, buffer.indexOf(0, start));
    if (mask & IN_Q_OVERFLOW) this.loseEvents();
    for (const watch of this.watches.get(id) ?? []) watch.listener({ name, kind: kindOf(mask) });
    if (mask & IN_IGNORED) this.watches.delete(id);
    return start + length;
  }
}
