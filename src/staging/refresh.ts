import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import { ASSUME_UNCHANGED, withFlag } from "../index-format/entry.js";
import { CLEAN, type EntryStatus } from "../stat/ladder.js";
import { type ScanOptions, scanEntries } from "../stat/scan.js";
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

/** Scans, and gives new stat data to the stale entries whose content turns out to be their file's. */
export function renewStatData(
  { editor, workspace }: Transaction,
  options: Omit<ScanOptions, "depth">,
): Promise<EntryStatus[]> {
  const onMatch = ({ position, statMatch, file }: EntryStatus): void => {
    if (file !== undefined && (statMatch?.differences || statMatch?.smudged))
      editor.overwrite(position, { ...workspace.index.entries.entry(position), stat: file.stat });
  };
  return scanEntries(workspace, { ...options, depth: "content", onMatch });
}

function setAssumed({ editor, workspace }: Transaction, position: number, isAssumed: boolean): void {
  const entry = workspace.index.entries.entry(position);
  editor.overwrite(position, withFlag(entry, ASSUME_UNCHANGED, isAssumed));
}

/** `core.ignoreStat` */
function assumeCleanEntries(
  transaction: Transaction,
  statuses: readonly EntryStatus[],
  options: RefreshOptions,
): void {
  const { entries } = transaction.workspace.index;
  const unclean = new Set(
    statuses.filter(({ verdict }) => verdict !== CLEAN).map(({ position }) => position),
  );
  for (let position = 0; position < entries.count; position++) {
    if (unclean.has(position) || entries.stage(position) > 0 || entries.flags(position) !== 0) continue;
    if (!(options.ignoreSubmodules && isGitlink(entries.mode(position))))
      setAssumed(transaction, position, true);
  }
}

/** To git, a file is not missing while another file stands where its directory should be. */
function isSimplyMissing({ directories, index }: Workspace, { verdict, position }: EntryStatus): boolean {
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
  const statuses = await renewStatData(transaction, {
    assumed: options.really ? "compare" : "trust",
    vouches: true,
    ignoresSubmodule: () => options.ignoreSubmodules === true,
  });

  const left: Unrefreshed[] = [];
  for (const entryStatus of statuses) {
    const { position, verdict } = entryStatus;
    if (options.ignoreSubmodules && isGitlink(entries.mode(position))) continue;
    if (entries.stage(position) > 0) {
      const path = entries.path(position);
      if (left.at(-1)?.path !== path || left.at(-1)?.needs !== "merge") left.push({ path, needs: "merge" });
    } else if (verdict !== CLEAN && !(options.ignoreMissing && isSimplyMissing(workspace, entryStatus))) {
      if (verdict.kind === "inaccessible") context.warn(verdict.failure.summary);
      if (verdict.kind === "modified" && options.really) setAssumed(transaction, position, false);
      left.push({ path: entries.path(position), needs: "update" });
    }
    if (position % 64 === 0 && context.pacer.due()) await context.pacer.pause();
  }
  if (options.really && workspace.statSettings.assumesUnchanged)
    assumeCleanEntries(transaction, statuses, options);
  // A newer index is what ends the need to read racy entries.
  index.changed ||= entriesSince(workspace, index.racyFrom).length > 0;
  return left;
}
