import { isGitlink } from "../base/modes.js";
import { absent, type Changes, type FilePair, type FileSide } from "../diff/file-pair.js";
import { INTENT_TO_ADD } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { expandSparseIndex } from "../index-state/sparse-index.js";
import type { Pathspec } from "../paths/pathspec.js";
import { requireWorkTree } from "../repository/repository.js";
import { expectFullScan } from "../stat/bulk-lstat.js";
import { CLEAN, type Finding } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import { type Selection, selectByPathspec } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreSubmodules } from "./submodule-settings.js";
import { Submodules } from "./submodules.js";

const OUR_STAGE = 2;
const THEIR_STAGE = 3;

export interface CollectOptions {
  verify?: "verify" | "all";
  /** The side of a conflict that is compared with the work tree; 0 for none. */
  unmergedStage?: number;
  /** A conflict that has both sides is compared with both. */
  combinesConflicts?: boolean;
  /** An intent-to-add entry counts as an empty file, not as an absent one. */
  showsIntentToAdd?: boolean;
  /** Overrides each submodule's own setting. */
  ignoreSubmodules?: IgnoreSubmodules;
  /** Look into a submodule's work tree even when its commit already shows a change. */
  alwaysFindsDirt?: boolean;
  /** Unchanged files get a pair too, as sources of copies. */
  includesUnchanged?: boolean;
}

function sideAt(entries: EntryTable, position: number): FileSide {
  return { path: entries.path(position), mode: entries.mode(position), oid: entries.oid(position) };
}

class Collector {
  readonly changes: Changes = { pairs: [], combined: [] };
  private readonly entries: EntryTable;
  readonly submodules: Submodules;
  private lastConflict: { path: string; isCombined: boolean } | undefined;
  private unchangedFrom = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: CollectOptions,
    private readonly selection: Selection | undefined,
  ) {
    this.entries = workspace.index.entries;
    this.submodules = new Submodules(workspace, { ignore: options.ignoreSubmodules, verify: options.verify });
  }

  async add(finding: Finding): Promise<void> {
    const { position, verdict } = finding;
    const { verify, unmergedStage = OUR_STAGE } = this.options;
    const stage = this.entries.stage(position);
    this.addUnchangedUntil(position);
    if (verdict.kind === "inaccessible") {
      // A check that is asked for the truth must not pass over a file that it could not see.
      if (verify !== undefined) throw verdict.failure;
      this.workspace.context.warn(verdict.failure.summary);
      return;
    }
    if (stage > 0 && (this.announceConflict(finding) || stage !== unmergedStage)) return;
    const pair = await this.pairOf(finding);
    if (pair !== undefined) this.changes.pairs.push(pair);
  }

  /** Passes over the entry at `end`, which has a finding of its own. */
  addUnchangedUntil(end: number): void {
    for (let position = this.unchangedFrom; this.options.includesUnchanged && position < end; position++) {
      if (this.selection?.chosen[position] === 0 || this.entries.stage(position) > 0) continue;
      const side = sideAt(this.entries, position);
      this.changes.pairs.push({ before: side, after: side });
    }
    this.unchangedFrom = end + 1;
  }

  /** Only once for each path. Returns whether the conflict is shown combined. */
  private announceConflict(finding: Finding): boolean {
    const { entries, changes } = this;
    const path = entries.path(finding.position);
    if (this.lastConflict?.path === path) return this.lastConflict.isCombined;
    const result = { path, mode: workTreeMode(this.workspace, finding), oid: undefined };
    const sides = [OUR_STAGE, THEIR_STAGE].map((stage) => entries.find(path, stage));
    const isCombined = this.options.combinesConflicts === true && !sides.includes(-1);
    if (isCombined)
      changes.combined.push({ parents: sides.map((position) => sideAt(entries, position)), result });
    else changes.pairs.push({ before: absent(path), after: result, unmerged: true });
    this.lastConflict = { path, isCombined };
    return isCombined;
  }

  private async pairOf(finding: Finding): Promise<FilePair | undefined> {
    const { options, submodules } = this;
    const { position, verdict } = finding;
    const before = sideAt(this.entries, position);
    const { path } = before;
    const mode = workTreeMode(this.workspace, finding);
    const ignored = isGitlink(before.mode) ? submodules.ignoredIn(path) : "none";
    if (ignored === "all") return undefined;
    if (mode === 0) return { before, after: absent(path) };
    if (this.entries.flags(position) & INTENT_TO_ADD && !options.showsIntentToAdd) {
      return { before: absent(path), after: { path, mode, oid: undefined } };
    }
    const looksInside =
      isGitlink(before.mode) && isGitlink(mode) && (verdict === CLEAN || options.alwaysFindsDirt);
    const dirt = looksInside ? await submodules.dirtOf(path, ignored) : undefined;
    if (verdict === CLEAN && dirt === undefined)
      return options.includesUnchanged ? { before, after: before } : undefined;
    return { before, after: { path, mode, oid: verdict === CLEAN ? before.oid : undefined, dirt } };
  }
}

/** What differs between the index and the work tree. In the pair of an unchanged file, both sides are one object. */
export async function unstagedChanges(
  workspace: Workspace,
  pathspec: Pathspec,
  options: CollectOptions,
): Promise<Changes> {
  requireWorkTree(workspace.repository);
  if (pathspec.matchesEverything) expectFullScan(workspace);
  const { index, context } = workspace;
  if (index.sparse && (options.verify === "all" || options.includesUnchanged))
    expandSparseIndex(index, workspace.objects);
  const { entries } = index;
  const selection = await selectByPathspec(entries, pathspec, context.pacer);
  const collector = new Collector(workspace, options, selection);
  for (const finding of await scanEntries(workspace, {
    depth: options.verify ?? "stat",
    selection,
    comparesUnmerged: true,
    ignoresSubmodule: (path) => collector.submodules.ignoredIn(path) === "all",
  })) {
    await collector.add(finding);
    if (context.pacer.due()) await context.pacer.pause();
  }
  collector.addUnchangedUntil(entries.count);
  return collector.changes;
}
