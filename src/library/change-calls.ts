import { type ByteString, isAscii, toText } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { type FilePair, percentOf, statusLetterOf } from "../diff/file-pair.js";
import { refineChanges } from "../diff/refine-changes.js";
import { headTree, requireRevision, treeOfRevision } from "../objects/revision.js";
import { branchPointTree } from "../status/branch-point.js";
import { findBranchFacts } from "../status/branch-status.js";
import { findStatus, treeChanges, unstagedChanges } from "../status/find-changes.js";
import { type PathStatus, statusByPath } from "../status/status-facts.js";
import { UNTRACKED_MODES } from "../status/status-settings.js";
import { pathspecFor } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { type Call, named } from "./boundary.js";
import {
  aBoolean,
  aDepth,
  anIgnoreLevel,
  aSignal,
  aText,
  oneOf,
  readOptions,
  SCOPE,
} from "./read-arguments.js";
import type {
  Abortable,
  BranchStatus,
  DiffFilesOptions,
  DiffIndexOptions,
  FileChange,
  StatusItem,
  StatusOptions,
  TreeChange,
} from "./types.js";

/* The calls that say what has changed. */

function changeOf(pair: FilePair): Omit<TreeChange, "newOid"> {
  const { before, after } = pair;
  return {
    ...named(after.path),
    status: statusLetterOf(pair) as TreeChange["status"],
    oldMode: before.mode,
    newMode: after.mode,
    oldOid: before.oid ?? null,
  };
}

function formerlyNamed(oldPath: ByteString): { oldPath: string; oldPathBytes?: Uint8Array } {
  const { path, pathBytes } = named(oldPath);
  return { oldPath: path, ...(pathBytes && { oldPathBytes: pathBytes }) };
}

function itemOf(facts: PathStatus): StatusItem {
  const { path, oldPath } = facts;
  if (isAscii(path) && oldPath === undefined) return facts;
  return { ...facts, ...named(path), ...(oldPath !== undefined && formerlyNamed(oldPath)) };
}

export function diffFiles(given?: DiffFilesOptions): Call<FileChange[]> {
  const {
    signal,
    pathspecs = [],
    ...options
  } = readOptions(given, { ...SCOPE, verify: aDepth, ignoreSubmodules: anIgnoreLevel });
  const run = async (workspace: Workspace): Promise<FileChange[]> => {
    const pathspec = pathspecFor(workspace, pathspecs, "everything");
    const { pairs } = await unstagedChanges(workspace, pathspec, { ...options, unmergedStage: 0 });
    return pairs.map(changeOf) as FileChange[];
  };
  return { signal, run };
}

async function treeFor(
  workspace: Workspace,
  revision: ByteString,
  mergeBase = false,
): Promise<ObjectId | undefined> {
  const { repository, objects } = workspace;
  // A hook must work for the first commit too.
  if (revision === "HEAD") return headTree(repository, objects);
  const oid = requireRevision(repository, objects, revision);
  const tree = treeOfRevision(objects, revision, oid);
  return mergeBase ? branchPointTree(workspace, oid) : tree;
}

export function diffIndex(treeish: string, given?: DiffIndexOptions): Call<TreeChange[]> {
  const revision = aText(treeish, "the tree-ish");
  const {
    signal,
    pathspecs = [],
    renames,
    mergeBase,
    ...options
  } = readOptions(given, {
    ...SCOPE,
    cached: aBoolean,
    mergeBase: aBoolean,
    renames: aBoolean,
    verify: aDepth,
    ignoreSubmodules: anIgnoreLevel,
  });
  const run = async (workspace: Workspace): Promise<TreeChange[]> => {
    const tree = await treeFor(workspace, revision, mergeBase);
    const found = await treeChanges(workspace, tree, pathspecFor(workspace, pathspecs, "everything"), {
      ...options,
      showsIntentToAdd: true,
    });
    const { pairs } = await refineChanges(workspace, found, { finds: renames ? "renames" : undefined });
    return pairs.map((pair) => ({
      ...changeOf(pair),
      newOid: pair.after.oid ?? null,
      ...(pair.relation && { ...formerlyNamed(pair.before.path), score: percentOf(pair) }),
    }));
  };
  return { signal, run };
}

export function status(given?: StatusOptions): Call<StatusItem[]> {
  const {
    signal,
    pathspecs = [],
    ignored,
    ...options
  } = readOptions(given, {
    ...SCOPE,
    untracked: oneOf(UNTRACKED_MODES),
    ignored: oneOf([true, false, "matching"]),
    renames: aBoolean,
    verify: aDepth,
    ignoreSubmodules: anIgnoreLevel,
  });
  const run = async (workspace: Workspace): Promise<StatusItem[]> => {
    const pathspec = pathspecFor(workspace, pathspecs, "everything");
    const found = await findStatus(workspace, pathspec, {
      ...options,
      ignored: ignored === true ? "traditional" : ignored || "no",
    });
    return statusByPath(found).map(itemOf);
  };
  return { signal, run };
}

export function branch(given?: Abortable): Call<BranchStatus> {
  const { signal } = readOptions(given, { signal: aSignal });
  const run = async (workspace: Workspace): Promise<BranchStatus> => {
    const { name, oid = null, upstream } = await findBranchFacts(workspace, true);
    return {
      name: name === undefined ? null : toText(name),
      oid,
      upstream: upstream === undefined ? null : toText(upstream.name),
      ...(typeof upstream?.distance === "object" ? upstream.distance : { ahead: null, behind: null }),
    };
  };
  return { signal, run };
}
