import { isGitlink } from "../base/modes.js";
import { MTIME_AT } from "../index-format/entry-layout.js";
import { findEntries } from "../index-format/find-entries.js";
import { CHECKED } from "../index-state/index-state.js";
import { findHiddenEdits } from "../stat/hidden-edits.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EntryEditor } from "./entry-editor.js";

/** Seconds on the file system's clock. */
export interface WriteTimes {
  readonly locked: number;
  /** Noted before the checks here, and the latest mtime that the new index may get. */
  readonly noted: number;
}

/** The entries whose cached mtime is `seconds` or later. A submodule's stat data is never believed anyway. */
export function entriesSince({ index: { entries }, native }: Workspace, seconds: number): number[] {
  const positions = findEntries(entries, { at: MTIME_AT, mask: 0xffffffff, least: seconds }, native);
  return positions.filter((position) => !isGitlink(entries.mode(position)));
}

/**
 * We hash a file, someone edits it within the second of its mtime, and we finish only in a later second.
 * The entry would never be racy at all. Now that its second has passed, one more look is final.
 */
function wasCheckedTooEarly(mtime: number, times: WriteTimes): boolean {
  return mtime >= times.locked && mtime < times.noted;
}

/**
 * Keeps the invariant of every write: an entry whose stat data matches its file is still racy against the new
 * index, or had its content checked after the second of its mtime had ended. One that fails the check gets
 * size 0, which never matches. Returns the latest mtime that the new index may have.
 */
export async function smudgeHiddenEdits(
  workspace: Workspace,
  editor: EntryEditor,
  times: WriteTimes,
): Promise<number> {
  const { entries, marks, mtimeSeconds } = workspace.index;
  // A file is staged, then edited within the same second at the same size. Only the old index's mtime, in that
  // second too, still makes readers look at the content. A newer index would end that doubt for good.
  const racyFrom = Math.min(mtimeSeconds, times.locked);
  const doubtful = entriesSince(workspace, racyFrom).filter((position) => {
    if (entries.cachedSize(position) === 0) return false;
    return !(marks[position] & CHECKED) || wasCheckedTooEarly(entries.mtimeSeconds(position), times);
  });
  if (doubtful.length === 0) return times.noted;
  // With no files to look at, the entries stay racy instead.
  if (workspace.repository.workTree === undefined) return racyFrom;

  workspace.forgetDirectories();
  for (const position of await findHiddenEdits(workspace, doubtful)) {
    const entry = entries.entry(position);
    editor.overwrite(position, { ...entry, stat: { ...entry.stat, size: 0 } }, 0);
    workspace.counters.smudged++;
  }
  return times.noted;
}
