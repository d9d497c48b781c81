import { isGitlink } from "../base/modes.js";
import { absent, type Changes, type FilePair, sideAt } from "../diff/file-pair.js";
import { INTENT_TO_ADD, OUR_STAGE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { Pathspec } from "../paths/pathspec.js";
import type { EntryStatus } from "../stat/ladder.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import { selectByPathspec, selectedPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Submodules } from "./submodules.js";
import { type WorkTreeOptions, WorkTreeSides } from "./work-tree-sides.js";

const THEIR_STAGE = 3;

export interface CollectOptions extends WorkTreeOptions {
  /** The side of a conflict that is compared with the work tree; 0 for none. */
  unmergedStage?: number;
  /** The work tree is compared with two versions at once: both sides of a conflict, or the index and a tree. */
  combinesConflicts?: boolean;
  /** An intent-to-add entry counts as an empty file, not as an absent one. */
  showsIntentToAdd?: boolean;
  /** Unchanged files get a pair too, as sources of copies. */
  includesUnchanged?: boolean;
}

class Collector {
  readonly changes: Changes = { pairs: [], combined: [] };
  private readonly entries: EntryTable;
  private lastConflict: { path: string; isCombined: boolean } | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: CollectOptions,
    private readonly sides: WorkTreeSides,
  ) {
    this.entries = workspace.index.entries;
  }

  async add(entryStatus: EntryStatus): Promise<void> {
    const { unmergedStage = OUR_STAGE } = this.options;
    const stage = this.entries.stage(entryStatus.position);
    if (this.sides.isPassedOver(entryStatus)) return;
    if (stage > 0 && (this.announceConflict(entryStatus) || stage !== unmergedStage)) return;
    const pair = await this.pairOf(entryStatus);
    if (pair !== undefined) this.changes.pairs.push(pair);
  }

  addUnchanged(position: number): void {
    const side = sideAt(this.entries, position);
    if (this.entries.stage(position) === 0) this.changes.pairs.push({ before: side, after: side });
  }

  /** Only once for each path. Returns whether the conflict is shown combined. */
  private announceConflict(entryStatus: EntryStatus): boolean {
    const { entries, changes } = this;
    const path = entries.path(entryStatus.position);
    if (this.lastConflict?.path === path) return this.lastConflict.isCombined;
    const result = { path, mode: workTreeMode(this.workspace, entryStatus), oid: undefined };
    const sides = [OUR_STAGE, THEIR_STAGE].map((stage) => entries.find(path, stage));
    const isCombined = this.options.combinesConflicts === true && !sides.includes(-1);
    if (isCombined)
      changes.combined.push({ parents: sides.map((position) => sideAt(entries, position)), result });
    else changes.pairs.push({ before: absent(path), after: result, unmerged: true });
    this.lastConflict = { path, isCombined };
    return isCombined;
  }

  private async pairOf(entryStatus: EntryStatus): Promise<FilePair | undefined> {
    const { options, sides } = this;
    const before = sideAt(this.entries, entryStatus.position);
    if (isGitlink(before.mode) && sides.submodules.isIgnored(before.path)) return undefined;
    const after = await sides.sideOf(entryStatus);
    if (
      after.mode !== 0 &&
      this.entries.flags(entryStatus.position) & INTENT_TO_ADD &&
      !options.showsIntentToAdd
    )
      return { before: absent(before.path), after };
    if (after.oid === undefined || after.dirt !== undefined) return { before, after };
    return options.includesUnchanged ? { before, after: before } : undefined;
  }
}

export async function collectUnstaged(
  workspace: Workspace,
  pathspec: Pathspec,
  options: CollectOptions,
  submodules: Submodules,
): Promise<Changes> {
  const { index, context } = workspace;
  const selection = await selectByPathspec(workspace, pathspec);
  const sides = new WorkTreeSides(workspace, options, submodules);
  const collector = new Collector(workspace, options, sides);
  const statuses = new Map(
    (await sides.scan(selection)).map((entryStatus) => [entryStatus.position, entryStatus]),
  );
  for (const position of options.includesUnchanged
    ? selectedPositions(index.entries, selection)
    : statuses.keys()) {
    const entryStatus = statuses.get(position);
    if (entryStatus === undefined) collector.addUnchanged(position);
    else await collector.add(entryStatus);
    if (context.pacer.due()) await context.pacer.pause();
  }
  return collector.changes;
}
