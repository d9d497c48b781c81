import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { Ancestry, peel } from "../objects/ancestry.js";
import { findMergeBases } from "../objects/divergence.js";
import { headCommit } from "../repository/refs/resolve.js";
import type { Workspace } from "../workspace/workspace.js";

const SHALLOW_ADVICE =
  "this clone is shallow, and may lack the commit where the branches part; " +
  "fetch more with 'git fetch --deepen=<count>' or 'git fetch --unshallow'";

function refuse(summary: ByteString, ...reasons: ByteString[]): never {
  throw new Failure("INVALID_ARGUMENT", summary, { reasons });
}

/** `--merge-base`: the tree of the one commit where the histories of HEAD and `other` part. */
export async function branchPointTree(workspace: Workspace, other: ObjectId): Promise<ObjectId> {
  const { repository, objects, cache, context } = workspace;
  const head = headCommit(repository) ?? refuse("unable to get HEAD", "the branch has no commits yet");
  const [ours, theirs] = [head, other].map(
    (oid) => peel(objects, oid, "commit") ?? refuse("--merge-base only works with commits"),
  );
  const ancestry = new Ancestry(repository, objects);
  const find = (): Promise<readonly ObjectId[]> => findMergeBases(ancestry, ours, theirs, context.pacer);
  const key = JSON.stringify(["merge bases", ours, theirs, ancestry.alterations]);
  const bases = await (cache ? cache.historyResult(key, find) : find());
  if (bases.length !== 1) {
    const problem = bases.length === 0 ? "no merge base found" : "multiple merge bases found";
    refuse(problem, ...(ancestry.isShallow ? [SHALLOW_ADVICE] : []));
  }
  return peel(objects, bases[0], "tree") ?? refuse("--merge-base only works with commits");
}
