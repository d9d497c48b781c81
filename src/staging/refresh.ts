import type { ByteString } from "../base/bytes.js";
import { wallMilliseconds } from "../base/clock.js";
import { isGitlink } from "../base/modes.js";
import { ASSUME_UNCHANGED, withFlag } from "../index-format/entry.js";
import { monitorSetting } from "../monitor/setting.js";
import { CLEAN, type EntryStatus } from "../stat/ladder.js";
import { type ScanOptions, scanEntries } from "../stat/scan.js";
import { CLOSE_LOOK, NANOSECONDS } from "../stat/stat-match.js";
import type { Workspace } from "../workspace/workspace.js";
import { applyConfiguredFeatures } from "./index-features.js";
import { entriesSince, smudge } from "./smudge.js";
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

/** Scans, and sees to it that the entries whose content turns out to be their file's need not be read again. */
export function renewStatData(
  { editor, workspace }: Transaction,
  options: Omit<ScanOptions, "depth">,
): Promise<EntryStatus[]> {
  const { index } = workspace;
  const onMatch = ({ position, statMatch, file }: EntryStatus): void => {
    if (file === undefined || statMatch === undefined) return;
    const { differences, smudged, closeLookBits } = statMatch;
    if (differences || smudged || closeLookBits & NANOSECONDS)
      editor.overwrite(position, { ...index.entries.entry(position), stat: file.stat });
    // All it takes is an index that is newer than the file's ctime.
    else if (closeLookBits && file.stat.ctimeSeconds < index.lockedAt) index.changed = true;
  };
  return scanEntries(workspace, { ...options, depth: "content", onMatch });
}

/** An edit that only a close look has shown. Git's refresh would pass over it. */
function isDisguisedEdit({ verdict, statMatch }: EntryStatus): boolean {
  const wasRead = verdict.kind === "modified" && (verdict.by === "content" || verdict.by === "unreadable");
  return wasRead && Boolean(statMatch?.closeLookBits) && !statMatch?.racy;
}

function setAssumed({ editor, workspace }: Transaction, position: number, isAssumed: boolean): void {
  const entry = workspace.index.entries.entry(position);
  editor.overwrite(position, withFlag(entry, ASSUME_UNCHANGED, isAssumed));
}

/** Takes the assume-unchanged flag from the modified entries. Under `core.ignoreStat`, gives it to the clean ones. */
function correctAssumptions(
  transaction: Transaction,
  statuses: readonly EntryStatus[],
  options: RefreshOptions,
): void {
  const { index, statSettings } = transaction.workspace;
  const { entries } = index;
  const counts = (position: number): boolean =>
    entries.stage(position) === 0 && !(options.ignoreSubmodules && isGitlink(entries.mode(position)));
  for (const { position, verdict } of statuses)
    if (verdict.kind === "modified" && counts(position)) setAssumed(transaction, position, false);
  if (!statSettings.assumesUnchanged) return;
  const unclean = new Set(
    statuses.filter(({ verdict }) => verdict !== CLEAN).map(({ position }) => position),
  );
  for (let position = 0; position < entries.count; position++)
    if (!unclean.has(position) && entries.flags(position) === 0 && counts(position))
      setAssumed(transaction, position, true);
}

/** To git, a file is not missing while another file stands where its directory should be. */
function isSimplyMissing({ directories, index }: Workspace, { verdict, position }: EntryStatus): boolean {
  if (verdict.kind !== "deleted") return false;
  const obstacle = directories.obstacleTo(index.entries.path(position));
  return obstacle === undefined || obstacle.isSymlink || !directories.exists(obstacle.directory.slice(0, -1));
}

async function unrefreshedOf(
  workspace: Workspace,
  statuses: readonly EntryStatus[],
  options: RefreshOptions,
): Promise<Unrefreshed[]> {
  const { context } = workspace;
  const { entries } = workspace.index;
  const left: Unrefreshed[] = [];
  for (const entryStatus of statuses) {
    const { position, verdict } = entryStatus;
    if (options.ignoreSubmodules && isGitlink(entries.mode(position))) continue;
    if (entries.stage(position) > 0) {
      const path = entries.path(position);
      if (left.at(-1)?.path !== path || left.at(-1)?.needs !== "merge") left.push({ path, needs: "merge" });
    } else if (verdict !== CLEAN && !(options.ignoreMissing && isSimplyMissing(workspace, entryStatus))) {
      if (verdict.kind === "inaccessible") context.warn(verdict.failure.summary);
      left.push({ path: entries.path(position), needs: "update" });
    }
    if (position % 64 === 0 && context.pacer.due()) await context.pacer.pause();
  }
  return left;
}

/** A newer index is what ends the need to read racy entries. */
function hasRacyEntries(workspace: Workspace): boolean {
  return entriesSince(workspace, workspace.index.racyFrom).length > 0;
}

/** Gives new stat data to the entries whose content is still their file's. */
export async function refresh(transaction: Transaction, options: RefreshOptions): Promise<Unrefreshed[]> {
  const { workspace } = transaction;
  const { index, context } = workspace;
  await transaction.editor.settle(context.pacer);
  workspace.forgetDirectories();
  const found = await renewStatData(transaction, {
    assumed: options.really ? "compare" : "trust",
    // Git would have nothing to write for these files, so they must not make a lock that is held an error.
    closeLook: index.lockedAt > 0 ? CLOSE_LOOK : 0,
    vouches: true,
    ignoresSubmodule: () => options.ignoreSubmodules === true,
  });
  // The result is git's. But a newer index could remove such an edit's one trace, so its entry is made to show it.
  for (const { position } of found.filter(isDisguisedEdit)) smudge(workspace, transaction.editor, position);
  const statuses = found.filter((entryStatus) => !isDisguisedEdit(entryStatus));
  const left = await unrefreshedOf(workspace, statuses, options);
  if (options.really) correctAssumptions(transaction, found, options);
  index.changed ||= hasRacyEntries(workspace);
  return left;
}

/** Whether a refresh would write the index even if every file is as its entry says. */
function isDueForWriting(workspace: Workspace): boolean {
  const { repository } = workspace;
  const index = { ...workspace.index };
  applyConfiguredFeatures({ repository, index });
  // The lock would date an index from the future back to now, and so make more entries racy.
  const isFromFuture = index.entries.count > 0 && index.racyFrom > wallMilliseconds() / 1000;
  return (
    index.changed || isFromFuture || monitorSetting(repository.config) !== false || hasRacyEntries(workspace)
  );
}

/** What `refresh` would return, found without a lock and from a cache. Undefined if it may have something to write. */
export async function refreshWithoutWriting(
  workspace: Workspace,
  options: RefreshOptions,
): Promise<Unrefreshed[] | undefined> {
  if (options.really || isDueForWriting(workspace)) return undefined;
  const ignoresSubmodule = (): boolean => options.ignoreSubmodules === true;
  const statuses = await scanEntries(workspace, { depth: "unread", closeLook: CLOSE_LOOK, ignoresSubmodule });
  // Whether such a file has changed or not, its entry is to be mended.
  if (statuses.some(({ verdict, statMatch }) => verdict.kind === "stale" && statMatch?.closeLookBits))
    return undefined;
  const stale = statuses.filter(({ verdict }) => verdict.kind === "stale").map(({ position }) => position);
  // In a copied tree every file was only touched, and the first is enough to tell.
  for (let start = 0, count = 1; start < stale.length; start += count, count *= 8) {
    const selection = Uint32Array.from(stale.slice(start, start + count));
    if ((await scanEntries(workspace, { depth: "content", selection })).length < selection.length)
      return undefined;
  }
  return unrefreshedOf(workspace, statuses, options);
}
