import { type ByteString, compareBytes } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import { INTENT_TO_ADD } from "../index-format/entry.js";
import { type Child, childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { CachedTrees } from "../index-format/extensions/cache-tree.js";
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
  /** What the index has, if a sparse directory's entry stands for the path. */
  readonly inSparseDirectory?: TreeEntry;
}

/** Directories that the index knows to be the same tree are not opened, so the cost follows the changes. */
class TreeComparison {
  readonly differences: TreeDifference[] = [];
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
    if (!directory.isSubdirectory) return this.compareSparse(path, tree, this.entries.oid(start), depth);
    if (tree === undefined && depth > 0) return this.addAll(directory, depth);
    await pacer.descend();
    const inTree = this.childrenOfTree(path, tree, depth);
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
  }

  /** Everything in a directory that the tree lacks. Its paths may be too deep to recurse through. */
  private async addAll({ start, end }: Child, depth: number): Promise<void> {
    const { entries } = this;
    const { pacer } = this.workspace.context;
    for (let position = start, last = ""; position < end; position++) {
      const path = entries.path(position);
      if (path.endsWith("/")) await this.compareSparse(path, undefined, entries.oid(position), depth);
      else if (path !== last) this.add(path, undefined, position);
      last = path;
      if (position % 1024 === 0 && pacer.due()) await pacer.pause();
    }
  }

  /** A sparse directory's entry names a tree. Opening that leaves the index, and so every position, as it is. */
  private async compareSparse(
    path: ByteString,
    tree: ObjectId | undefined,
    staged: ObjectId | undefined,
    depth: number,
  ): Promise<void> {
    const { pacer } = this.workspace.context;
    if (tree === staged || !this.selected.overlaps(path)) return;
    await pacer.descend();
    const [inTree, inIndex] = [tree, staged].map((oid) => this.childrenOfTree(path, oid, depth));
    for (const key of new Set([...inTree.keys(), ...inIndex.keys()])) {
      const [theirs, ours] = [inTree.get(key), inIndex.get(key)];
      if (key.endsWith("/")) await this.compareSparse(key, theirs?.oid, ours?.oid, depth + 1);
      else if (theirs?.oid !== ours?.oid || theirs?.mode !== ours?.mode) this.add(key, theirs, -1, ours);
    }
  }

  /** By path, with a closing slash for a directory. */
  private childrenOfTree(
    path: ByteString,
    tree: ObjectId | undefined,
    depth: number,
  ): Map<ByteString, TreeEntry> {
    if (tree === undefined) return new Map();
    if (depth > DEEPEST_TREE) throw tooDeep(tree);
    return new Map(readTree(this.workspace.objects, tree, path).map((entry) => [sortKey(entry), entry]));
  }

  /** A conflict, or an entry that is only intended, is the same as nothing. */
  private isSame(position: number, { mode, oid }: TreeEntry): boolean {
    const { entries } = this;
    const isPlain = entries.stage(position) === 0 && !(entries.flags(position) & INTENT_TO_ADD);
    return isPlain && entries.mode(position) === mode && entries.oid(position) === oid;
  }

  private add(
    path: ByteString,
    inTree: TreeEntry | undefined,
    position: number,
    inSparseDirectory?: TreeEntry,
  ): void {
    const mode = position < 0 ? (inSparseDirectory ?? inTree)?.mode : this.entries.mode(position);
    if (this.pathspec.matches(path, isGitlink(mode ?? 0)))
      this.differences.push({ path, inTree, position, inSparseDirectory });
  }
}

/** In the order of paths. Undefined stands for the empty tree. */
export async function compareWithTree(
  workspace: Workspace,
  tree: ObjectId | undefined,
  pathspec: Pathspec,
  trustsCache = true,
): Promise<TreeDifference[]> {
  const comparison = new TreeComparison(workspace, pathspec, trustsCache);
  await comparison.compareDirectory(directoryIn(workspace.index.entries, ""), tree);
  return comparison.differences.sort((left, right) => compareBytes(left.path, right.path));
}

export function compareWithHead(workspace: Workspace, pathspec: Pathspec): Promise<TreeDifference[]> {
  const head = headCommit(workspace.repository);
  return workspace.cached(pathspec, ["differences", head], () =>
    compareWithTree(workspace, treeOfHead(workspace.objects, head), pathspec),
  );
}
