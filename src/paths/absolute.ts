import { accessSync, constants } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { ioFailure } from "../base/errors.js";
import { realPath } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { directoryAbove, withoutClosingSlash } from "./directories.js";

/** `path` as seen from the directory `base`. Any ".." is left for the system, which knows of symbolic links. */
export function absolutePath(base: ByteString, path: ByteString): ByteString {
  return platform.anchored(path, base) ?? `${withoutClosingSlash(base)}/${platform.withSlashes(path)}`;
}

export function isAbsolute(path: ByteString): boolean {
  return platform.rootOf(path) !== "";
}

/** An absolute path as `realPath` spells it: only a root has a closing slash. */
export function trimmedDirectory(path: ByteString): ByteString {
  const root = platform.rootOf(path);
  return path.length <= root.length ? root : withoutClosingSlash(path);
}

/** Of an absolute path. Undefined at a root. */
export function parentDirectory(path: ByteString): ByteString | undefined {
  return path.length <= platform.rootOf(path).length ? undefined : trimmedDirectory(directoryAbove(path));
}

/** Where `cd path` would lead from `base`, without changing the process's directory. */
export function enterDirectory(base: ByteString, path: ByteString): ByteString {
  try {
    const target = `${absolutePath(base, path)}/`;
    accessSync(osPath(target), constants.X_OK);
    return realPath(target);
  } catch (cause) {
    throw ioFailure("cannot change to", path, cause);
  }
}
