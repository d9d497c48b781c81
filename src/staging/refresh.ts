import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../index-format/entry.js";
import { CHECKED, MONITORED } from "../index-state/index-state.js";
import { CLEAN, type Finding } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { withoutMarked } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { entriesSince } from "./smudge.js";
import type { Transaction } from "./transaction.js";

export interface RefreshOptions {
  /** Look at assume-unchanged entries too, and take the flag from those that have changed. */
  readonly really?: boolean;
  readonly ignoreMissing?: boolean;
  readonly ignoreSubmodules?: boolean;
}

/** A path that a refresh could not make clean. */
export interface Unrefreshed {
  readonly path: ByteString;
  readonly needs: "update" | "merge";
}

function renewStatData(
  transaction: Transaction,
  { position, differences, smudged, freshStat }: Finding,
): void {
  const { entries, marks } = transaction.workspace.index;
  if (freshStat === undefined) return;
  if (differences === 0 && !smudged) marks[position] |= CHECKED;
  else transaction.editor.overwrite(position, { ...entries.entry(position), stat: freshStat }, CHECKED);
}

function stopAssuming({ editor, workspace }: Transaction, position: number): void {
  const entry = workspace.index.entries.entry(position);
  editor.overwrite(position, { ...entry, flags: entry.flags & ~ASSUME_UNCHANGED }, 0);
}

/** What lets later commands pass clean entries unseen: the monitor's mark, and the flag under `core.ignoreStat`. */
function vouchForClean(
  { editor, workspace }: Transaction,
  findings: readonly Finding[],
  options: RefreshOptions,
): void {
  const { index, statSettings } = workspace;
  const { entries, marks } = index;
  const assumes = options.really && statSettings.assumesUnchanged;
  if (!assumes && index.monitor === undefined) return;
  const unclean = new Set(
    findings.filter(({ verdict }) => verdict !== CLEAN).map(({ position }) => position),
  );
  for (let position = 0; position < entries.count; position++) {
    if (!assumes && marks[position] & MONITORED) continue;
    const flags = entries.flags(position);
    if (unclean.has(position) || entries.stage(position) > 0 || flags & (SKIP_WORKTREE | ASSUME_UNCHANGED))
      continue;
    const isSubmodule = isGitlink(entries.mode(position));
    if (assumes && !(isSubmodule && options.ignoreSubmodules)) {
      editor.overwrite(
        position,
        { ...entries.entry(position), flags: flags | ASSUME_UNCHANGED },
        marks[position],
      );
    } else if (!isSubmodule) {
      marks[position] |= MONITORED;
      index.changed = true;
    }
  }
}

/** To git, a file is not missing while another file stands where its directory should be. */
function isSimplyMissing({ directories, index }: Workspace, { verdict, position }: Finding): boolean {
  if (verdict.kind !== "deleted") return false;
  const obstacle = directories.obstacleTo(index.entries.path(position));
  return obstacle === undefined || obstacle.isSymlink || !directories.exists(obstacle.directory.slice(0, -1));
}

/** Gives new stat data to the entries whose content is still their file's. */
export async function refresh(transaction: Transaction, options: RefreshOptions): Promise<Unrefreshed[]> {
  const { workspace } = transaction;
  const { index, context } = workspace;
  await transaction.editor.settle(context.pacer);
  workspace.forgetDirectories();
  const { entries } = index;
  // What this transaction has just hashed needs no second look.
  const selection = index.changed ? withoutMarked(undefined, index.marks, CHECKED) : undefined;
  const assumed = options.really ? "compare" : "trust";
  const findings = await scanEntries(workspace, { depth: "content", selection, assumed, wantsStat: true });

  const left: Unrefreshed[] = [];
  for (const finding of findings) {
    const { position, verdict } = finding;
    if (options.ignoreSubmodules && isGitlink(entries.mode(position))) continue;
    if (entries.stage(position) > 0) {
      const path = entries.path(position);
      if (left.at(-1)?.path !== path || left.at(-1)?.needs !== "merge") left.push({ path, needs: "merge" });
    } else if (verdict === CLEAN) renewStatData(transaction, finding);
    else if (!(options.ignoreMissing && isSimplyMissing(workspace, finding))) {
      if (verdict.kind === "inaccessible") context.warn(verdict.failure.summary);
      if (verdict.kind === "modified" && options.really) stopAssuming(transaction, position);
      left.push({ path: entries.path(position), needs: "update" });
    }
    if (position % 64 === 0 && context.pacer.due()) await context.pacer.pause();
  }
  vouchForClean(transaction, findings, options);
  // A newer index is what ends the need to read racy entries.
  index.changed ||= entriesSince(workspace, index.mtimeSeconds).length > 0;
  return left;
}
