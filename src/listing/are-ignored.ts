import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { isDirectory } from "../base/modes.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { lstatPath } from "../workspace/lstat-path.js";
import { walkedTreeOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { trackedPaths } from "../worktree/tracked-paths.js";

/** As `git check-ignore`: what is tracked is not ignored. A closing slash marks a directory that need not exist. */
export async function areIgnored(workspace: Workspace, paths: readonly ByteString[]): Promise<boolean[]> {
  const { context, directories } = workspace;
  workspace.expandSparseIndex({ paths, onDisk: true });
  const { table, ignoreCase, rules } = walkedTreeOf(workspace);
  const tracked = trackedPaths(table, ignoreCase);
  const answers: boolean[] = [];
  for (const given of paths) {
    const path = withoutClosingSlash(given);
    const obstacle = directories.obstacleTo(path);
    if (obstacle?.isSymlink)
      throw new Failure("INVALID_PATH", `'${path}' is beyond a symbolic link`, { path });
    const isFolder = path !== given || (!obstacle && isDirectory(lstatPath(workspace, path)?.mode ?? 0));
    const isTracked = path === "" || tracked.modeOf(path) !== undefined || tracked.hasEntriesIn(`${path}/`);
    answers.push(!isTracked && rules.isIgnored(path, isFolder));
    if (context.pacer.due()) await context.pacer.pause();
  }
  return answers;
}
