import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { isGitlink } from "../base/modes.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../index-format/entry.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { PathspecTally } from "../paths/pathspec-tally.js";
import { resolveUserPath } from "../paths/user-path.js";
import { isValidIndexPath } from "../paths/valid-path.js";
import { requireWorkTree } from "../repository/repository.js";
import type { EntryStatus } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { submodulesOf } from "../status/find-changes.js";
import { lstatPath } from "../workspace/lstat-path.js";
import { matchesEntry, pathspecFor, selectPositions } from "../workspace/selection.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { type Explanation, explainEntry, explainUntracked } from "./explanation.js";

export interface Explanations {
  /** Every file asked about; without a pathspec, those that are not plainly clean. */
  readonly files: Explanation[];
  /** Without a pathspec: for each clean file or submodule that a close look reads again, the command that ends that. */
  readonly cures: string[];
  /** How many tracked paths were looked at. */
  readonly examined: number;
}

/** Flagged entries are compared in spite of their flags, to see whether those hide anything. */
async function statusesByPosition(
  workspace: Workspace,
  positions: readonly number[],
): Promise<Map<number, EntryStatus>> {
  const { entries } = workspace.index;
  const isFlagged = (position: number): boolean =>
    (entries.flags(position) & (ASSUME_UNCHANGED | SKIP_WORKTREE)) !== 0;
  const statuses = new Map<number, EntryStatus>();
  const keep = (entryStatus: EntryStatus): void => void statuses.set(entryStatus.position, entryStatus);
  for (const flagged of [false, true]) {
    const selection = selectPositions(positions.filter((position) => isFlagged(position) === flagged));
    if (selection.length === 0) continue;
    const depth = flagged ? "all" : "verify";
    const found = await scanEntries(workspace, { depth, selection, assumed: "compare", onMatch: keep });
    found.forEach(keep);
  }
  return statuses;
}

function explainUnmatched(workspace: Workspace, argument: ByteString, rules: IgnoreRules): Explanation {
  const named = resolveUserPath(argument, workspace.repository);
  const path = withoutClosingSlash(named);
  const { directories } = workspace;
  const isPlain = isValidIndexPath(path, 0, { protectNtfs: false, protectHfs: false });
  if (isPlain && !directories.obstacleTo(named) && lstatPath(workspace, path)) {
    const isDirectory = directories.obstacleTo(`${path}/`) === undefined;
    return explainUntracked(workspace, path, rules.ruleFor(path, isDirectory));
  }
  throw new Failure("INVALID_ARGUMENT", `pathspec '${argument}' did not match any file(s) known to git`);
}

/** Writes nothing and takes no lock. Unlike `diff-files`, it reads stale files too, to say whether they really changed. */
export async function explainEntries(
  workspace: Workspace,
  pathspecs: readonly ByteString[],
): Promise<Explanations> {
  const { index, context, repository } = workspace;
  requireWorkTree(repository);
  const isSurvey = pathspecs.length === 0;
  workspace.expandSparseIndex({ all: !isSurvey });
  const { entries } = index;
  const pathspec = pathspecFor(workspace, pathspecs, "everything");
  const tally = new PathspecTally(pathspec);
  const positions: number[] = [];
  for (let position = 0; position < entries.count; position++) {
    // A conflict is explained once, by its first stage.
    if (
      entries.stage(position) > 0 &&
      position > 0 &&
      entries.comparePath(position - 1, entries.path(position)) === 0
    )
      continue;
    if (isSurvey || matchesEntry(pathspec, entries, position)) positions.push(position);
    if (!isSurvey && positions.at(-1) === position)
      tally.matches(entries.path(position), isGitlink(entries.mode(position)));
    if (position % 1024 === 0 && context.pacer.due()) await context.pacer.pause();
  }
  let rules: IgnoreRules | undefined;
  const untracked = tally.unmatched().map((argument) => {
    rules ??= ignoreRulesOf(workspace);
    return explainUnmatched(workspace, argument, rules);
  });

  const statuses = await statusesByPosition(workspace, positions);
  const submodules = submodulesOf(workspace);
  const files: Explanation[] = [];
  const cures: string[] = [];
  for (const position of positions) {
    if (isSurvey && !statuses.has(position) && entries.flags(position) === 0) continue;
    const explanation = await explainEntry(workspace, submodules, position, statuses.get(position));
    if (!isSurvey || explanation.reason !== "clean") files.push(explanation);
    else if (explanation.fix !== undefined) cures.push(explanation.fix);
    if (context.pacer.due()) await context.pacer.pause();
  }
  return { files: [...files, ...untracked], cures, examined: positions.length };
}
