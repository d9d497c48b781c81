import type { ByteString } from "../base/bytes.js";
import { withoutClosingSlash } from "./directories.js";

/** `path` as seen from the directory `base`. Any ".." is left for the system, which knows of symbolic links. */
export function absolutePath(base: ByteString, path: ByteString): ByteString {
  return path.startsWith("/") ? path : `${withoutClosingSlash(base)}/${path}`;
}
