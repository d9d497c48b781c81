import { fstatSync, futimesSync, readlinkSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { describeCause, Failure, systemCode } from "../base/errors.js";
import { lstatIfExists, writeFully } from "../base/files.js";
import { TemporaryFile } from "../base/temporary-files.js";
import { absolutePath } from "../paths/absolute.js";
import { directoryAbove } from "../paths/directories.js";
import type { Repository } from "../repository/repository.js";
import { applySharedPermissions, flushToDisk, type WritePolicy } from "../repository/write-policy.js";

const DEFAULT_TIMEOUT_MS = 1000;
const LONGEST_LINK_CHAIN = 5;
const LONGEST_NAP_MS = 50;

function describeAge(milliseconds: number): string {
  const seconds = Math.max(Math.round(milliseconds / 1000), 0);
  const units = [
    ["day", 86_400],
    ["hour", 3600],
    ["minute", 60],
  ] as const;
  const [unit, length] = units.find(([, unitLength]) => seconds >= 2 * unitLength) ?? ["second", 1];
  const count = Math.floor(seconds / length);
  return `${count} ${unit}${count === 1 ? "" : "s"}`;
}

function lockFailure(path: ByteString, cause: unknown): Failure {
  const firstLine = `Unable to create '${path}': ${describeCause(cause)}`;
  if (systemCode(cause) !== "EEXIST") return new Failure("IO_ERROR", firstLine, { path, cause });
  const age = describeAge(Date.now() - (lstatIfExists(path)?.mtimeMs ?? Date.now()));
  const advice =
    `Another git process seems to be running in this repository: the lock is ${age} old.\n` +
    "If none is, one has crashed here, and removing the file lets you continue.\n" +
    "core.indexLockTimeout sets how many milliseconds to wait.";
  return new Failure("INDEX_LOCKED", `${firstLine}.\n\n${advice}`, { path, cause });
}

/** An index that is a symbolic link stays one: the file behind it is locked and replaced, as git does. */
function fileBehind(path: ByteString): ByteString {
  let target = path;
  for (let step = 0; step < LONGEST_LINK_CHAIN && lstatIfExists(target)?.isSymbolicLink(); step++) {
    target = absolutePath(directoryAbove(target), readlinkSync(osPath(target), "latin1"));
  }
  return target;
}

/** `index.lock`: it keeps other writers out, tells the file system's time, and becomes the new index. */
export class IndexLock {
  /** By the file system's clock, which is the one that stamps the files. */
  readonly takenAtSeconds: number;

  private constructor(
    private readonly file: TemporaryFile,
    private readonly target: ByteString,
  ) {
    this.takenAtSeconds = this.mtimeSeconds();
  }

  /** The failure is returned, not thrown: it matters only if there turns out to be something to write. */
  static async take({ indexPath, config, context }: Repository): Promise<IndexLock | Failure> {
    const target = fileBehind(indexPath);
    const path = `${target}.lock`;
    const timeout = config.integer("core.indexlocktimeout") ?? DEFAULT_TIMEOUT_MS;
    const deadline = timeout < 0 ? Number.POSITIVE_INFINITY : Date.now() + timeout;
    for (let longest = 2; ; longest = Math.min(longest * 2, LONGEST_NAP_MS)) {
      try {
        return new IndexLock(TemporaryFile.create(path, 0o666), target);
      } catch (error) {
        if (systemCode(error) !== "EEXIST" || Date.now() >= deadline) return lockFailure(path, error);
      }
      // Random, so that waiting writers do not keep colliding.
      const nap = Math.min(Math.random() * longest, deadline - Date.now());
      await context.pacer.unlessAborted(new Promise((resolve) => setTimeout(resolve, Math.max(nap, 1))));
    }
  }

  get path(): ByteString {
    return this.file.path;
  }

  /** Writes a byte, to see how the file system stamps it. */
  nowSeconds(): number {
    writeFully(this.file.descriptor, new Uint8Array(1), 0);
    return this.mtimeSeconds();
  }

  /** Puts the new index in place, dated no later than `mtimeSeconds`. */
  replaceIndex(pieces: readonly Buffer[], mtimeSeconds: number, policy: WritePolicy): void {
    const { descriptor, path } = this.file;
    for (const piece of pieces) writeFully(descriptor, piece);
    if (this.mtimeSeconds() > mtimeSeconds) futimesSync(descriptor, mtimeSeconds, mtimeSeconds);
    flushToDisk(policy, "index", descriptor);
    applySharedPermissions(policy, path);
    this.file.renameTo(this.target);
  }

  release(): void {
    this.file.discard();
  }

  private mtimeSeconds(): number {
    return Math.floor(fstatSync(this.file.descriptor).mtimeMs / 1000);
  }
}
