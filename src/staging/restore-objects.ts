import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { hashPath } from "../hashing/hash-paths.js";
import type { IndexState } from "../index-state/index-state.js";
import type { StoredBytes, StoredFile } from "../objects/writing/unreferenced-objects.js";
import type { Workspace } from "../workspace/workspace.js";

/** Each round gives git another chance to remove what the last one stored. */
const ROUNDS = 3;

function namedObjects({ entries }: IndexState): Set<ObjectId> {
  return new Set(Array.from({ length: entries.count }, (_, position) => entries.oid(position)));
}

/** The index must name no object that `git prune` or `git repack` has taken since it was staged. */
export async function restoreLostObjects(workspace: Workspace): Promise<void> {
  const { index, newObjects, context } = workspace;
  for (let round = 0; ; round++) {
    const lost = await newObjects.findLost(() => workspace.objects.files, context.pacer);
    const needed = lost.length > 0 ? namedObjects(index) : undefined;
    // A directory entry may stand for a tree that holds any of them.
    const missing = lost.filter(({ oid }) => index.sparse || needed?.has(oid));
    if (missing.length === 0) return;
    workspace.forgetDirectories();
    for (const object of missing) {
      if (round === ROUNDS) throw removedByGit(object, "again and again");
      if ("bytes" in object) workspace.objectWriter.store(object.type, object.bytes);
      else await storeAgain(workspace, object);
    }
  }
}

async function storeAgain(workspace: Workspace, file: StoredFile): Promise<void> {
  const { objects, objectWriter } = workspace;
  if ((await hashPath(workspace, file.path, true))?.oid === file.oid) return;
  if (!objects.has(file.oid)) throw removedByGit(file, "and the file has changed since");
  objectWriter.store("blob", objects.readBlob(file.oid));
}

function removedByGit(object: StoredFile | StoredBytes, circumstance: string): Failure {
  const path = "path" in object ? object.path : undefined;
  const subject = `object ${object.oid}${path === undefined ? "" : ` for '${path}'`}`;
  return new Failure(
    "OBJECT_MISSING",
    `${subject} was pruned before the index could name it, ${circumstance}`,
    { path },
  );
}
