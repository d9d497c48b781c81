import { existsSync, realpathSync } from "node:fs";
import { type ByteString, osPath } from "../bytes.js";

export function exists(path: ByteString): boolean {
  return existsSync(osPath(path));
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
