import { type ByteString, compareBytes } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { isGitlink } from "../base/modes.js";
import { sideBySide } from "../base/side-by-side.js";
import { absent, type Changes, type FileSide, sideAt } from "../diff/file-pair.js";
import { ASSUME_UNCHANGED, INTENT_TO_ADD, SKIP_WORKTREE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { Pathspec } from "../paths/pathspec.js";
import type { EntryStatus } from "../stat/ladder.js";
import { type Selection, selectByPathspec, selectedPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Submodules } from "./submodules.js";
import { compareWithTree, type TreeDifference } from "./tree-versus-index.js";
import type { CollectOptions } from "./unstaged-changes.js";
import { WorkTreeSides } from "./work-tree-sides.js";

export interface TreeOptions extends CollectOptions {
  /** Compare with the index alone. */
  cached?: boolean;
  /** A file that is gone counts as being what the index has. */
  matchesMissing?: boolean;
}

interface Candidate extends TreeDifference {
  entryStatus?: EntryStatus;
}

class Collector {
  readonly changes: Changes = { pairs: [], combined: [] };

  constructor(
    private readonly entries: EntryTable,
    private readonly options: TreeOptions,
    private readonly sides: WorkTreeSides,
  ) {}

  async add({ path, inTree, position, inSparseDirectory, entryStatus }: Candidate): Promise<void> {
    const { entries, options } = this;
    const before: FileSide = inTree ?? absent(path);
    const isHidden =
      position >= 0 && options.cached && !options.showsIntentToAdd && entries.flags(position) & INTENT_TO_ADD;
    if (position < 0 || isHidden) this.addPair(before, inSparseDirectory ?? absent(path));
    else if (options.cached && entries.stage(position) > 0)
      this.changes.pairs.push({ before, after: absent(path), unmerged: true });
    else if (entryStatus && this.sides.isPassedOver(entryStatus))
      // Git lists such a file as deleted. It leaves out one that the tree lacks, which would hide that it is staged.
      this.addPair(before, inTree ? absent(path) : sideAt(entries, position));
    else {
      const staged = sideAt(entries, position);
      const onDisk = entryStatus ? await this.sides.sideOf(entryStatus) : staged;
      const after = onDisk.mode === 0 && options.matchesMissing ? staged : onDisk;
      if (!this.combines(before, staged, after, position)) this.addPair(before, after);
    }
  }

  private combines(inTree: FileSide, staged: FileSide, after: FileSide, position: number): boolean {
    const { combinesConflicts, cached } = this.options;
    const isLookedAt = !cached && !(this.entries.flags(position) & (ASSUME_UNCHANGED | SKIP_WORKTREE));
    if (!combinesConflicts || !isLookedAt || inTree.mode === 0 || after.mode === 0) return false;
    if (after.oid === inTree.oid && staged.oid === inTree.oid) return false;
    this.changes.combined.push({ parents: [staged, inTree], result: { ...after, oid: undefined } });
    return true;
  }

  private addPair(before: FileSide, after: FileSide): void {
    const modes = [before.mode, after.mode].filter(Boolean);
    if (modes.length === 0 || (modes.every(isGitlink) && this.sides.submodules.isIgnored(after.path))) return;
    if (before.mode !== after.mode || before.oid !== after.oid || after.dirt)
      this.changes.pairs.push({ before, after });
    else if (this.options.includesUnchanged) this.changes.pairs.push({ before, after: before });
  }
}

/** Where the tree and the index agree, the entry stands for both. */
function candidatesOf(
  entries: EntryTable,
  differences: readonly TreeDifference[],
  statuses: readonly EntryStatus[],
  unchanged: Iterable<number>,
): Candidate[] {
  const byPath = new Map<ByteString, Candidate>(
    differences.map((difference) => [difference.path, { ...difference }]),
  );
  const candidateAt = (position: number): Candidate => {
    const path = entries.path(position);
    const candidate = byPath.get(path) ?? {
      path,
      position,
      inTree: { path, mode: entries.mode(position), oid: entries.oid(position) },
    };
    byPath.set(path, candidate);
    return candidate;
  };
  for (const entryStatus of statuses) candidateAt(entryStatus.position).entryStatus ??= entryStatus;
  for (const position of unchanged) candidateAt(position);
  return [...byPath.values()].sort((left, right) => compareBytes(left.path, right.path));
}

export async function collectTreeChanges(
  workspace: Workspace,
  tree: ObjectId | undefined,
  pathspec: Pathspec,
  options: TreeOptions,
  submodules: Submodules,
): Promise<Changes> {
  const { cached, verify, includesUnchanged } = options;
  const { index, context } = workspace;
  const sides = new WorkTreeSides(workspace, options, submodules);
  const select = (): Promise<Selection | undefined> => selectByPathspec(workspace, pathspec);
  const compare = (): Promise<TreeDifference[]> =>
    workspace.cached(pathspec, ["tree", tree], () =>
      compareWithTree(workspace, tree, pathspec, verify !== "all"),
    );
  const scan = async (): Promise<EntryStatus[]> => (cached ? [] : sides.scan(await select()));
  const [differences, statuses] = await sideBySide(context.pacer, compare, scan);
  const unchanged = includesUnchanged ? selectedPositions(index.entries, await select()) : [];
  const collector = new Collector(index.entries, options, sides);
  for (const candidate of candidatesOf(index.entries, differences, statuses, unchanged)) {
    await collector.add(candidate);
    if (context.pacer.due()) await context.pacer.pause();
  }
  return collector.changes;
}
