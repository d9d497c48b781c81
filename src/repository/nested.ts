import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { type GitDirectory, gitDirectoryAt, gitDirectoryBehind } from "./git-directory.js";
import { resolveRef } from "./refs.js";
import { openGitDirectory, type Repository, requireWorkTree } from "./repository.js";

/* Repositories inside a work tree: submodules, and strangers. */

/** These speak of the outer repository alone. */
const OUTER_VARIABLES = [
  "GIT_DIR",
  "GIT_WORK_TREE",
  "GIT_IMPLICIT_WORK_TREE",
  "GIT_COMMON_DIR",
  "GIT_INDEX_FILE",
  "GIT_OBJECT_DIRECTORY",
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
];

function gitDirectoryOf(workTree: ByteString): GitDirectory | undefined {
  try {
    return gitDirectoryBehind(`${workTree}/.git`);
  } catch (error) {
    if (error instanceof Failure && error.code === "NOT_A_REPOSITORY") return undefined;
    throw error;
  }
}

export function holdsRepository(absolute: ByteString): boolean {
  return gitDirectoryOf(absolute) !== undefined;
}

/** The commit checked out in the repository at `path`, if there is one. */
export function nestedHead(outer: Repository, path: ByteString): ObjectId | undefined {
  const directory = gitDirectoryOf(`${requireWorkTree(outer)}/${path}`);
  return directory && parseObjectId(outer.hash, resolveRef(directory, "HEAD") ?? "");
}

function open(outer: Repository, directory: GitDirectory, workTree: ByteString): Repository {
  const env = Object.fromEntries(
    Object.entries(outer.context.env).filter(([name]) => !OUTER_VARIABLES.includes(name)),
  );
  return openGitDirectory({ ...outer.context, cwd: workTree, env }, directory, workTree, outer.outerConfig);
}

/** Undefined if nothing is checked out at `path`. A `.git` file that leads nowhere is a failure. */
export function openNested(outer: Repository, path: ByteString): Repository | undefined {
  const workTree = `${requireWorkTree(outer)}/${path}`;
  const directory = gitDirectoryBehind(`${workTree}/.git`);
  return directory && open(outer, directory, workTree);
}

/** Also finds a submodule that is not checked out, by its name. */
export function openSubmodule(outer: Repository, path: ByteString, name: ByteString): Repository | undefined {
  const workTree = `${outer.workTree ?? outer.gitDir}/${path}`;
  const directory = gitDirectoryOf(workTree) ?? gitDirectoryAt(`${outer.gitDir}/modules/${name}`);
  return directory && open(outer, directory, workTree);
}
