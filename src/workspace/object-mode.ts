import type { ByteString } from "../base/bytes.js";
import { lstatIfExists } from "../base/files.js";
import { entryModeFor, formatMode, isGitlink, MODE_DIRECTORY, MODE_GITLINK } from "../base/modes.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { nestedHead } from "../repository/nested.js";
import type { Workspace } from "./workspace.js";

function modeOf(workspace: Workspace, path: ByteString): number | undefined {
  const { repository } = workspace;
  const { entries } = workspace.index;
  const { start, end } = entries.rangeOfPath(path);
  const indexed = start < end ? entries.mode(start) : undefined;
  const isReachable = repository.workTree !== undefined && !workspace.directories.obstacleTo(path);
  const stats = isReachable ? lstatIfExists(`${repository.workTree}/${path}`) : undefined;
  if (stats === undefined) return indexed;
  if (!stats.isDirectory()) return entryModeFor(stats.mode);
  const isSubmodule = isGitlink(indexed ?? 0) || nestedHead(repository, path) !== undefined;
  return isSubmodule ? MODE_GITLINK : MODE_DIRECTORY;
}

/** The attribute `builtin_objectmode`: the mode of what is on disk, or else of the entry. */
export function objectModeAttribute(workspace: Workspace, path: ByteString): ByteString | undefined {
  const mode = modeOf(workspace, withoutClosingSlash(path));
  return mode === undefined ? undefined : formatMode(mode);
}
