import {
  accessSync,
  constants,
  lstatSync,
  readdirSync,
  readlinkSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
  utimesSync,
  writeSync,
} from "node:fs";
import { type ByteString, fromBuffer, osPath } from "./bytes.js";
import { wallMilliseconds } from "./clock.js";
import { ioFailure, isMissing, isSystemFault, systemCode } from "./errors.js";
import { checkFileIsShared, isSharedProcess } from "./own-process.js";
import { platform } from "./platform/current.js";
import { readWholeFile } from "./whole-file.js";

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

/** Undefined if the path leads nowhere that can be reached. */
function unlessUnreachable<T>(action: string, path: ByteString, access: () => T): T | undefined {
  try {
    return access();
  } catch (error) {
    if (isSystemFault(error)) throw ioFailure(action, path, error);
    return undefined;
  }
}

/**
 * Follows symbolic links. A fault of the system is a failure, but a path that may not be looked at gives false. So
 * where "no" could hide a change, use `statIfExists`, for which only "not there" is absent.
 */
export function exists(path: ByteString): boolean {
  return unlessUnreachable("unable to stat", path, () => statSync(osPath(path), NO_THROW)) !== undefined;
}

export function lstatIfReachable(path: ByteString): Stats | undefined {
  return unlessUnreachable("unable to stat", path, () => lstatSync(osPath(path), NO_THROW));
}

export function isExecutable(path: ByteString): boolean {
  const check = (): boolean => {
    accessSync(osPath(path), constants.X_OK);
    return true;
  };
  return unlessUnreachable("unable to access", path, check) ?? false;
}

export function lstatIfExists(path: ByteString): Stats | undefined {
  return unlessMissing("unable to stat", path, () => lstatSync(osPath(path), NO_THROW));
}

/** Every file of settings or rules comes through here before it is read. */
export function statIfExists(path: ByteString): Stats | undefined {
  if (isSharedProcess()) {
    // Nearly always, this one look settles both questions.
    const stats = lstatIfExists(path);
    if (stats === undefined || stats.isFile() || stats.isDirectory()) return stats;
    checkFileIsShared(path);
  }
  return unlessMissing("unable to stat", path, () => statSync(osPath(path), NO_THROW));
}

/** In nanoseconds since 1970. A symbolic link is not followed. */
export function mtimeIfExists(path: ByteString): bigint | undefined {
  return unlessMissing("unable to stat", path, () => lstatSync(osPath(path), { ...NO_THROW, bigint: true }))
    ?.mtimeNs;
}

export function readFileIfExists(path: ByteString, largest?: number): Buffer | undefined {
  return statIfExists(path) && unlessMissing("unable to read", path, () => readWholeFile(path, largest));
}

/** The names in a folder. None if it is not there. */
export function namesIfExists(path: ByteString): ByteString[] {
  const list = (): ByteString[] => readdirSync(osPath(path), "latin1");
  return (statIfExists(path) && unlessMissing("unable to read", path, list)) ?? [];
}

/** Throws what `readlink` throws. */
export function linkTarget(path: ByteString): ByteString {
  // Deno ignores an encoding that is not in an object, and has no Latin-1 here.
  return fromBuffer(readlinkSync(osPath(path), { encoding: "buffer" }));
}

/** For an absolute path that leads somewhere, but is too long for `realpath`, or becomes so on the way. */
function resolveNameByName(path: ByteString): ByteString {
  let real = "";
  for (const name of path.split("/")) {
    if (name === "..") real = real.slice(0, real.lastIndexOf("/"));
    else if (name !== "" && name !== ".") {
      const next = `${real}/${name}`;
      const target = lstatSync(osPath(next)).isSymbolicLink() ? linkTarget(next) : undefined;
      if (target === undefined) real = next;
      else real = resolveNameByName(target.startsWith("/") ? target : `${real}/${target}`);
    }
  }
  return real;
}

/** Absolute, with symbolic links resolved. Throws what `realpath` throws. */
export function realPath(path: ByteString): ByteString {
  try {
    return platform.withSlashes(realpathSync.native(osPath(path), "latin1"));
  } catch (error) {
    if (systemCode(error) !== "ENAMETOOLONG" || platform.rootOf(path) !== "/") throw error;
    // This throws for a loop of links, which would be followed without end.
    statSync(osPath(path));
    return resolveNameByName(path) || "/";
  }
}

/** Undefined if the path leads nowhere that can be reached. */
export function realPathIfExists(path: ByteString): ByteString | undefined {
  return unlessUnreachable("unable to resolve", path, () => realPath(path));
}

/** Sets the file's times to now. False if it is gone or not ours to touch. */
export function touch(path: ByteString): boolean {
  if (isSharedProcess()) return false;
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
