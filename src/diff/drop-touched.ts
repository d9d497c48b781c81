import type { ByteString } from "../base/bytes.js";
import { Failure, systemCode } from "../base/errors.js";
import { lstatIfReachable } from "../base/files.js";
import type { ObjectId } from "../base/hash.js";
import { isGitlink, isRegular } from "../base/modes.js";
import { hashInBulk } from "../hashing/bulk-hash.js";
import { estimateBytes, hashPath } from "../hashing/hash-paths.js";
import { listOfPaths } from "../hashing/path-list.js";
import type { Workspace } from "../workspace/workspace.js";
import type { FilePair } from "./file-pair.js";

/* A file may differ from its entry's stat data, or from what is staged, and still have the old side's content. */

/** A smaller file is hashed sooner than the size of its blob is found. */
const LARGE_FILE = 1 << 20;

function differsInSize(workspace: Workspace, path: ByteString, blob: ObjectId): boolean {
  const file = lstatIfReachable(`${workspace.workTree}/${path}`);
  if (file === undefined || file.size < LARGE_FILE || !isRegular(file.mode)) return false;
  const { converter, objects } = workspace;
  return converter.plan(path) === undefined && objects.has(blob) && objects.info(blob).size !== file.size;
}

/** Only the file's content can tell whether the sides differ. */
function isInDoubt(workspace: Workspace, { before, after }: FilePair): boolean {
  if (before.oid === undefined || after.oid !== undefined) return false;
  return (
    before.mode === after.mode && !isGitlink(after.mode) && !differsInSize(workspace, after.path, before.oid)
  );
}

/** A file that may not be read, or keeps changing, cannot be called the same. */
async function hashIfReadable(workspace: Workspace, path: ByteString): Promise<ObjectId | undefined> {
  try {
    return (await hashPath(workspace, path))?.oid;
  } catch (error) {
    if (!(error instanceof Failure)) throw error;
    if (error.code === "FILE_CHANGED" || ["EACCES", "EPERM"].includes(systemCode(error.cause) ?? ""))
      return undefined;
    throw error;
  }
}

/** Leaves out the pairs whose file in the work tree is the same as their old side. */
export async function realChanges(workspace: Workspace, pairs: readonly FilePair[]): Promise<FilePair[]> {
  const doubted = pairs.filter((pair) => isInDoubt(workspace, pair));
  const paths = doubted.map(({ after }) => after.path);
  const hashes =
    paths.length > 1
      ? await hashInBulk(workspace, {
          paths: listOfPaths(paths),
          bytes: estimateBytes(workspace.workTree, paths),
          checksType: true,
          wantsStat: true,
          storing: false,
        })
      : undefined;
  const same = new Set<FilePair>();
  for (const [slot, pair] of doubted.entries()) {
    const oid = hashes?.file(slot)?.oid ?? (await hashIfReadable(workspace, paths[slot]));
    if (oid === pair.before.oid) same.add(pair);
  }
  return pairs.filter((pair) => !same.has(pair));
}

/** One of `realChanges` if there are any, with as little reading as possible. */
export async function firstRealChange(workspace: Workspace, pairs: readonly FilePair[]): Promise<FilePair[]> {
  const plain = pairs.find(({ before, after }) => before.mode !== after.mode || after.oid !== undefined);
  if (plain !== undefined) return [plain];
  const first = await realChanges(workspace, pairs.slice(0, 1));
  return first.length > 0 ? first : realChanges(workspace, pairs.slice(1));
}
