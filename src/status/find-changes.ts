import type { ByteString } from "../base/bytes.js";
import { isStrict } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { sideBySide } from "../base/side-by-side.js";
import type { Changes } from "../diff/file-pair.js";
import type { PairingOptions } from "../diff/pairing/pair-files.js";
import { refineChanges } from "../diff/refine-changes.js";
import type { SparseNeeds } from "../index-state/sparse-index.js";
import { treeOfHead } from "../objects/revision.js";
import type { Pathspec } from "../paths/pathspec.js";
import { checkStatusSettings } from "../repository/config/startup-checks.js";
import { headCommit } from "../repository/refs/resolve.js";
import { requireWorkTree } from "../repository/repository.js";
import { expectFullScan } from "../stat/bulk-lstat.js";
import { ignoreRulesOf, walkedTreeOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { findUntracked, withoutReplacedFiles } from "../worktree/untracked.js";
import { joinByPath, type Status } from "./status-facts.js";
import {
  configuredUntrackedMode,
  defaultIgnoreLevel,
  pairingOf,
  type StatusRequest,
  type UntrackedMode,
} from "./status-settings.js";
import { type SubmoduleOptions, Submodules } from "./submodules.js";
import { collectTreeChanges, type TreeOptions } from "./tree-changes.js";
import { type CollectOptions, collectUnstaged } from "./unstaged-changes.js";

/* The three comparisons. They stand together because each looks into submodules, where it asks for their status. */

export function submodulesOf(workspace: Workspace, options: SubmoduleOptions = {}): Submodules {
  return new Submodules(workspace, options, findStatus);
}

function prepareIndex(
  workspace: Workspace,
  pathspec: Pathspec,
  { cached, verify, includesUnchanged, onDisk }: TreeOptions & SparseNeeds,
): void {
  if (includesUnchanged) workspace.standIn?.handOver("copies of unchanged files are not on the list");
  workspace.prepareToVerify(verify);
  if (!cached) requireWorkTree(workspace.repository);
  if (!cached && pathspec.matchesEverything) expectFullScan(workspace);
  if (verify === "all") workspace.index.verifyChecksum();
  workspace.expandSparseIndex({ all: verify === "all" || includesUnchanged, onDisk });
}

/** What differs between the index and the work tree. In the pair of an unchanged file, both sides are one object. */
export async function unstagedChanges(
  workspace: Workspace,
  pathspec: Pathspec,
  options: CollectOptions,
): Promise<Changes> {
  prepareIndex(workspace, pathspec, options);
  return collectUnstaged(workspace, pathspec, options, submodulesOf(workspace, options));
}

/** What differs between a tree and the work tree, as far as the index tracks it; or between the tree and the index. */
export async function treeChanges(
  workspace: Workspace,
  tree: ObjectId | undefined,
  pathspec: Pathspec,
  options: TreeOptions,
): Promise<Changes> {
  prepareIndex(workspace, pathspec, options);
  return collectTreeChanges(workspace, tree, pathspec, options, submodulesOf(workspace, options));
}

async function findOthers(
  workspace: Workspace,
  pathspec: Pathspec,
  untracked: UntrackedMode,
  options: StatusRequest,
): Promise<Omit<Status, "changes">> {
  const { ignored = "no" } = options;
  if (untracked === "no") return { untracked: [], ignored: [] };
  const tree = walkedTreeOf(
    workspace,
    STANDARD_EXCLUSIONS,
    ignoreRulesOf(workspace, STANDARD_EXCLUSIONS, options),
  );
  const directories = untracked === "normal";
  const ignoredToo = ignored === "no" ? undefined : ignored;
  const found = await findUntracked(tree, {
    pathspec,
    directories,
    hideEmpty: directories,
    ignoredToo,
    isStrict: isStrict(options),
  });
  return {
    untracked: withoutReplacedFiles(tree.table, found.untracked),
    ignored: withoutReplacedFiles(tree.table, found.ignored),
  };
}

function hasAdditions({ pairs }: Changes): boolean {
  return pairs.some(({ before, unmerged }) => before.mode === 0 && !unmerged);
}

async function withRenames(
  workspace: Workspace,
  changes: Changes,
  pairing: PairingOptions,
): Promise<Changes> {
  return hasAdditions(changes) ? refineChanges(workspace, changes, pairing) : changes;
}

/** What `git status` finds. It takes no lock and writes nothing. */
export async function findStatus(
  workspace: Workspace,
  pathspec: Pathspec,
  options: StatusRequest,
): Promise<Status> {
  const { repository } = workspace;
  requireWorkTree(repository);
  const { config } = repository;
  checkStatusSettings(repository);
  const { untracked = configuredUntrackedMode(config), ignoreSubmodules, verify } = options;
  if (untracked === "no" && options.ignored === "matching")
    throw new Failure("INVALID_ARGUMENT", "Unsupported combination of ignored and untracked-files arguments");
  const pairing = pairingOf(config, options);
  const findStaged = async (): Promise<Changes> => {
    const head = headCommit(repository);
    // A submodule's own setting does not hide what has been staged. Before the first commit, in git, nothing does.
    const ignored = head === undefined ? "dirty" : (ignoreSubmodules ?? "dirty");
    const key = ["staged", head, ignored];
    const staged = await workspace.cached(pathspec, key, () =>
      treeChanges(workspace, treeOfHead(workspace.objects, head), pathspec, {
        cached: true,
        verify,
        ignoreSubmodules: ignored,
      }),
    );
    const pair = (): Promise<Changes> => withRenames(workspace, staged, pairing);
    const { cache } = workspace;
    if (cache === undefined || pathspec.identity === undefined || !hasAdditions(staged)) return pair();
    // How alike two blobs are depends on whether they count as binary, which attributes and diff drivers decide.
    const settings = config.entries.filter(({ key }) => key.startsWith("diff."));
    const paths = (): ByteString[] => staged.pairs.map(({ after }) => after.path);
    const inputs = [pathspec.identity, key, pairing, settings, workspace.standIn !== undefined];
    return cache.attributeResult(JSON.stringify(inputs), paths, pair);
  };
  const scanning = {
    ...options,
    refreshes: true,
    alwaysFindsDirt: true,
    ignoreSubmodulesByDefault: defaultIgnoreLevel(config, untracked),
  };
  prepareIndex(workspace, pathspec, { verify, onDisk: true });
  const [staged, others, unstaged] = await sideBySide(
    workspace.context.pacer,
    findStaged,
    () => findOthers(workspace, pathspec, untracked, options),
    async () => withRenames(workspace, await unstagedChanges(workspace, pathspec, scanning), pairing),
  );
  return { changes: joinByPath(workspace.index.entries, staged, unstaged), ...others };
}
