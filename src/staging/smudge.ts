import { isGitlink } from "../base/modes.js";
import { MTIME_AT } from "../index-format/entry-layout.js";
import { withoutRacyStatData } from "../index-format/extensions/untracked-cache.js";
import { findEntries } from "../index-format/find-entries.js";
import { CHECKED, type IndexState } from "../index-state/index-state.js";
import { findHiddenEdits } from "../stat/racy-edits.js";
import { EntryAt, isCheckedForGood } from "../stat/stat-match.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EntryEditor } from "./entry-editor.js";

/** The entries whose cached mtime is `seconds` or later. A submodule's stat data is never believed anyway. */
export function entriesSince({ index: { entries }, native }: Workspace, seconds: number): number[] {
  const positions = findEntries(entries, { at: MTIME_AT, mask: 0xffffffff, least: seconds }, native);
  return positions.filter((position) => !isGitlink(entries.mode(position)));
}

/*
 * The invariant of every write: an entry is still racy against the new index, or had its content checked after the
 * second of its mtime had ended, or is smudged: it has size 0, which never matches.
 */

export function smudge({ index, counters }: Workspace, editor: EntryEditor, position: number): void {
  const entry = index.entries.entry(position);
  editor.overwrite(position, { ...entry, stat: { ...entry.stat, size: 0 } });
  counters.smudged++;
}

/** `now` is a second that the file system's clock has reached. Returns whether any entry was smudged. */
async function checkOrSmudge(
  workspace: Workspace,
  editor: EntryEditor,
  racy: readonly number[],
  now: number,
): Promise<boolean> {
  const { entries } = workspace.index;
  const nonEmpty = racy.filter((position) => entries.cachedSize(position) > 0);
  if (nonEmpty.length === 0) return false;
  workspace.forgetDirectories();
  const { hidden, unchecked } = await findHiddenEdits(workspace, nonEmpty);
  // A folder is renamed away, we write, and it comes back. Nothing is left to say that its files were racy.
  const noLongerRacy = unchecked.filter((position) => entries.mtimeSeconds(position) < now);
  for (const position of [...hidden, ...noLongerRacy]) smudge(workspace, editor, position);
  return hidden.length + noLongerRacy.length > 0;
}

/**
 * A file is staged, then edited within the same second at the same size. Only the old index's mtime, in that second
 * too, still makes readers look at the content. A newer index would end that for good.
 */
export async function smudgeBeforeWrite(
  workspace: Workspace,
  editor: EntryEditor,
  now: number,
): Promise<void> {
  const { index } = workspace;
  const needsLook = (position: number): boolean =>
    !(index.marks[position] & CHECKED) || wasCheckedTooEarly(index, position, now);
  await checkOrSmudge(workspace, editor, entriesSince(workspace, index.racyFrom).filter(needsLook), now);
  // Git's list of a folder's untracked files is racy in the same way.
  index.untrackedCache &&= withoutRacyStatData(index.untrackedCache, index.racyFrom);
}

/**
 * We hash a file, someone edits it within the second of its mtime, and we finish only in a later second.
 * The entry would never be racy at all. Now that its second has passed, one more look is final.
 */
function wasCheckedTooEarly(index: IndexState, position: number, now: number): boolean {
  return index.entries.mtimeSeconds(position) < now && !isCheckedForGood(index, new EntryAt(index, position));
}

/**
 * The clock moves on between the checks and the write, so entries that were to stay racy no longer would. They get
 * their final look before the index takes its place. Returns whether it must be written again.
 */
export async function smudgeAfterWrite(
  workspace: Workspace,
  editor: EntryEditor,
  checkedAt: number,
  writtenAt: number,
): Promise<boolean> {
  if (writtenAt <= checkedAt) return false;
  const { entries } = workspace.index;
  const overtaken = entriesSince(workspace, checkedAt).filter(
    (position) => entries.mtimeSeconds(position) < writtenAt,
  );
  return checkOrSmudge(workspace, editor, overtaken, writtenAt);
}
