import type { ByteString } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { absolutePath, parentDirectory } from "../paths/absolute.js";
import { findRepository } from "./discovery.js";
import type { Repository } from "./repository.js";

/** The variables whose relative values start at the current directory. */
const PLACES = ["GIT_DIR", "GIT_WORK_TREE", "GIT_COMMON_DIR", "GIT_CONFIG_GLOBAL", "GIT_CONFIG_SYSTEM"];

/** `base` has its links resolved, so the ".." that open `path` can be taken without `base` still being there. */
function withoutLeadingDots(base: ByteString, path: ByteString): ByteString {
  const [step] = /^\.\.?(?:\/+|$)/.exec(platform.withSlashes(path)) ?? [];
  if (step === undefined) return path === "" ? base : absolutePath(base, path);
  return withoutLeadingDots(
    step.startsWith("..") ? (parentDirectory(base) ?? base) : base,
    path.slice(step.length),
  );
}

function anchoredEnvironment({ context: { cwd, env }, baseDirectory }: Repository): Environment {
  const anchored = { ...env };
  const anchor = (name: string, base: ByteString): void => {
    if (env[name]?.startsWith(".")) anchored[name] = withoutLeadingDots(base, env[name]);
  };
  for (const name of PLACES) anchor(name, cwd);
  for (const name of ["GIT_INDEX_FILE", "GIT_OBJECT_DIRECTORY"]) anchor(name, baseDirectory);
  return anchored;
}

/** Where a path leads now: a folder on the way may have become a link. */
function followed(path: ByteString): ByteString {
  return realPathIfExists(path) ?? path;
}

/**
 * Returns a function that reads the repository's config and refs anew. It is tied to the paths of the work tree and
 * the git directory, not to the folder in which the search began. A new search could end in another repository:
 * after `git submodule deinit`, in the superproject.
 */
export function reopener(opened: Repository): (context: Omit<Context, "cwd" | "env">) => Repository {
  const { foundIn, workTree, gitDir, prefix, isWorkTreeAssumed } = opened;
  const env = anchoredEnvironment(opened);
  const start = opened.context.cwd;
  return (context) => {
    const top = foundIn && followed(foundIn);
    const cwd = top && foundIn ? top + start.slice(foundIn.length) : followed(start);
    const found = findRepository({ ...context, cwd, env }, top);
    const isSameWorkTree =
      workTree === undefined
        ? found.workTree === undefined
        : found.workTree !== undefined && found.workTree === realPathIfExists(workTree);
    if (isSameWorkTree && found.gitDir === followed(gitDir)) return { ...found, prefix, isWorkTreeAssumed };
    const path = workTree ?? gitDir;
    throw new Failure("NOT_A_REPOSITORY", `'${path}' no longer holds the repository that was opened`, {
      path,
    });
  };
}
