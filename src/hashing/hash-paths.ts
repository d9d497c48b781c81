import { lstatSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { isRegular, isSymlink } from "../base/modes.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Workspace } from "../workspace/workspace.js";
import { hashInBulk } from "./bulk-hash.js";
import { hashFile } from "./hash-file.js";
import { listOfPaths } from "./path-list.js";
import type { HashedFile } from "./regular-file.js";

/** A file that shrinks or is replaced as it is read gets this many tries. */
const ATTEMPTS = 3;
/** A few files show well enough whether a batch is worth starting workers for. */
const FILES_SAMPLED = 32;

export async function retryingOnChange<T>(read: () => Promise<T>): Promise<T> {
  for (let attempt = 1; ; attempt++) {
    try {
      return await read();
    } catch (error) {
      if (!(error instanceof Failure) || error.code !== "FILE_CHANGED" || attempt === ATTEMPTS) throw error;
    }
  }
}

export function estimateBytes(workTree: ByteString, paths: readonly ByteString[]): number {
  const stride = Math.ceil(paths.length / FILES_SAMPLED);
  let sampled = 0;
  for (let place = 0; place < paths.length; place += stride) {
    try {
      sampled += lstatSync(osPath(`${workTree}/${paths[place]}`), { throwIfNoEntry: false })?.size ?? 0;
    } catch {
      // Hashing the file will report it.
    }
  }
  return sampled * stride;
}

/** Undefined unless a file or a link is at the path. */
export function hashPath(
  workspace: Workspace,
  path: ByteString,
  storing = false,
): Promise<HashedFile | undefined> {
  return retryingOnChange(async () => {
    const mode = workspace.directories.obstacleTo(path) ? 0 : (lstatPath(workspace, path)?.mode ?? 0);
    return isRegular(mode) || isSymlink(mode) ? hashFile(workspace, path, mode, storing) : undefined;
  });
}

/** `hashPath` for many, on all cores. None may have a symbolic link on the way to it. */
export async function hashPaths(
  workspace: Workspace,
  paths: readonly ByteString[],
): Promise<(HashedFile | undefined)[]> {
  const request = { paths: listOfPaths(paths), checksType: true, wantsStat: true, storing: false };
  const hashes =
    paths.length > 1
      ? await hashInBulk(workspace, { ...request, bytes: estimateBytes(workspace.workTree, paths) })
      : undefined;
  const files: (HashedFile | undefined)[] = [];
  for (const [slot, path] of paths.entries())
    files.push(hashes?.file(slot) ?? (await hashPath(workspace, path)));
  return files;
}
