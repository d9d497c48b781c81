import {
  type Dirent,
  lstatSync,
  readdirSync,
  readFileSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
  utimesSync,
  writeSync,
} from "node:fs";
import { type ByteString, osPath, toBuffer } from "./bytes.js";
import { wallMilliseconds } from "./clock.js";
import { ioFailure, isMissing, isSystemFault } from "./errors.js";
import { platform } from "./platform/current.js";

/** One system call moves less than 2 GiB. */
const LARGEST_TRANSFER = 1 << 30;
// Building the exception for a missing file costs ten times the system call.
const NO_THROW = { throwIfNoEntry: false } as const;

function unlessMissing<T>(action: string, path: ByteString, access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioFailure(action, path, error);
  }
}

export function lstatIfExists(path: ByteString): Stats | undefined {
  return unlessMissing("unable to stat", path, () => lstatSync(osPath(path), NO_THROW));
}

export function statIfExists(path: ByteString): Stats | undefined {
  return unlessMissing("unable to stat", path, () => statSync(osPath(path), NO_THROW));
}

/** In nanoseconds since 1970. A symbolic link is not followed. */
export function mtimeIfExists(path: ByteString): bigint | undefined {
  return unlessMissing("unable to stat", path, () => lstatSync(osPath(path), { ...NO_THROW, bigint: true }))
    ?.mtimeNs;
}

export function readFileIfExists(path: ByteString): Buffer | undefined {
  return statIfExists(path) && unlessMissing("unable to read", path, () => readFileSync(osPath(path)));
}

/** Absolute, with symbolic links resolved. Throws what `realpath` throws. */
export function realPath(path: ByteString): ByteString {
  return platform.withSlashes(realpathSync.native(osPath(path), "latin1"));
}

/** Undefined if the path leads nowhere that can be reached. */
export function realPathIfExists(path: ByteString): ByteString | undefined {
  try {
    return realPath(path);
  } catch (error) {
    if (isSystemFault(error)) throw ioFailure("unable to resolve", path, error);
    return undefined;
  }
}

/** The names are byte strings. Throws what `readdir` throws. */
export function readDirectory(path: ByteString): Dirent[] {
  // Where the file system gives no types, Node looks them up by name, and only a Buffer keeps a name intact.
  const found = readdirSync(toBuffer(path), { withFileTypes: true, encoding: "buffer" });
  return found.map((entry) => Object.assign(entry, { name: entry.name.toString("latin1") }));
}

/** Sets the file's times to now. False if it is gone or not ours to touch. */
export function touch(path: ByteString): boolean {
  try {
    const now = wallMilliseconds() / 1000;
    utimesSync(osPath(path), now, now);
    return true;
  } catch {
    return false;
  }
}

/** Fills `target` from `position` on, and returns how much arrived before the file ended. */
export function readFully(descriptor: number, target: Uint8Array, position: number): number {
  let filled = 0;
  while (filled < target.length) {
    const wanted = Math.min(target.length - filled, LARGEST_TRANSFER);
    const count = readSync(descriptor, target, filled, wanted, position + filled);
    if (count === 0) break;
    filled += count;
  }
  return filled;
}

/** Without a `position`, writes where the last such write ended. */
export function writeFully(descriptor: number, bytes: Uint8Array, position?: number): void {
  for (let written = 0; written < bytes.length; ) {
    const length = Math.min(bytes.length - written, LARGEST_TRANSFER);
    written += writeSync(
      descriptor,
      bytes,
      written,
      length,
      position === undefined ? null : position + written,
    );
  }
}
