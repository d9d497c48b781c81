import { isGitlink } from "../base/modes.js";
import { INTENT_TO_ADD } from "../index-format/entry.js";
import { expandSparseIndex } from "../index-state/sparse-index.js";
import type { Pathspec } from "../paths/pathspec.js";
import { CLEAN, type Finding } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { selectByPathspec } from "../stat/selection.js";
import type { IgnoreSubmodules } from "../stat/submodule-settings.js";
import { Submodules } from "../stat/submodules.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import type { Workspace } from "../stat/workspace.js";
import type { FilePair, FileSide } from "./file-pair.js";

const OUR_STAGE = 2;

export interface CollectOptions {
  readonly pathspec: Pathspec;
  readonly verify?: "verify" | "all";
  /** The side of a conflict that is compared with the work tree; 0 for none. */
  readonly unmergedStage?: number;
  /** An intent-to-add entry counts as an empty file, not as an absent one. */
  readonly showsIntentToAdd?: boolean;
  /** Overrides each submodule's own setting. */
  readonly ignoreSubmodules?: IgnoreSubmodules;
  /** Look into a submodule's work tree even when its commit already shows a change. */
  readonly alwaysFindsDirt?: boolean;
}

function absent(path: string): FileSide {
  return { path, mode: 0, oid: undefined };
}

async function pairOf(
  workspace: Workspace,
  submodules: Submodules,
  finding: Finding,
  options: CollectOptions,
): Promise<FilePair | undefined> {
  const { entries } = workspace.index;
  const { position, verdict } = finding;
  if (verdict === CLEAN && !isGitlink(entries.mode(position))) return undefined;
  const path = entries.path(position);
  const before = { path, mode: entries.mode(position), oid: entries.oid(position) };
  const mode = workTreeMode(workspace, finding);
  const ignored = isGitlink(before.mode) ? submodules.ignoredIn(path) : "none";
  if (ignored === "all") return undefined;
  if (mode === 0) return { before, after: absent(path) };
  if (entries.flags(position) & INTENT_TO_ADD && !options.showsIntentToAdd) {
    return { before: absent(path), after: { path, mode, oid: undefined } };
  }
  const looksInside =
    isGitlink(before.mode) && isGitlink(mode) && (verdict === CLEAN || options.alwaysFindsDirt);
  const dirt = looksInside ? await submodules.dirtOf(path, ignored) : undefined;
  if (verdict === CLEAN && dirt === undefined) return undefined;
  return { before, after: { path, mode, oid: verdict === CLEAN ? before.oid : undefined, dirt } };
}

/** What differs between the index and the work tree, in index order. */
export async function collectChanges(workspace: Workspace, options: CollectOptions): Promise<FilePair[]> {
  const { index, context } = workspace;
  const { verify, unmergedStage = OUR_STAGE } = options;
  if (verify === "all") expandSparseIndex(index, workspace.objects);
  const { entries } = index;
  const selection = await selectByPathspec(entries, options.pathspec, context.pacer);
  const findings = await scanEntries(workspace, {
    depth: verify ?? "stat",
    selection,
    comparesUnmerged: true,
  });
  const submodules = new Submodules(workspace, { ignore: options.ignoreSubmodules, verify });
  const pairs: FilePair[] = [];
  let lastConflict: string | undefined;
  for (const finding of findings) {
    const { position, verdict } = finding;
    const stage = entries.stage(position);
    if (verdict === CLEAN && stage === 0 && !isGitlink(entries.mode(position))) continue;
    if (verdict.kind === "inaccessible") {
      // A check that is asked for the truth must not pass over a file that it could not see.
      if (verify !== undefined) throw verdict.failure;
      context.warn(verdict.failure.summary);
      continue;
    }
    if (stage > 0 && entries.path(position) !== lastConflict) {
      const path = entries.path(position);
      pairs.push({
        before: absent(path),
        after: { path, mode: workTreeMode(workspace, finding), oid: undefined },
        unmerged: true,
      });
      lastConflict = path;
    }
    const pair =
      stage === 0 || stage === unmergedStage
        ? await pairOf(workspace, submodules, finding, options)
        : undefined;
    if (pair !== undefined) pairs.push(pair);
    if (context.pacer.due()) await context.pacer.pause();
  }
  return pairs;
}
