import { type ByteString, toText } from "../base/bytes.js";
import { wallMilliseconds } from "../base/clock.js";
import { lstatIfExists } from "../base/files.js";
import { isGitlink, isRegular, typeOf } from "../base/modes.js";
import {
  ASSUME_UNCHANGED,
  flagNames,
  INTENT_TO_ADD,
  type IndexEntry,
  SKIP_WORKTREE,
} from "../index-format/entry.js";
import { CLEAN, type EntryStatus, verdictOf } from "../stat/ladder.js";
import {
  CTIME,
  CTIME_NANOSECONDS,
  DEVICE,
  EXECUTABLE,
  fileModeOf,
  GID,
  INODE,
  MTIME,
  MTIME_NANOSECONDS,
  RECENT_CTIME,
  SIZE,
  TYPE,
  UID,
} from "../stat/stat-bits.js";
import type { StatMatch } from "../stat/stat-match.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import type { Submodules } from "../status/submodules.js";
import { lstatPath } from "../workspace/lstat-path.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreRule } from "../worktree/ignore-list.js";
import { differsInSize, fixFor, fixForRereading, type Rereading } from "./fixes.js";
import type { ExplanationFacts, Reason, StatDifference, StatField } from "./types.js";

export interface Explanation extends ExplanationFacts {
  readonly path: ByteString;
}

const STAT_FIELDS = [
  [MTIME, "mtime", "mtimeSeconds"],
  [CTIME, "ctime", "ctimeSeconds"],
  [MTIME_NANOSECONDS, "mtime-ns", "mtimeNanoseconds"],
  [CTIME_NANOSECONDS, "ctime-ns", "ctimeNanoseconds"],
  [DEVICE, "dev", "dev"],
  [UID, "uid", "uid"],
  [GID, "gid", "gid"],
  [INODE, "inode", "inode"],
  [SIZE, "size", "size"],
] as const;

function noFacts(): Omit<ExplanationFacts, "reason"> {
  return { differences: [], racy: false, smudged: false, flags: [], content: "unread", conversions: [] };
}

/** Stat data keeps 32 bits, in which 1969 and 2106 look alike, so the file is asked again. */
function timeBefore1970(
  { workTree }: Workspace,
  path: ByteString,
  field: StatField,
  lowBits: number,
): Pick<StatDifference, "actualTime"> {
  if ((field !== "mtime" && field !== "ctime") || lowBits < 2 ** 31) return {};
  const milliseconds = lstatIfExists(`${workTree}/${path}`)?.[`${field}Ms`] ?? 0;
  return milliseconds < 0 ? { actualTime: Math.floor(milliseconds / 1000) } : {};
}

function differencesOf(
  workspace: Workspace,
  entry: IndexEntry,
  entryStatus: EntryStatus,
  statMatch: StatMatch,
): StatDifference[] {
  const differences = statMatch.differences | statMatch.closeLookBits;
  const actual =
    differences === 0 ? undefined : (entryStatus.file?.stat ?? lstatPath(workspace, entry.path)?.stat);
  if (actual === undefined) return [];
  const fields = STAT_FIELDS.filter(([bit]) => differences & bit);
  const mode = workTreeMode(workspace, entryStatus) || typeOf(fileModeOf(statMatch.statBits));
  return [
    ...(differences & (TYPE | EXECUTABLE)
      ? [{ field: "mode" as const, cached: entry.mode, actual: mode }]
      : []),
    ...fields.map(([, field, name]) => ({
      field,
      cached: entry.stat[name],
      actual: actual[name],
      ...timeBefore1970(workspace, entry.path, field, actual[name]),
    })),
  ];
}

/** `diff-files` would not have read the file: only a close look did. */
function passesByStatData({ statMatch }: EntryStatus): boolean {
  return statMatch !== undefined && verdictOf({ ...statMatch, closeLookBits: 0 }, "stat") === CLEAN;
}

/** The reason as if no flag kept the file from being checked. */
async function reasonOf(
  workspace: Workspace,
  submodules: Submodules,
  entry: IndexEntry,
  entryStatus: EntryStatus,
): Promise<Reason> {
  const { verdict } = entryStatus;
  if (entry.stage > 0) return "unmerged";
  if (verdict.kind === "inaccessible") return "unreadable";
  if (isGitlink(entry.mode) && submodules.isIgnored(entry.path)) return "clean";
  if (workTreeMode(workspace, entryStatus) === 0) return "deleted";
  if (verdict.kind === "modified")
    return verdict.by === "commit" ? "submodule" : verdict.by === "size" ? "content" : verdict.by;
  if (isGitlink(entry.mode)) return (await submodules.dirtOf(entry.path)) ? "submodule" : "clean";
  if (entryStatus.statMatch?.racy) return "racy";
  return passesByStatData(entryStatus) ? "clean" : "stale";
}

function diffFilesLetterOf(reason: Reason, entryStatus: EntryStatus): ExplanationFacts["status"] {
  const letters = { deleted: "D", type: "T", unmerged: "U", "intent-to-add": "A" } as const;
  if (reason in letters) return letters[reason as keyof typeof letters];
  const isUnlisted =
    reason === "clean" ||
    reason === "racy" ||
    entryStatus.verdict.kind === "inaccessible" ||
    passesByStatData(entryStatus);
  return isUnlisted ? undefined : "M";
}

function factsOf(
  workspace: Workspace,
  entry: IndexEntry,
  entryStatus: EntryStatus,
): Partial<ExplanationFacts> {
  const { contentRead, statMatch, verdict } = entryStatus;
  if (entry.stage > 0 || entry.flags & INTENT_TO_ADD || isGitlink(entry.mode) || statMatch === undefined)
    return {};
  const conversion =
    contentRead && isRegular(fileModeOf(statMatch.statBits))
      ? workspace.converter.plan(entry.path)
      : undefined;
  return {
    differences: differencesOf(workspace, entry, entryStatus, statMatch),
    racy: statMatch.racy,
    // An entry that never had stat data has size 0 too, but nobody smudged it.
    smudged: statMatch.smudged && entry.stat.mtimeSeconds !== 0,
    content: contentRead ? (verdict === CLEAN ? "same" : "different") : "unread",
    conversions: conversion?.describe().map(toText) ?? [],
  };
}

/** For a file that is unchanged, where the fix for its reason would not keep it from being read. */
function rereadingOf(
  { index }: Workspace,
  facts: ExplanationFacts,
  { statMatch, file }: EntryStatus,
): Rereading | undefined {
  const { reason, flags, differences, smudged } = facts;
  if (statMatch === undefined || file === undefined) return undefined;
  if (reason === "flagged") {
    const isRenewable = flags.length === 1 && (differences.length > 0 || smudged) && !differsInSize(facts);
    return isRenewable ? "behind a flag" : undefined;
  }
  if (reason !== "racy" && (reason !== "clean" || statMatch.closeLookBits === 0)) return undefined;
  const { mtimeSeconds, ctimeSeconds } = file.stat;
  const latest = Math.max(mtimeSeconds, statMatch.closeLookBits & RECENT_CTIME ? ctimeSeconds : 0);
  // The index is dated by the file system's clock, which may be ahead of ours.
  return latest > Math.max(wallMilliseconds() / 1000, index.racyFrom) + 1 ? "from the future" : "suspect";
}

/** Without a status, the entry is plainly clean, or is skip-worktree and absent. */
export async function explainEntry(
  workspace: Workspace,
  submodules: Submodules,
  position: number,
  entryStatus: EntryStatus | undefined,
): Promise<Explanation> {
  const entry = workspace.index.entries.entry(position);
  const flags = flagNames(entry.flags);
  const hashedBefore = workspace.counters.hashed;
  let reason = entryStatus ? await reasonOf(workspace, submodules, entry, entryStatus) : "clean";
  let status = entryStatus && diffFilesLetterOf(reason, entryStatus);
  if (entry.flags & (ASSUME_UNCHANGED | SKIP_WORKTREE)) {
    reason = ["clean", "racy", "stale"].includes(reason) ? "flagged" : "hidden";
    status = undefined;
  }
  const facts = { reason, ...noFacts(), ...(entryStatus && factsOf(workspace, entry, entryStatus)), flags };
  const wasReadInside = reason === "clean" && workspace.counters.hashed > hashedBefore;
  const rereading = wasReadInside
    ? "inside the submodule"
    : entryStatus && rereadingOf(workspace, facts, entryStatus);
  const { prefix } = workspace.repository;
  const fix = rereading
    ? fixForRereading(entry.path, facts, prefix, rereading)
    : fixFor(entry.path, { ...facts, status }, prefix);
  return { path: entry.path, ...(status && { status }), ...facts, ...(fix && { fix }) };
}

/** `rule` is the ignore rule that decides about the path. */
export function explainUntracked(
  workspace: Workspace,
  path: ByteString,
  rule: IgnoreRule | undefined,
): Explanation {
  if (rule?.ignores) {
    const ignoredBy = { source: toText(rule.source), line: rule.line, pattern: toText(rule.pattern) };
    return { path, reason: "ignored", ...noFacts(), ignoredBy };
  }
  const facts = { reason: "untracked" as const, ...noFacts() };
  return { path, ...facts, fix: fixFor(path, facts, workspace.repository.prefix) };
}
