import { accessSync, constants, realpathSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { describeCause, Failure } from "../base/errors.js";
import { withoutClosingSlash } from "./directories.js";

/** `path` as seen from the directory `base`. Any ".." is left for the system, which knows of symbolic links. */
export function absolutePath(base: ByteString, path: ByteString): ByteString {
  return path.startsWith("/") ? path : `${withoutClosingSlash(base)}/${path}`;
}

/** Where `cd path` would lead from `base`, without changing the process's directory. */
export function enterDirectory(base: ByteString, path: ByteString): ByteString {
  try {
    const target = osPath(`${absolutePath(base, path)}/`);
    accessSync(target, constants.X_OK);
    return realpathSync.native(target, "latin1");
  } catch (cause) {
    throw new Failure("IO_ERROR", `cannot change to '${path}': ${describeCause(cause)}`, { path, cause });
  }
}
