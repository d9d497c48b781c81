import type { Inotify } from "../base/inotify.js";
import type { Pacer } from "../base/pacer.js";
import { Alarms } from "./alarms.js";
import { Memories } from "./memories.js";
import { Watcher } from "./watcher.js";

/** All that a view has while inotify serves it. */
export class Watching {
  /** Rises with each event that may bear on an answer. */
  private generation = 0;
  /** The generation that the latest call is sure to take in. */
  generationOfCall = 0;
  hasOverflowed = false;
  readonly memories: Memories;
  readonly alarms: Alarms;
  private readonly watcher: Watcher;
  private wait: Promise<void> | undefined;
  private waiters = 0;
  private isClosed = false;

  constructor(inotify: Inotify) {
    const noteChange = (): void => {
      this.generation++;
      // Another call may have drained the event before the waiting thread saw it.
      if (this.wait !== undefined) this.watcher.stopAwaiting();
    };
    this.watcher = new Watcher(inotify, () => {
      this.memories.spoilAll();
      this.hasOverflowed = true;
      noteChange();
    });
    this.memories = new Memories(this.watcher, noteChange);
    this.alarms = new Alarms(this.watcher, noteChange);
  }

  startCall(): void {
    this.watcher.drain();
    this.generationOfCall = this.generation;
    this.memories.refresh();
  }

  /** Resolves once `generation` has passed `seen`, or this is closed. */
  async changeSince(seen: number, pacer: Pacer): Promise<void> {
    this.waiters++;
    try {
      while (this.generation === seen && !this.isClosed) {
        this.wait ??= this.watcher.awaitEvents().finally(() => {
          this.wait = undefined;
        });
        await pacer.unlessAborted(this.wait);
        if (!this.isClosed) this.watcher.drain();
      }
    } finally {
      if (--this.waiters === 0) this.watcher.stopAwaiting();
    }
  }

  async close(): Promise<void> {
    this.isClosed = true;
    this.watcher.close();
    await Promise.allSettled([this.wait]);
  }
}
