import { constants, fstatSync, openSync, statSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure, ioFailure, isMissing } from "../base/errors.js";
import { packageFile } from "../base/package-files.js";
import { platform } from "../base/platform/current.js";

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
    return openSync(osPath(path), constants.O_RDONLY | constants.O_DIRECTORY | constants.O_NOFOLLOW);
  } catch (error) {
    if (isMissing(error)) return undefined;
    throw ioFailure("unable to open", path, error);
  }
}

/** The folder in which the client makes the private one. */
export function runtimeFolder({ XDG_RUNTIME_DIR: given }: Environment): ByteString {
  return given?.startsWith("/") ? given : "/tmp";
}

/** Undefined if no client has made the folder yet. Its descriptor stays open. */
export function openPlace(env: Environment, stamp: string | undefined): Place | undefined {
  const path = `${runtimeFolder(env)}/tsgit-${platform.userId()}`;
  const folder = openFolder(path);
  if (folder === undefined) return undefined;
  const { uid, mode } = fstatSync(folder);
  if (uid !== platform.userId() || (mode & 0o077) !== 0)
    throw new Failure("IO_ERROR", `'${path}' is not private; remove it, or set XDG_RUNTIME_DIR`, { path });
  const stem = `/proc/self/fd/${folder}/${stamp}`;
  return { socket: `${stem}.sock`, lock: `${stem}.lock` };
}
