import type { ByteString } from "../base/bytes.js";

/** The directory that holds a file or another directory: "" for the top, else with a closing slash. */
export function directoryAbove(path: ByteString): ByteString {
  return path.length < 2 ? "" : path.slice(0, path.lastIndexOf("/", path.length - 2) + 1);
}

export function withoutClosingSlash(path: ByteString): ByteString {
  return path.endsWith("/") ? path.slice(0, -1) : path;
}

/** For a path without a closing slash: whether `directoryAbove` would give `directory`. This makes no string. */
export function isDirectlyIn(directory: ByteString, path: ByteString): boolean {
  return path.startsWith(directory) && path.indexOf("/", directory.length) < 0;
}
