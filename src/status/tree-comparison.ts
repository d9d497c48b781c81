import { type ByteString, compareBytes } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import { INTENT_TO_ADD } from "../index-format/entry.js";
import { type Child, childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { CachedTrees } from "../index-format/extensions/cache-tree.js";
import { expandSparseIndex } from "../index-state/sparse-index.js";
import { treeOfHead } from "../objects/revision.js";
import { DEEPEST_TREE, readTree, sortKey, type TreeEntry, tooDeep } from "../objects/tree.js";
import type { Pathspec } from "../paths/pathspec.js";
import { PrefixSet } from "../paths/prefix-set.js";
import { headCommit } from "../repository/refs/resolve.js";
import type { Workspace } from "../workspace/workspace.js";

/** A path that the index has otherwise than a tree, or that only one of them has. */
export interface TreeDifference {
  readonly path: ByteString;
  readonly inTree: TreeEntry | undefined;
  /** Of its entry, at the lowest stage; -1 without one. */
  readonly position: number;
}

/** Directories that the index knows to be the same tree are not opened, so the cost follows the changes. */
class TreeComparison {
  readonly differences: TreeDifference[] = [];
  /** A directory entry differs, and only the files that it stands for can say how. */
  needsExpanding = false;
  private readonly entries: EntryTable;
  private readonly known: CachedTrees;
  private readonly selected: PrefixSet;

  constructor(
    private readonly workspace: Workspace,
    private readonly pathspec: Pathspec,
    trustsCache: boolean,
  ) {
    const { entries, cacheTree } = workspace.index;
    this.entries = entries;
    this.known = new CachedTrees(trustsCache ? cacheTree : undefined, entries.oidSize, workspace.native);
    this.selected = new PrefixSet(pathspec.literalPrefixes());
  }

  async compareDirectory(directory: Child, tree: ObjectId | undefined, depth = 0): Promise<void> {
    const { path, start, end } = directory;
    const { pacer } = this.workspace.context;
    if (
      !this.selected.overlaps(path) ||
      (tree !== undefined && tree === this.known.treeOf(path, end - start))
    )
      return;
    if (!directory.isSubdirectory) {
      this.needsExpanding ||= tree !== this.entries.oid(start);
      return;
    }
    if (tree !== undefined && depth > DEEPEST_TREE) throw tooDeep(tree);
    const inTree = new Map(
      tree === undefined
        ? []
        : readTree(this.workspace.objects, tree, path).map((entry) => [sortKey(entry), entry]),
    );
    for (const child of childrenOf(this.entries, directory)) {
      const theirs = inTree.get(child.path);
      inTree.delete(child.path);
      if (child.path.endsWith("/")) await this.compareDirectory(child, theirs?.oid, depth + 1);
      else if (theirs === undefined || !this.isSame(child.start, theirs))
        this.add(child.path, theirs, child.start);
    }
    for (const [key, entry] of inTree) {
      if (isDirectory(entry.mode))
        await this.compareDirectory(
          { path: key, start, end: start, isSubdirectory: true },
          entry.oid,
          depth + 1,
        );
      else this.add(key, entry, -1);
    }
    if (pacer.due()) await pacer.pause();
  }

  /** A conflict, or an entry that is only intended, is the same as nothing. */
  private isSame(position: number, { mode, oid }: TreeEntry): boolean {
    const { entries } = this;
    const isPlain = entries.stage(position) === 0 && !(entries.flags(position) & INTENT_TO_ADD);
    return isPlain && entries.mode(position) === mode && entries.oid(position) === oid;
  }

  private add(path: ByteString, inTree: TreeEntry | undefined, position: number): void {
    const isSubmodule = isGitlink(position < 0 ? (inTree?.mode ?? 0) : this.entries.mode(position));
    if (this.pathspec.matches(path, isSubmodule)) this.differences.push({ path, inTree, position });
  }
}

/** In the order of paths. Undefined stands for the empty tree. A sparse index may be expanded. */
export async function compareWithTree(
  workspace: Workspace,
  tree: ObjectId | undefined,
  pathspec: Pathspec,
  trustsCache = true,
): Promise<TreeDifference[]> {
  const { index } = workspace;
  const comparison = new TreeComparison(workspace, pathspec, trustsCache);
  await comparison.compareDirectory(directoryIn(index.entries, ""), tree);
  if (!comparison.needsExpanding)
    return comparison.differences.sort((left, right) => compareBytes(left.path, right.path));
  expandSparseIndex(index, workspace.objects);
  return compareWithTree(workspace, tree, pathspec, trustsCache);
}

export function compareWithHead(workspace: Workspace, pathspec: Pathspec): Promise<TreeDifference[]> {
  const head = headCommit(workspace.repository);
  return workspace.recall(pathspec, ["differences", head], () =>
    compareWithTree(workspace, treeOfHead(workspace.objects, head), pathspec),
  );
}
