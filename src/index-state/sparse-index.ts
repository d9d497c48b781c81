import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink, MODE_DIRECTORY } from "../base/modes.js";
import { INTENT_TO_ADD, NO_STAT_DATA, SKIP_WORKTREE } from "../index-format/entry.js";
import { type Child, childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable, PositionRange } from "../index-format/entry-table.js";
import { addAncestors, invalidateCacheTree } from "../index-format/extensions/cache-tree.js";
import type { ObjectStore } from "../objects/object-store.js";
import { encodeTree, walkTree } from "../objects/tree.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { isValidIndexPath } from "../paths/valid-path.js";
import { type Repository, requireWorkTree } from "../repository/repository.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { IndexRebuilder, type IndexState } from "./index-state.js";
import { type Cone, sparseIndexCone } from "./sparse-cone.js";

/* In a sparse index, one entry "dir/" that names a tree stands for every file below a directory. */

/** Collapsing recurses by directory, so an index with a longer path is left full. */
const LONGEST_COLLAPSIBLE_PATH = 4096;

const ABSENT = { stage: 0, flags: SKIP_WORKTREE, stat: NO_STAT_DATA } as const;

/** The cached trees count entries, so those around a directory that changed form no longer hold. */
function forgetCachedTrees(index: IndexState, directories: ReadonlySet<ByteString>): void {
  if (index.cacheTree === undefined) return;
  const ancestors = new Set<ByteString>();
  for (const directory of directories) addAncestors(ancestors, directory);
  index.cacheTree = invalidateCacheTree(index.cacheTree, index.entries.oidSize, ancestors, {
    dropped: directories,
  });
}

/** Whether a directory entry stands for `path`. */
export function isInSparseDirectory({ sparse, entries }: IndexState, path: ByteString): boolean {
  if (!sparse) return false;
  const before = entries.lowerBound(`${path}/\0`) - 1;
  return before >= 0 && isDirectory(entries.mode(before)) && `${path}/`.startsWith(entries.path(before));
}

/** Replaces every directory entry with the files it stands for. Positions change. */
export function expandSparseIndex(index: IndexState, objects: ObjectStore): void {
  if (!index.sparse) return;
  const { entries } = index;
  const rebuilder = new IndexRebuilder(index);
  const expanded = new Set<ByteString>();
  for (let position = 0; position < entries.count; position++) {
    if (!isDirectory(entries.mode(position))) {
      rebuilder.keep(position, position + 1);
      continue;
    }
    const directory = entries.path(position);
    expanded.add(directory);
    for (const { path, mode, oid } of walkTree(objects, entries.oid(position), directory)) {
      if (!isValidIndexPath(path, mode, { protectNtfs: false, protectHfs: false })) {
        throw new Failure("INVALID_PATH", `invalid path '${path}' in the tree of '${directory}'`, { path });
      }
      rebuilder.add({ path, mode, oid, ...ABSENT });
    }
  }
  rebuilder.finish();
  forgetCachedTrees(index, expanded);
  index.sparse = false;
}

/** Which directory entries an operation must see as files. */
export interface SparseNeeds {
  readonly all?: boolean;
  /** Those that hold one of these paths. */
  readonly paths?: readonly ByteString[];
  /** Those that are on disk. Reading the index has opened these, unless `sparse.expectFilesOutsideOfPatterns` is set. */
  readonly onDisk?: boolean;
}

export function needsExpanding(repository: Repository, index: IndexState, needs: SparseNeeds): boolean {
  const { entries, sparse } = index;
  if (!sparse) return false;
  if (needs.all || needs.paths?.some((path) => isInSparseDirectory(index, path))) return true;
  if (!needs.onDisk) return false;
  const directories = new RealDirectories(requireWorkTree(repository));
  const isAbsent = (position: number): boolean =>
    !isDirectory(entries.mode(position)) || !directories.exists(entries.path(position));
  return !everyEntry({ start: 0, end: entries.count }, isAbsent);
}

/** Gives the name of a tree object, and stores the object if the index is to be written. */
export type TreeNamer = (tree: Buffer) => ObjectId;

function treeOf(entries: EntryTable, directory: Child, nameTree: TreeNamer): ObjectId {
  const children = Array.from(childrenOf(entries, directory), (child) => ({
    path: withoutClosingSlash(child.path),
    mode: child.isSubdirectory ? MODE_DIRECTORY : entries.mode(child.start),
    oid: child.isSubdirectory ? treeOf(entries, child, nameTree) : entries.oid(child.start),
  }));
  return nameTree(encodeTree(children, directory.path));
}

function everyEntry({ start, end }: PositionRange, holds: (position: number) => boolean): boolean {
  for (let position = start; position < end; position++) {
    if (!holds(position)) return false;
  }
  return true;
}

function collapse(index: IndexState, cone: Cone, nameTree: TreeNamer): void {
  const { entries } = index;
  const rebuilder = new IndexRebuilder(index);
  const collapsed = new Set<ByteString>();
  // A tree cannot say that a file is only intended.
  const isAbsent = (position: number): boolean =>
    (entries.flags(position) & (SKIP_WORKTREE | INTENT_TO_ADD)) === SKIP_WORKTREE &&
    !isGitlink(entries.mode(position));
  const visit = (directory: Child): void => {
    for (const child of childrenOf(entries, directory)) {
      if (!child.isSubdirectory) rebuilder.keep(child.start, child.end);
      else if (cone(child.path) || !everyEntry(child, isAbsent)) visit(child);
      else {
        rebuilder.add({
          path: child.path,
          mode: MODE_DIRECTORY,
          oid: treeOf(entries, child, nameTree),
          ...ABSENT,
        });
        collapsed.add(child.path);
      }
    }
  };
  visit(directoryIn(entries, ""));
  rebuilder.finish();
  forgetCachedTrees(index, collapsed);
  index.sparse = true;
}

/** Makes the index as sparse or as full as the settings ask. Positions change. */
export function matchSparsitySettings(
  repository: Repository,
  index: IndexState,
  objects: () => ObjectStore,
  nameTree: TreeNamer,
): void {
  const { entries } = index;
  const cone = index.split === undefined && entries.count > 0 ? sparseIndexCone(repository) : undefined;
  const isOrdinary = (position: number): boolean =>
    entries.stage(position) === 0 && entries.pathLength(position) <= LONGEST_COLLAPSIBLE_PATH;
  if (cone === undefined) {
    if (index.sparse) expandSparseIndex(index, objects());
  } else if (everyEntry({ start: 0, end: entries.count }, isOrdinary)) {
    // A directory that is on disk would be expanded again at the next read, with its stat data lost.
    const onDisk = repository.workTree === undefined ? undefined : new RealDirectories(repository.workTree);
    collapse(index, (directory) => cone(directory) || onDisk?.exists(directory) === true, nameTree);
  }
}
