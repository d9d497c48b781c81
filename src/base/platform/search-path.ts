import { existsSync, realpathSync } from "node:fs";
import { type ByteString, osPath } from "../bytes.js";
import { PATH_MAX } from "./long-paths.js";

export function exists(path: ByteString): boolean {
  // No program can be run from a longer path.
  return path.length < PATH_MAX && existsSync(osPath(path));
}

/**
 * The first answer that `judge` gives for a file of this name in the folders, with its links resolved. The folders
 * must be absolute: a relative one would let a work tree bring a git of its own.
 */
export function searchFolders<T>(
  folders: readonly ByteString[],
  name: string,
  judge: (file: ByteString) => T | undefined,
): T | undefined {
  for (const folder of folders) {
    const file = `${folder}/${name}`;
    const answer = exists(file) ? judge(realpathSync.native(osPath(file), "latin1")) : undefined;
    if (answer !== undefined) return answer;
  }
  return undefined;
}
