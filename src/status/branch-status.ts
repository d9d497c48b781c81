import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { Ancestry, peel } from "../objects/ancestry.js";
import { type AheadBehind, countAheadBehind } from "../objects/divergence.js";
import { branchNameOf, followRef } from "../repository/refs/resolve.js";
import { findUpstream } from "../repository/refs/upstream-name.js";
import type { Workspace } from "../workspace/workspace.js";

export interface Upstream {
  /** Such as "origin/main". */
  readonly name: ByteString;
  /** "gone" if either side has no commit, and "different" if they differ and were not to be counted. */
  readonly distance: AheadBehind | "gone" | "different";
}

/** Where HEAD is, and how far from its upstream. */
export interface BranchFacts {
  /** The ref that HEAD leads to: "HEAD" itself if it is detached. */
  readonly ref: ByteString;
  /** Undefined unless that ref is a branch. */
  readonly name: ByteString | undefined;
  /** Undefined on an unborn branch. */
  readonly oid: ObjectId | undefined;
  readonly upstream: Upstream | undefined;
}

async function distanceBetween(
  { repository, objects, cache, context, standIn }: Workspace,
  tips: readonly (ObjectId | undefined)[],
  counts: boolean,
): Promise<Upstream["distance"]> {
  const [ours, theirs] = tips.map((oid) =>
    oid && objects.has(oid) ? peel(objects, oid, "commit") : undefined,
  );
  if ((tips[0] && !ours) || (tips[1] && !theirs)) standIn?.handOver("git may have a message about a branch");
  if (ours === undefined || theirs === undefined) return "gone";
  if (ours === theirs) return { ahead: 0, behind: 0 };
  if (!counts) return "different";
  const ancestry = new Ancestry(repository, objects);
  const count = async (): Promise<{ distance: AheadBehind; isMisdated: boolean }> => {
    let isMisdated = false;
    const onMisdated = (): void => {
      isMisdated = true;
    };
    const distance = await countAheadBehind(ancestry, ours, theirs, context.pacer, standIn && onMisdated);
    return { distance, isMisdated };
  };
  const key = (): string => JSON.stringify([ours, theirs, ancestry.alterations, standIn !== undefined]);
  const { distance, isMisdated } = await (cache?.historyResult(key(), count) ?? count());
  if (isMisdated) standIn?.handOver("git may miscount, since a commit is dated before its parent");
  return distance;
}

/** Without `counts`, no history is read. */
export async function findBranchFacts(workspace: Workspace, counts: boolean): Promise<BranchFacts> {
  const { repository } = workspace;
  const { name: ref, oid } = followRef(repository, "HEAD");
  const name = branchNameOf(ref);
  const found = name === undefined ? undefined : findUpstream(repository, name);
  const upstream = found && {
    name: found.name,
    distance: await distanceBetween(workspace, [oid, found.oid], counts),
  };
  return { ref, name, oid, upstream };
}
