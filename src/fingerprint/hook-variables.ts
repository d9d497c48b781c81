import type { ByteString } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists, statIfExists } from "../base/files.js";
import { childrenOf, directoryIn } from "../index-format/entry-children.js";
import { absolutePath, parentDirectory } from "../paths/absolute.js";
import { directoryAbove } from "../paths/directories.js";
import { findRepository } from "../repository/discovery.js";
import { gitDirectoryAt } from "../repository/git-directory.js";
import { gitDirectoryOf } from "../repository/nested.js";
import { isRunByGit, type Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";

/*
 * Git starts a hook at the top of the work tree, with GIT_INDEX_FILE set, and in a linked worktree or a submodule with
 * GIT_DIR too. Those hold only there. After `cd src`, git takes `src` for the top, and every tracked file for deleted.
 * The commands that stand in for git must do the same. But a key made that way would be the same for every commit.
 */

/** The directory and those above it that hold a repository, nearest first. */
function repositoriesAround(directory: ByteString): { top: ByteString; gitDir: ByteString }[] {
  const found = [];
  for (let top: ByteString | undefined = directory; top !== undefined; top = parentDirectory(top)) {
    const gitDir = gitDirectoryOf(top)?.gitDir;
    if (gitDir !== undefined) found.push({ top, gitDir });
  }
  return found;
}

/** Like `findRepository`, except that under GIT_DIR a folder of that repository's work tree is not taken for its top. */
export function findRepositoryForKeys(context: Context): Repository {
  const repository = findRepository(context);
  const { cwd, env } = context;
  if (!repository.isWorkTreeAssumed || env.GIT_WORK_TREE !== undefined) return repository;
  const [nearest] = repositoriesAround(cwd);
  if (nearest?.gitDir !== repository.gitDir || nearest.top === cwd) return repository;
  return findRepository({ ...context, env: { ...env, GIT_WORK_TREE: nearest.top } });
}

function hasAnythingTracked({ index: { entries }, workTree }: Workspace): boolean {
  for (const { path } of childrenOf(entries, directoryIn(entries, "")))
    if (lstatIfExists(`${workTree}/${path}`)) return true;
  return entries.count === 0;
}

/** For a work tree that is merely the current directory. */
function isWrongTop(workspace: Workspace): boolean {
  const { gitDir, commonDir, context } = workspace.repository;
  const around = repositoriesAround(workspace.workTree);
  const own = around.find((each) => each.gitDir === gitDir);
  if (own !== undefined) return own.top !== workspace.workTree;
  // A linked worktree always has a `.git`. Other work trees need none, and then only their files can tell.
  if (gitDir !== commonDir) return true;
  return isRunByGit(context.env) && (around.length > 0 || !hasAnythingTracked(workspace));
}

/** As when a submodule's hook has gone up to the superproject: `core.worktree` still leads to the submodule. */
function hasLeftWorkTree({ workTree, context: { cwd, env } }: Workspace): boolean {
  const isInherited = isRunByGit(env) && env.GIT_DIR !== undefined && env.GIT_WORK_TREE === undefined;
  return isInherited && !absolutePath(cwd, "").startsWith(absolutePath(workTree, ""));
}

/** In a submodule, a hook's index is the superproject's, or if its path is relative, runs through the `.git` file. */
function isWrongIndex({ repository: { indexPath, gitDir }, workTree, context: { env } }: Workspace): boolean {
  if (env.GIT_INDEX_FILE === undefined) return false;
  const folder = directoryAbove(indexPath);
  if (!statIfExists(folder)?.isDirectory()) return true;
  const owner = gitDirectoryAt(folder)?.gitDir ?? gitDir;
  return (
    owner !== gitDir &&
    (isRunByGit(env) || repositoriesAround(workTree).some((each) => each.gitDir === owner))
  );
}

/** Refuses a repository that the variables have put together from parts of different places. */
export function requireMatchingParts(workspace: Workspace): void {
  const { repository } = workspace;
  const refuse = (problem: ByteString): never => {
    const hint =
      "git sets GIT_DIR, GIT_WORK_TREE and GIT_INDEX_FILE for a hook; unset them to work in another directory";
    throw new Failure("INVALID_ARGUMENT", `${problem}\nhint: ${hint}`);
  };
  if (repository.isWorkTreeAssumed ? isWrongTop(workspace) : hasLeftWorkTree(workspace))
    refuse(
      `GIT_DIR names '${repository.gitDir}', and '${repository.context.cwd}' is not the top of its work tree`,
    );
  if (isWrongIndex(workspace))
    refuse(`GIT_INDEX_FILE names '${repository.indexPath}', which is no index of '${workspace.workTree}'`);
}
