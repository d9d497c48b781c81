import { type ByteString, compareBytes } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import {
  absent,
  type ChangeStatus,
  type Changes,
  type FilePair,
  type FileSide,
  percentOf,
  sideAt,
  statusLetterOf,
} from "../diff/file-pair.js";
import type { EntryTable } from "../index-format/entry-table.js";

/* What `status` finds, and what its formats say of it. */

/** A path that differs between HEAD and the index, between the index and the work tree, or both. */
export interface TrackedChange {
  readonly path: ByteString;
  staged?: FilePair;
  /** For a conflict, the comparison with our side if there is one. */
  unstaged?: FilePair;
  /** Stages 1 to 3, and the mode in the work tree. */
  conflict?: { readonly stages: readonly FileSide[]; readonly mode: number };
}

/** Each list is in the order of paths. */
export interface Status {
  readonly changes: TrackedChange[];
  readonly untracked: ByteString[];
  readonly ignored: ByteString[];
}

function stagesOf(entries: EntryTable, path: ByteString): FileSide[] {
  return [1, 2, 3]
    .map((stage) => entries.find(path, stage))
    .map((position) => (position < 0 ? absent(path) : sideAt(entries, position)));
}

export function joinByPath(entries: EntryTable, staged: Changes, unstaged: Changes): TrackedChange[] {
  const byPath = new Map<ByteString, TrackedChange>();
  for (const [field, { pairs }] of [
    ["staged", staged],
    ["unstaged", unstaged],
  ] as const) {
    for (const pair of pairs) {
      const { path, mode } = pair.after;
      const change = byPath.get(path) ?? { path };
      if (pair.unmerged) change.conflict = { stages: stagesOf(entries, path), mode };
      else change[field] = pair;
      byPath.set(path, change);
    }
  }
  return [...byPath.values()].sort((left, right) => compareBytes(left.path, right.path));
}

export type ConflictCode = "DD" | "AU" | "UD" | "UA" | "DU" | "AA" | "UU";

/** By the stages that exist: 1 for the base, 2 for ours, 4 for theirs. */
const CONFLICT_CODES: readonly ConflictCode[] = ["DD", "DD", "AU", "UD", "UA", "DU", "AA", "UU"];

export function conflictCode(stages: readonly FileSide[]): ConflictCode {
  return CONFLICT_CODES[stages.reduce((bits, { mode }, rank) => (mode === 0 ? bits : bits | (1 << rank)), 0)];
}

export interface Versions {
  readonly head: FileSide;
  readonly index: FileSide;
  readonly workTreeMode: number;
}

/** Where one of the two comparisons found nothing, its sides are the same. */
export function versionsOf({ path, staged, unstaged, conflict }: TrackedChange): Versions {
  // The comparison with HEAD takes an intent-to-add entry for none. That with the work tree shows the entry if its file
  // is gone, and the source if its file was renamed from another.
  const index = staged?.after.mode ? staged.after : (unstaged?.before ?? absent(path));
  return {
    head: staged?.before ?? index,
    index,
    workTreeMode: conflict?.mode ?? unstaged?.after.mode ?? index.mode,
  };
}

export interface SubmoduleState {
  readonly commit: boolean;
  readonly modified: boolean;
  readonly untracked: boolean;
}

/** Undefined unless some version is a submodule. */
export function submoduleStateOf(change: TrackedChange): SubmoduleState | undefined {
  const { head, index, workTreeMode } = versionsOf(change);
  if (![head.mode, index.mode, workTreeMode].some(isGitlink)) return undefined;
  const { before, after } = change.unstaged ?? {};
  const isThere = after !== undefined && isGitlink(after.mode);
  return { commit: isThere && before?.oid !== after.oid, modified: false, untracked: false, ...after?.dirt };
}

export function renameOf({ staged, unstaged }: TrackedChange): FilePair | undefined {
  return [staged, unstaged].find((pair) => pair?.relation);
}

/** All that is known of one path, for the library and `--json`. */
export interface PathStatus {
  readonly path: ByteString;
  staged: Exclude<ChangeStatus, "U"> | null;
  unstaged: Exclude<ChangeStatus, "U"> | null;
  conflict: ConflictCode | null;
  untracked: boolean;
  ignored: boolean;
  oldPath?: ByteString;
  score?: number;
  submodule?: SubmoduleState;
}

function statusOfChange(change: TrackedChange): PathStatus {
  const { path, staged, unstaged, conflict } = change;
  const letterOf = (pair: FilePair | undefined): PathStatus["staged"] =>
    pair && !conflict ? (statusLetterOf(pair) as PathStatus["staged"]) : null;
  const [rename, submodule] = [renameOf(change), submoduleStateOf(change)];
  return {
    path,
    staged: letterOf(staged),
    unstaged: letterOf(unstaged),
    conflict: conflict ? conflictCode(conflict.stages) : null,
    untracked: false,
    ignored: false,
    ...(rename && { oldPath: rename.before.path, score: percentOf(rename) }),
    ...(submodule && { submodule }),
  };
}

/** One item for each path, in order. A file that was removed from the index alone is both staged and untracked. */
export function statusByPath(status: Status): PathStatus[] {
  const items = new Map(status.changes.map((change) => [change.path, statusOfChange(change)]));
  for (const kind of ["untracked", "ignored"] as const) {
    for (const path of status[kind])
      items.set(path, Object.assign(items.get(path) ?? statusOfChange({ path }), { [kind]: true }));
  }
  return [...items.values()].sort((left, right) => compareBytes(left.path, right.path));
}
