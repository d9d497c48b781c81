import { type ByteString, toBuffer } from "../base/bytes.js";
import { STRICT } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { isGitlink } from "../base/modes.js";
import { hashObject } from "../objects/object-id.js";
import { headTree } from "../objects/revision.js";
import type { TreeEntry } from "../objects/tree.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { literalPathspec, type Pathspec } from "../paths/pathspec.js";
import { isValidIndexPath } from "../paths/valid-path.js";
import { canEnter, holdsRepository, openNested, withoutGitDirectory } from "../repository/nested.js";
import { headCommit } from "../repository/refs/resolve.js";
import { selectByPathspec } from "../workspace/selection.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { type FingerprintScope, findOverrides } from "./overrides.js";
import { type NamedTrees, Snapshot } from "./snapshot.js";

/** A clean submodule stands as its commit, as in git. A dirty one stands as its own fingerprint, to follow its files. */
async function nameNested(
  outer: Workspace,
  path: ByteString,
  options: FingerprintScope,
): Promise<ObjectId | undefined> {
  if (!canEnter(outer.repository, path, STRICT)) return undefined;
  const repository = openNested(outer.repository, path);
  if (repository === undefined) return isSubmodule(outer, path) ? nameStrayFiles(outer, path) : undefined;
  return outer.inside(repository, async (inner) => {
    const [tree] = await fingerprintsOf(inner, [""], options);
    const oid = (tree === headTree(repository, inner.objects) && headCommit(repository)) || tree;
    const { hash } = outer.repository;
    return repository.hash === hash ? oid : hashObject(hash, "blob", toBuffer(oid));
  });
}

/** Nothing says which files of a submodule without its `.git` are tracked, so all count. Undefined if it has none. */
async function nameStrayFiles(outer: Workspace, path: ByteString): Promise<ObjectId | undefined> {
  const repository = withoutGitDirectory(outer.repository, path);
  const [tree] = await outer.inside(repository, (inner) => fingerprintsOf(inner, [""], {}));
  return tree === repository.hash.emptyTreeId ? undefined : tree;
}

function isSubmodule({ index: { entries } }: Workspace, path: ByteString): boolean {
  const { start, end } = entries.rangeOfPath(path);
  for (let position = start; position < end; position++) if (isGitlink(entries.mode(position))) return true;
  return false;
}

async function snapshotOf(
  workspace: Workspace,
  pathspec: Pathspec,
  options: FingerprintScope,
): Promise<Snapshot> {
  const overrides = await findOverrides(workspace, pathspec, options, (path) =>
    nameNested(workspace, path, options),
  );
  const trees = await workspace.cached(
    literalPathspec([]),
    ["trees"],
    async (): Promise<NamedTrees> => new Map(),
  );
  return new Snapshot(workspace, overrides, trees);
}

/** A key for a misspelled or ignored directory would never change. */
function requireVisibleDirectory(workspace: Workspace, path: ByteString, { onGone }: FingerprintScope): void {
  const refuse = (problem: string): never => {
    throw new Failure("INVALID_PATH", `'${path}' ${problem}`, { path });
  };
  if (path === "") return;
  if (onGone && workspace.directories.obstacleTo(`${path}/`)) return void onGone(path);
  if (
    workspace.directories.obstacleTo(`${path}/`) ||
    !isValidIndexPath(path, 0, { protectNtfs: false, protectHfs: false })
  )
    refuse("is not a directory of the work tree");
  for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
    const name = withoutClosingSlash(above);
    if (isSubmodule(workspace, name) || holdsRepository(`${workspace.workTree}/${name}`))
      refuse(`is inside the repository at '${above}'; ask there`);
  }
  if (ignoreRulesOf(workspace).isIgnored(path, true)) refuse("is ignored, and has no tracked file");
}

/**
 * The name of the tree that `git add -A` and `git write-tree` would give each directory, which has no closing slash.
 * Only new, stale and racy files are read.
 */
export async function fingerprintsOf(
  workspace: Workspace,
  directories: readonly ByteString[],
  options: FingerprintScope,
): Promise<ObjectId[]> {
  const { repository } = workspace;
  workspace.expandSparseIndex({ paths: directories, onDisk: true });
  const snapshot = await snapshotOf(workspace, literalPathspec(directories), options);
  const oids: ObjectId[] = [];
  for (const path of directories) {
    const file = snapshot.fileAt(path);
    const oid = file
      ? isGitlink(file.mode)
        ? file.oid
        : undefined
      : await snapshot.treeOf(path && `${path}/`);
    if (oid === undefined) requireVisibleDirectory(workspace, path, options);
    oids.push(oid ?? repository.hash.emptyTreeId);
  }
  return oids;
}

/** The files that those trees would hold, in the order of paths. */
export async function fingerprintedFiles(
  workspace: Workspace,
  pathspec: Pathspec,
  options: FingerprintScope,
): Promise<TreeEntry[]> {
  workspace.expandSparseIndex({ all: true });
  const snapshot = await snapshotOf(workspace, pathspec, options);
  return snapshot.files(await selectByPathspec(workspace, pathspec));
}

/** `fingerprintedFiles` for directories, which are checked as for `fingerprintsOf`. */
export async function filesIn(
  workspace: Workspace,
  directories: readonly ByteString[],
  options: FingerprintScope,
): Promise<TreeEntry[]> {
  const files = await fingerprintedFiles(workspace, literalPathspec(directories), options);
  const occupied = new Set<ByteString>();
  for (const { path, mode } of files) {
    let above = isGitlink(mode) ? `${path}/` : directoryAbove(path);
    for (; above !== "" && !occupied.has(above); above = directoryAbove(above)) occupied.add(above);
  }
  for (const directory of directories)
    if (!occupied.has(`${directory}/`)) requireVisibleDirectory(workspace, directory, options);
  return files;
}
