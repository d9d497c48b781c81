import { closeSync, openSync, unlinkSync } from "node:fs";
import { type ByteString, osPath } from "./bytes.js";
import { requireOwnProcess } from "./own-process.js";
import { platform } from "./platform/current.js";

const pending = new Set<TemporaryFile>();
const otherWriters = new Set<() => void>();
let beforeFirstUse: (() => void) | undefined;

/** A file this process created and must either rename into place or remove: a lock, or an object being written. */
export class TemporaryFile {
  private isOpen: boolean = true;

  private constructor(
    readonly path: ByteString,
    readonly descriptor: number,
  ) {}

  /** Throws the system's error, EEXIST included, so a file that is not ours is never adopted. */
  static create(path: ByteString, mode: number): TemporaryFile {
    requireOwnProcess("it writes a file");
    beforeFirstUse?.();
    beforeFirstUse = undefined;
    const file = new TemporaryFile(path, openSync(osPath(path), "wx+", mode));
    pending.add(file);
    return file;
  }

  /** Creates a file whose name starts with `pathPrefix`. */
  static createUnique(pathPrefix: ByteString, mode: number): TemporaryFile {
    return TemporaryFile.create(`${pathPrefix}${process.pid}_${Math.random().toString(36).slice(2)}`, mode);
  }

  close(): void {
    if (!this.isOpen) return;
    this.isOpen = false;
    closeSync(this.descriptor);
  }

  renameTo(destination: ByteString): void {
    this.close();
    platform.replaceFile(this.path, destination);
    pending.delete(this);
  }

  /** For when the name has become another process's. */
  disown(): void {
    pending.delete(this);
    this.close();
  }

  /** Does nothing after `renameTo`: the name may be another process's by then. */
  discard(): void {
    if (!pending.delete(this)) return;
    for (const step of [(): void => this.close(), (): void => unlinkSync(osPath(this.path))]) {
      try {
        step();
      } catch {
        // The failure that led here is the one worth reporting.
      }
    }
  }
}

/** For a process about to die. The oldest file goes last, since it may be the lock that guards the others. */
export function discardTemporaryFiles(): void {
  for (const stop of otherWriters) stop();
  for (const file of [...pending].reverse()) file.discard();
}

/** While `work` runs, other threads may have temporary files. `stop` must make them remove those, and wait for it. */
export async function withOtherWriters(stop: () => void, work: () => Promise<void>): Promise<void> {
  otherWriters.add(stop);
  try {
    await work();
  } finally {
    otherWriters.delete(stop);
  }
}

/** Lets the command install its signal handlers only in runs that have something to clean up. */
export function beforeFirstTemporaryFile(prepare: () => void): void {
  beforeFirstUse = prepare;
}
