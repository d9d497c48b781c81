import { closeSync, constants, fstatSync, openSync, readFileSync, statSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure, ioFailure, isMissing, systemCode } from "../base/errors.js";
import { packageFile } from "../base/package-files.js";
import { platform } from "../base/platform/current.js";
import { O_PATH } from "../base/platform/long-paths.js";

/* Where the server of this user and this build is found. The twin of native/client/place.c. */

/** Both lead through a descriptor of the folder that was checked, and fit a socket's address however long its path is. */
export interface Place {
  readonly socket: string;
  readonly lock: string;
}

/** Every build or install makes the server's program anew, so its stat data tells one from another. */
export function buildStamp(): string | undefined {
  const stats = statSync(packageFile("dist/bundle/server.cjs"), { bigint: true, throwIfNoEntry: false });
  return stats && [stats.dev, stats.ino, stats.ctimeNs].map((number) => number.toString(16)).join("-");
}

function openFolder(path: ByteString): number | undefined {
  try {
    return openSync(osPath(path), O_PATH | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioFailure("unable to open", path, error);
  }
}

function isAnothers(folder: ByteString): boolean {
  try {
    return statSync(osPath(folder)).uid !== platform.userId();
  } catch (error) {
    return systemCode(error) === "EACCES";
  }
}

/** The folder in which the client makes the private one. After `su`, the variable may be that of the user before. */
export function runtimeFolder({ XDG_RUNTIME_DIR: given }: Environment): ByteString {
  return given?.startsWith("/") && !isAnothers(given) ? given : "/tmp";
}

/** Undefined if no client has made the folder yet. Its descriptor stays open. */
export function openPlace(env: Environment, stamp: string | undefined): Place | undefined {
  const path = `${runtimeFolder(env)}/tsgit-${platform.userId()}`;
  const folder = openFolder(path);
  if (folder === undefined) return undefined;
  const { uid, mode } = fstatSync(folder);
  if (uid !== platform.userId() || (mode & 0o077) !== 0)
    throw new Failure("IO_ERROR", `'${path}' is not private; remove it, or set XDG_RUNTIME_DIR`, { path });
  // No server can be in a folder that a umask has spoiled. The next client mends it.
  if ((mode & 0o700) !== 0o700) return void closeSync(folder);
  const stem = `/proc/self/fd/${folder}/${stamp}`;
  return { socket: `${stem}.sock`, lock: `${stem}.lock` };
}

/** The note of a start that is under way, or that failed without saying why. */
export const STARTING = "?";

/** The lock file holds `STARTING`, or the reason why the last start was given up. A server that listens empties it. */
export function readStartNote({ lock }: Place): { text: ByteString; writtenAt: number } | undefined {
  try {
    const text = readFileSync(lock, "latin1");
    return text === "" ? undefined : { text, writtenAt: statSync(lock).mtimeMs };
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioFailure("unable to read", lock, error);
  }
}
