import { closeSync, fstatSync, ftruncateSync, openSync } from "node:fs";
import { type ByteString, osPath, toBuffer } from "../base/bytes.js";
import { sleep, steadyMilliseconds, wallMilliseconds } from "../base/clock.js";
import { describeCause, Failure, systemCode } from "../base/errors.js";
import { linkTarget, lstatIfExists, mtimeIfExists, writeFully } from "../base/files.js";
import { TemporaryFile } from "../base/temporary-files.js";
import { nanosecondsOf, secondsOf } from "../base/times.js";
import { SIGNATURE } from "../index-format/parse.js";
import { absolutePath } from "../paths/absolute.js";
import { directoryAbove } from "../paths/directories.js";
import type { Repository } from "../repository/repository.js";
import { applySharedPermissions, flushToDisk, type WritePolicy } from "../repository/write-policy.js";
import { announceHolder, describeHolder } from "./lock-holder.js";

const DEFAULT_TIMEOUT_MS = 1000;
const LONGEST_LINK_CHAIN = 5;
const LONGEST_NAP_MS = 50;
/** Longer than a tick of any kernel's clock. */
const LONGEST_TICK_MS = 20;

function describeAge(path: ByteString): string {
  const mtime = mtimeIfExists(path);
  const seconds =
    mtime === undefined ? 0 : Math.max(Math.floor(wallMilliseconds() / 1000) - secondsOf(mtime), 0);
  const units = [
    ["day", 86_400],
    ["hour", 3600],
    ["minute", 60],
  ] as const;
  const [unit, length] = units.find(([, unitLength]) => seconds >= 2 * unitLength) ?? ["second", 1];
  const count = Math.floor(seconds / length);
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

function lockFailure(path: ByteString, cause: unknown, holder: () => string | undefined): Failure {
  const firstLine = `Unable to create '${path}': ${describeCause(cause)}`;
  if (systemCode(cause) !== "EEXIST") return new Failure("IO_ERROR", firstLine, { path, cause });
  const age = describeAge(path);
  const advice = [
    `Another git process seems to be running in this repository: the lock is ${age} old.`,
    holder(),
    "If none is, one has crashed here, and removing the file lets you continue.",
    "core.indexLockTimeout sets how many milliseconds to wait.",
  ]
    .filter(Boolean)
    .join("\n");
  return new Failure("INDEX_LOCKED", `${firstLine}.\n\n${advice}`, { path, cause });
}

/** An index that is a symbolic link stays one: the file behind it is locked and replaced, as git does. */
export function fileBehind(path: ByteString): ByteString {
  let target = path;
  for (let step = 0; step < LONGEST_LINK_CHAIN && lstatIfExists(target)?.isSymbolicLink(); step++) {
    target = absolutePath(directoryAbove(target), linkTarget(target));
  }
  return target;
}

/** `index.lock`: it keeps other writers out, tells the file system's time, and becomes the new index. */
export class IndexLock {
  /** By the file system's clock, which is the one that stamps the files. */
  private readonly takenAt: bigint;
  private readonly pidFile: TemporaryFile | undefined;

  private constructor(
    private readonly file: TemporaryFile,
    private readonly target: ByteString,
    namesHolder: boolean,
  ) {
    this.pidFile = namesHolder ? announceHolder(target) : undefined;
    this.takenAt = this.mtime();
  }

  /** The failure is returned, not thrown: it matters only if there turns out to be something to write. */
  static async take({ indexPath, config, context }: Repository): Promise<IndexLock | Failure> {
    const target = fileBehind(indexPath);
    const path = `${target}.lock`;
    const timeout = config.integer("core.indexlocktimeout") ?? DEFAULT_TIMEOUT_MS;
    const deadline = timeout < 0 ? Number.POSITIVE_INFINITY : steadyMilliseconds() + timeout;
    const namesHolder = config.boolean("core.lockfilepid") ?? false;
    for (let longest = 2; ; longest = Math.min(longest * 2, LONGEST_NAP_MS)) {
      try {
        return new IndexLock(TemporaryFile.create(path, 0o666), target, namesHolder);
      } catch (error) {
        if (systemCode(error) !== "EEXIST" || steadyMilliseconds() >= deadline)
          return lockFailure(path, error, () => (namesHolder ? describeHolder(target) : undefined));
      }
      // Random, so that waiting writers do not keep colliding.
      const nap = Math.min(Math.random() * longest, deadline - steadyMilliseconds());
      await context.pacer.unlessAborted(sleep(Math.max(nap, 1)));
    }
  }

  get path(): ByteString {
    return this.file.path;
  }

  get takenAtSeconds(): number {
    return secondsOf(this.takenAt);
  }

  /** Writes a byte, to see how the file system stamps it. */
  nowSeconds(): number {
    return secondsOf(this.stamp());
  }

  /**
   * Writes the new index, and returns the second in which it is dated. Build tools go by that date, so it is left
   * to the file system, and is later than that of anything touched before the lock was taken.
   */
  async write(pieces: readonly Buffer[], policy: WritePolicy): Promise<number> {
    let mtime = this.writing((descriptor) => {
      for (const piece of pieces) writeFully(descriptor, piece);
      ftruncateSync(
        descriptor,
        pieces.reduce((size, piece) => size + piece.length, 0),
      );
    });
    // A file system that keeps whole seconds is not waited for.
    for (
      let waited = 0;
      mtime <= this.takenAt && nanosecondsOf(mtime) > 0 && waited < LONGEST_TICK_MS;
      waited++
    ) {
      await sleep(1);
      mtime = this.stamp();
    }
    flushToDisk(policy, "index", this.file.descriptor);
    return secondsOf(mtime);
  }

  replaceIndex(policy: WritePolicy): void {
    applySharedPermissions(policy, this.path);
    this.pidFile?.discard();
    this.file.renameTo(this.target);
  }

  release(): void {
    this.pidFile?.discard();
    this.file.discard();
  }

  /** The byte is the one that an index starts with. */
  private stamp(): bigint {
    return this.writing((descriptor) => writeFully(descriptor, toBuffer(SIGNATURE[0])));
  }

  /** A file server may date a file only when it is closed, so each write has a descriptor of its own. */
  private writing(write: (descriptor: number) => void): bigint {
    const descriptor = openSync(osPath(this.path), "r+");
    try {
      const [ours, found] = [this.file.descriptor, descriptor].map(
        (each) => fstatSync(each, { bigint: true }).ino,
      );
      if (found !== ours) {
        this.file.disown();
        this.pidFile?.disown();
        throw new Failure("INDEX_LOCKED", `'${this.path}' was taken over by another process`, {
          path: this.path,
        });
      }
      write(descriptor);
    } finally {
      closeSync(descriptor);
    }
    return this.mtime();
  }

  private mtime(): bigint {
    return fstatSync(this.file.descriptor, { bigint: true }).mtimeNs;
  }
}
