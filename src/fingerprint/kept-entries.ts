import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import { hashObject } from "../objects/object-id.js";
import { DEEPEST_TREE, encodeTree, readTree, type TreeEntry, tooDeep } from "../objects/tree.js";
import { directoryAbove } from "../paths/directories.js";
import { literalPathspec, type Pathspec } from "../paths/pathspec.js";
import { type Memo, newMemo } from "../workspace/cache.js";
import { type Selection, selectByPathspec, selectedPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { PathFilter } from "./path-filter.js";
import type { FingerprintScope } from "./scope.js";

/* What a scope keeps of the index, and of a stored tree. No file is looked at. */

/** By directory. Undefined for one that holds no file. */
export type NamedTrees = Memo<ObjectId | undefined>;

export interface KeptEntries {
  /** The entries to compare with their files. */
  readonly selection: Selection | undefined;
  /** 1 at the position of each entry that is left out, and the directories above those. */
  readonly leftOut?: { readonly entries: Uint8Array; readonly directories: ReadonlySet<ByteString> };
  /** The trees of the kept entries, as far as they have been named. Snapshots share them. */
  readonly trees: NamedTrees;
}

type SiftedEntries = Omit<KeptEntries, "trees">;

export async function keptEntries(
  workspace: Workspace,
  pathspec: Pathspec,
  { exclude = [], onlyIncluded }: FingerprintScope,
  filter: PathFilter | undefined,
): Promise<KeptEntries> {
  const selection = await selectByPathspec(workspace, pathspec);
  if (filter === undefined || (exclude.length === 0 && !onlyIncluded))
    return { selection, trees: workspace.memo(literalPathspec([]), ["trees"]) };
  const sift = (): Promise<SiftedEntries> => siftEntries(workspace, selection, filter);
  // What is included depends on the ignore rules, whose change a cached result outlives.
  if (onlyIncluded) return { ...(await sift()), trees: newMemo() };
  const kept = await workspace.cached(pathspec, ["kept", filter.identity], sift);
  return { ...kept, trees: workspace.memo(pathspec, ["kept trees", filter.identity]) };
}

async function siftEntries(
  { index: { entries }, context: { pacer } }: Workspace,
  selection: Selection | undefined,
  filter: PathFilter,
): Promise<SiftedEntries> {
  const leftOut = { entries: new Uint8Array(entries.count), directories: new Set<ByteString>() };
  const toCompare: number[] = [];
  for (const position of selectedPositions(entries, selection)) {
    const path = entries.path(position);
    const isSubmodule = isGitlink(entries.mode(position));
    const isLeftOut = filter.leavesOut(path, isSubmodule);
    // A file that counts may have taken the place of a submodule that does not.
    if (!isLeftOut || (isSubmodule && !filter.leavesOut(path, false))) toCompare.push(position);
    if (isLeftOut) {
      leftOut.entries[position] = 1;
      for (let above = directoryAbove(path); !leftOut.directories.has(above); above = directoryAbove(above))
        leftOut.directories.add(above);
    }
    if (position % 1024 === 0 && pacer.due()) await pacer.pause();
  }
  return { selection: Uint32Array.from(toCompare), leftOut };
}

/** The name that a commit's tree would have without the excluded files. */
export function keptTree(
  workspace: Workspace,
  root: ObjectId,
  { exclude, top }: FingerprintScope,
): Promise<ObjectId> {
  const { objects, repository, context } = workspace;
  const filter = new PathFilter(workspace, [""], { exclude, top });
  const sift = async (
    tree: ObjectId,
    directory: ByteString,
    depth: number,
  ): Promise<ObjectId | undefined> => {
    if (depth > DEEPEST_TREE) throw tooDeep(root);
    await context.pacer.descend();
    const children: TreeEntry[] = [];
    for (const entry of readTree(objects, tree, directory)) {
      const { path, mode } = entry;
      if (filter.leavesOut(path, isDirectory(mode) || isGitlink(mode))) continue;
      const oid = isDirectory(mode) ? await sift(entry.oid, `${path}/`, depth + 1) : entry.oid;
      if (oid !== undefined) children.push({ path, mode, oid });
    }
    return children.length === 0
      ? undefined
      : hashObject(repository.hash, "tree", encodeTree(children, directory));
  };
  return workspace.cached(
    literalPathspec([]),
    ["kept tree", root, filter.identity],
    async () => (await sift(root, "", 1)) ?? repository.hash.emptyTreeId,
  );
}
