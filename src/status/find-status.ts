import { type ByteString, compareBytes } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { inOrder, sideBySide } from "../base/side-by-side.js";
import { absent, type Changes, type FilePair, type FileSide } from "../diff/file-pair.js";
import { refineChanges } from "../diff/refine-changes.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { expandIfOnDisk } from "../index-state/sparse-index.js";
import { treeOfHead } from "../objects/revision.js";
import type { Pathspec } from "../paths/pathspec.js";
import { checkStatusSettings } from "../repository/config/startup-checks.js";
import { headCommit } from "../repository/refs/resolve.js";
import { expectFullScan } from "../stat/bulk-lstat.js";
import { walkedTreeOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { findUntracked, withoutReplacedFiles } from "../worktree/untracked.js";
import {
  configuredUntrackedMode,
  defaultIgnoreLevel,
  pairingOf,
  type StatusRequest,
  type UntrackedMode,
} from "./status-settings.js";
import { treeChanges } from "./tree-changes.js";
import { unstagedChanges } from "./unstaged-changes.js";
import { sideAt } from "./work-tree-sides.js";

/** A path that differs between HEAD and the index, between the index and the work tree, or both. */
export interface TrackedChange {
  readonly path: ByteString;
  staged?: FilePair;
  /** For a conflict, the comparison with our side if there is one. */
  unstaged?: FilePair;
  /** Stages 1 to 3, and the mode in the work tree. */
  conflict?: { readonly stages: readonly FileSide[]; readonly mode: number };
}

/** Each list is in the order of paths. */
export interface Status {
  readonly changes: TrackedChange[];
  readonly untracked: ByteString[];
  readonly ignored: ByteString[];
}

function stagesOf(entries: EntryTable, path: ByteString): FileSide[] {
  return [1, 2, 3]
    .map((stage) => entries.find(path, stage))
    .map((position) => (position < 0 ? absent(path) : sideAt(entries, position)));
}

function joinByPath(entries: EntryTable, staged: Changes, unstaged: Changes): TrackedChange[] {
  const byPath = new Map<ByteString, TrackedChange>();
  for (const [field, { pairs }] of [
    ["staged", staged],
    ["unstaged", unstaged],
  ] as const) {
    for (const pair of pairs) {
      const { path, mode } = pair.after;
      const change = byPath.get(path) ?? { path };
      if (pair.unmerged) change.conflict = { stages: stagesOf(entries, path), mode };
      else change[field] = pair;
      byPath.set(path, change);
    }
  }
  return [...byPath.values()].sort((left, right) => compareBytes(left.path, right.path));
}

async function findOthers(
  workspace: Workspace,
  pathspec: Pathspec,
  untracked: UntrackedMode,
  options: StatusRequest,
): Promise<Omit<Status, "changes">> {
  const { ignored = "no", isStrict, verify } = options;
  if (untracked === "no") return { untracked: [], ignored: [] };
  const tree = walkedTreeOf(workspace);
  const directories = untracked === "normal";
  const ignoredToo = ignored === "no" ? undefined : ignored;
  const found = await findUntracked(tree, {
    pathspec,
    directories,
    hideEmpty: directories,
    ignoredToo,
    isStrict: isStrict || verify !== undefined,
  });
  return {
    untracked: withoutReplacedFiles(tree.table, found.untracked),
    ignored: withoutReplacedFiles(tree.table, found.ignored),
  };
}

/** What `git status` finds. It takes no lock and writes nothing. */
export async function findStatus(
  workspace: Workspace,
  pathspec: Pathspec,
  options: StatusRequest,
): Promise<Status> {
  const { repository, workTree } = workspace;
  const { config } = repository;
  checkStatusSettings(repository);
  const { untracked = configuredUntrackedMode(config), ignoreSubmodules, verify, isStrict } = options;
  if (untracked === "no" && options.ignored === "matching")
    throw new Failure("INVALID_ARGUMENT", "Unsupported combination of ignored and untracked-files arguments");
  const pairing = pairingOf(config, options);
  const paired = async (changes: Promise<Changes>): Promise<Changes> => {
    const found = await changes;
    return found.pairs.some(({ before, unmerged }) => before.mode === 0 && !unmerged)
      ? refineChanges(workspace, found, pairing)
      : found;
  };
  const findStaged = (): Promise<Changes> => {
    const head = headCommit(repository);
    // A submodule's own setting does not hide what has been staged. Before the first commit, in git, nothing does.
    const ignored = head === undefined ? "dirty" : (ignoreSubmodules ?? "dirty");
    const find = (): Promise<Changes> =>
      paired(
        treeChanges(workspace, treeOfHead(workspace.objects, head), pathspec, {
          cached: true,
          verify,
          ignoreSubmodules: ignored,
        }),
      );
    return verify === "all" ? find() : workspace.recall(pathspec, ["staged", head, ignored, pairing], find);
  };
  const ignoreSubmodulesByDefault = defaultIgnoreLevel(config, untracked);
  const scanning = {
    verify,
    isStrict,
    refreshes: true,
    alwaysFindsDirt: true,
    ignoreSubmodules,
    ignoreSubmodulesByDefault,
  };
  if (pathspec.matchesEverything) expectFullScan(workspace);
  const { index } = workspace;
  expandIfOnDisk(index, workTree, () => workspace.objects);
  // The comparison with HEAD may expand a sparse index, which moves its entries.
  const [staged, others, unstaged] = await (index.sparse ? inOrder : sideBySide)(
    workspace.context.pacer,
    async () => findStaged(),
    () => findOthers(workspace, pathspec, untracked, options),
    () => paired(unstagedChanges(workspace, pathspec, scanning)),
  );
  return { changes: joinByPath(index.entries, staged, unstaged), ...others };
}
