import { isDirectory, isGitlink } from "../base/modes.js";
import { nestedHead } from "../repository/nested.js";
import type { Workspace } from "../workspace/workspace.js";
import { recordedMode } from "../worktree/stat-settings.js";
import type { EntryStatus } from "./ladder.js";
import { fileModeOf } from "./stat-bits.js";

/** The mode that the entry's file would be staged with; 0 if it is gone, or an ordinary directory took its place. */
export function workTreeMode(
  { index, repository, statSettings }: Workspace,
  { position, statMatch }: EntryStatus,
): number {
  if (statMatch === undefined) return 0;
  const fileMode = fileModeOf(statMatch.statBits);
  const entryMode = index.entries.mode(position);
  const isNewDirectory = isDirectory(fileMode) && !isGitlink(entryMode);
  if (isNewDirectory && nestedHead(repository, index.entries.path(position)) === undefined) return 0;
  return recordedMode(statSettings, fileMode, entryMode);
}
