import { type ByteString, compareBytes, toBuffer } from "../base/bytes.js";
import { STRICT } from "../base/could-not-look.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink, isSymlink } from "../base/modes.js";
import { hashObject } from "../objects/object-id.js";
import { headTree } from "../objects/revision.js";
import type { TreeEntry } from "../objects/tree.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { literalPathspec, type Pathspec } from "../paths/pathspec.js";
import { canEnter, openNested, withoutGitDirectory } from "../repository/nested.js";
import { headCommit } from "../repository/refs/resolve.js";
import type { Workspace } from "../workspace/workspace.js";
import { requireMatchingParts } from "./hook-variables.js";
import { keptEntries, keptTree } from "./kept-entries.js";
import { findOverrides } from "./overrides.js";
import { PathFilter } from "./path-filter.js";
import { isSubmodule, refuseLink, requireVisible } from "./refusals.js";
import { type FingerprintScope, hasPatterns } from "./scope.js";
import { Snapshot } from "./snapshot.js";

/** Whether `tree` names what the scope keeps of HEAD. */
async function isAsCommitted(inner: Workspace, tree: ObjectId, scope: FingerprintScope): Promise<boolean> {
  const head = headTree(inner.repository, inner.objects);
  if (tree === head) return true;
  return (
    head !== undefined && Boolean(scope.exclude?.length) && tree === (await keptTree(inner, head, scope))
  );
}

/** A clean submodule stands as its commit, as in git. A dirty one stands as its own fingerprint, to follow its files. */
async function nameNested(
  outer: Workspace,
  path: ByteString,
  scope: FingerprintScope,
): Promise<ObjectId | undefined> {
  if (!canEnter(outer.repository, path, STRICT)) return undefined;
  const repository = openNested(outer.repository, path);
  if (repository === undefined)
    return isSubmodule(outer, path) ? nameStrayFiles(outer, path, scope) : undefined;
  return outer.inside(repository, async (inner) => {
    const [tree] = await keysOf(inner, [""], scope);
    if (scope.onlyIncluded && tree === repository.hash.emptyTreeId) return undefined;
    const oid = ((await isAsCommitted(inner, tree, scope)) && headCommit(repository)) || tree;
    const { hash } = outer.repository;
    return repository.hash === hash ? oid : hashObject(hash, "blob", toBuffer(oid));
  });
}

/** Nothing says which files of a submodule without its `.git` are tracked, so all count. Undefined if it has none. */
async function nameStrayFiles(
  outer: Workspace,
  path: ByteString,
  scope: FingerprintScope,
): Promise<ObjectId | undefined> {
  const repository = withoutGitDirectory(outer.repository, path);
  const [tree] = await outer.inside(repository, (inner) => keysOf(inner, [""], { ...scope, tracked: false }));
  return tree === repository.hash.emptyTreeId ? undefined : tree;
}

/** The patterns start at each of `directories`. */
async function snapshotOf(
  workspace: Workspace,
  pathspec: Pathspec,
  directories: readonly ByteString[],
  scope: FingerprintScope,
): Promise<Snapshot> {
  const filter = hasPatterns(scope) ? new PathFilter(workspace, directories, scope) : undefined;
  const kept = await keptEntries(workspace, pathspec, scope, filter);
  const overrides = await findOverrides(workspace, {
    pathspec,
    selection: kept.selection,
    seeksUntracked: !scope.tracked || Boolean(scope.include?.length),
    filter,
    nameNested: (path) => nameNested(workspace, path, filter?.scopeInside(path) ?? scope),
  });
  return new Snapshot(workspace, kept, overrides);
}

/**
 * The directories that can share a snapshot, outermost first. Patterns mean something else from a directory than from
 * one inside it, so with patterns those two cannot.
 */
function groupsOf(directories: readonly ByteString[], scope: FingerprintScope): ByteString[][] {
  const all = new Set(directories);
  if (!hasPatterns(scope)) return [[...all]];
  const groups: ByteString[][] = [];
  for (const directory of all) {
    let depth = 0;
    for (let at = directory; at !== ""; ) {
      at = withoutClosingSlash(directoryAbove(at));
      if (all.has(at)) depth++;
    }
    groups[depth] ??= [];
    groups[depth].push(directory);
  }
  return groups;
}

function holdsSparseDirectory({ index: { entries, sparse } }: Workspace, directory: ByteString): boolean {
  if (!sparse) return false;
  const { start, end } = entries.rangeOfPrefix(directory && `${directory}/`);
  for (let position = start; position < end; position++) if (isDirectory(entries.mode(position))) return true;
  return false;
}

async function keysOf(
  workspace: Workspace,
  directories: readonly ByteString[],
  scope: FingerprintScope,
): Promise<ObjectId[]> {
  const { emptyTreeId } = workspace.repository.hash;
  const dropsEntries = scope.onlyIncluded || Boolean(scope.exclude?.length);
  const all = dropsEntries && directories.some((path) => holdsSparseDirectory(workspace, path));
  workspace.expandSparseIndex({ all, paths: directories, onDisk: true });
  const oids = new Map<ByteString, ObjectId | undefined>();
  for (const group of groupsOf(directories, scope)) {
    const snapshot = await snapshotOf(workspace, literalPathspec(group), group, scope);
    for (const path of group) {
      const file = snapshot.fileAt(path);
      if (file !== undefined && isSymlink(file.mode)) refuseLink(path);
      oids.set(path, file?.oid ?? (await snapshot.treeOf(path && `${path}/`)));
      if (oids.get(path) === undefined) requireVisible(workspace, path, scope, "key");
    }
  }
  return directories.map((path) => oids.get(path) ?? emptyTreeId);
}

/**
 * The name of the tree that `git add -A` and `git write-tree` would give each directory, or of the blob that they would
 * give a file. The paths have no closing slash. Only new, stale and racy files are read.
 */
export async function fingerprintsOf(
  workspace: Workspace,
  paths: readonly ByteString[],
  scope: FingerprintScope,
): Promise<ObjectId[]> {
  requireMatchingParts(workspace);
  return keysOf(workspace, paths, scope);
}

/** The files that those trees would hold, in the order of paths. The patterns start at each of `directories`. */
export async function fingerprintedFiles(
  workspace: Workspace,
  pathspec: Pathspec,
  scope: FingerprintScope,
  directories: readonly ByteString[] = [""],
): Promise<TreeEntry[]> {
  requireMatchingParts(workspace);
  workspace.expandSparseIndex({ all: true });
  return (await snapshotOf(workspace, pathspec, directories, scope)).files();
}

/** The files that any of the directories' keys covers. Each must exist and not be ignored. */
export async function filesIn(
  workspace: Workspace,
  directories: readonly ByteString[],
  scope: FingerprintScope,
): Promise<TreeEntry[]> {
  const lists: TreeEntry[][] = [];
  for (const group of groupsOf(directories, scope)) {
    const files = await fingerprintedFiles(workspace, literalPathspec(group), scope, group);
    const occupied = new Set<ByteString>();
    for (const { path, mode } of files) {
      let above = isGitlink(mode) ? `${path}/` : directoryAbove(path);
      for (; above !== "" && !occupied.has(above); above = directoryAbove(above)) occupied.add(above);
    }
    const unoccupied = group.filter((path) => path !== "" && !occupied.has(`${path}/`));
    const listed = new Set(unoccupied.length > 0 ? files.map(({ path }) => path) : []);
    for (const path of unoccupied)
      requireVisible(workspace, path, scope, listed.has(path) ? "listed file" : "list");
    lists.push(files);
  }
  if (lists.length === 1) return lists[0];
  // Only a submodule can have two names. Each gets a line, since each is part of a key.
  const distinct = new Map(lists.flat().map((file) => [file.oid + file.path, file]));
  return [...distinct.values()].sort((left, right) => compareBytes(left.path, right.path));
}
