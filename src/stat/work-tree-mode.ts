import { isDirectory, isGitlink } from "../base/modes.js";
import { nestedHead } from "../repository/nested.js";
import type { Workspace } from "../workspace/workspace.js";
import { recordedMode } from "../worktree/stat-settings.js";
import type { Finding } from "./ladder.js";
import { fileModeOf } from "./observation.js";

/** The mode that the finding's file would be staged with; 0 if it is gone, or an ordinary directory took its place. */
export function workTreeMode(
  { index, repository, statSettings }: Workspace,
  { position, evidence }: Finding,
): number {
  if (evidence === undefined) return 0;
  const fileMode = fileModeOf(evidence.observation);
  const entryMode = index.entries.mode(position);
  const isNewDirectory = isDirectory(fileMode) && !isGitlink(entryMode);
  if (isNewDirectory && nestedHead(repository, index.entries.path(position)) === undefined) return 0;
  return recordedMode(statSettings, fileMode, entryMode);
}
