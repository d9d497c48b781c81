import type { ByteString } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists, statIfExists } from "../base/files.js";
import type { HashAlgorithm } from "../base/hash.js";
import { platform } from "../base/platform/current.js";
import { absolutePath } from "../paths/absolute.js";
import { directoryAbove } from "../paths/directories.js";
import { precomposed } from "../paths/precompose.js";
import type { Config } from "./config/config.js";
import { resolveConfig } from "./config/includes.js";
import type { OuterConfig } from "./config/sources.js";
import { type RepositoryFormat, readFormat } from "./format.js";
import type { GitDirectory } from "./git-directory.js";
import { RefStore, type WithRefs } from "./refs/store.js";

/** Where a repository's parts are, and its config. Paths are absolute. */
export interface Repository extends GitDirectory, WithRefs {
  readonly context: Context;
  readonly workTree: ByteString | undefined;
  /** The git directory was named and the work tree was not, so git takes the current directory for its top. */
  readonly isWorkTreeAssumed?: boolean;
  /** The current directory within the work tree, with a closing slash; "" at the top or outside. */
  readonly prefix: ByteString;
  /** Where relative names in the config and the environment start, and where hooks run. */
  readonly baseDirectory: ByteString;
  readonly indexPath: ByteString;
  readonly objectDirectory: ByteString;
  readonly hash: HashAlgorithm;
  readonly config: Config;
  /** `core.precomposeUnicode`, where it counts: arguments and the names in folders are precomposed. */
  readonly composesNames: boolean;
  /** See `UserLocation`. */
  readonly composesUserPaths?: boolean;
  readonly outerConfig: OuterConfig;
  /** Where the search upwards ended. Undefined if the git directory was named. */
  readonly foundIn?: ByteString;
}

export function requireWorkTree({ workTree }: Repository): ByteString {
  if (workTree === undefined) throw new Failure("NO_WORK_TREE", "this operation must be run in a work tree");
  return workTree;
}

/** Git sets GIT_PREFIX for hooks, aliases and the other programs that it starts. */
export function isRunByGit(env: Environment): boolean {
  return env.GIT_PREFIX !== undefined;
}

/** Git passes a work tree on to its hooks as ".", which says no more than no value at all. */
function namesWorkTree(env: Environment, format: RepositoryFormat): boolean {
  if (env.GIT_WORK_TREE === undefined) return format.workTree !== undefined;
  return env.GIT_WORK_TREE !== "." || !isRunByGit(env);
}

/** For messages that are read outside the repository. Without a work tree, the path is left as it is. */
export function fullPath({ workTree }: Repository, path: ByteString): ByteString {
  return workTree === undefined ? path : `${workTree}/${path}`;
}

function existingDirectory(path: ByteString): ByteString | undefined {
  return statIfExists(path)?.isDirectory() ? realPathIfExists(path) : undefined;
}

function chooseWorkTree(
  { cwd, env, warn }: Context,
  gitDir: ByteString,
  format: RepositoryFormat,
  implied: ByteString | undefined,
): ByteString | undefined {
  if ((env.GIT_WORK_TREE ?? format.workTree) === "")
    throw new Failure("INVALID_ARGUMENT", "The empty string is not a valid path");
  if (env.GIT_WORK_TREE !== undefined) return existingDirectory(absolutePath(cwd, env.GIT_WORK_TREE));
  if (format.isBare && format.workTree !== undefined) warn("core.bare and core.worktree do not make sense");
  if (format.isBare) return undefined;
  return format.workTree === undefined ? implied : existingDirectory(absolutePath(gitDir, format.workTree));
}

/** `impliedWorkTree` holds unless the environment or the repository's config says otherwise. */
export function openGitDirectory(
  context: Context,
  directory: GitDirectory,
  impliedWorkTree: ByteString | undefined,
  outerConfig: OuterConfig,
): Repository {
  const { cwd, env } = context;
  const format = readFormat(directory, env);
  const sources = [...outerConfig.defaults, ...format.sources, outerConfig.overrides];
  for (const { warning } of sources) if (warning !== undefined) context.warn(warning);
  const workTree = chooseWorkTree(context, directory.gitDir, format, impliedWorkTree);
  const top = workTree === undefined ? undefined : absolutePath(workTree, "");
  const here = absolutePath(cwd, "");
  const isInside = top !== undefined && here.startsWith(top);
  const baseDirectory = isInside && workTree !== undefined ? workTree : cwd;
  const { GIT_INDEX_FILE: index = `${directory.gitDir}/index`, GIT_OBJECT_DIRECTORY: objects } = env;
  const withRefs = { ...directory, refs: new RefStore(directory, format.refs) };
  const config = resolveConfig(sources, env, withRefs, baseDirectory);
  const composesNames = platform.decomposesNames && config.boolean("core.precomposeunicode") === true;
  const prefix = isInside ? here.slice(top.length) : "";
  return {
    ...withRefs,
    context,
    workTree,
    isWorkTreeAssumed: env.GIT_DIR !== undefined && workTree !== undefined && !namesWorkTree(env, format),
    prefix: composesNames ? precomposed(prefix) : prefix,
    baseDirectory,
    indexPath: index && absolutePath(baseDirectory, index),
    objectDirectory: objects ? absolutePath(baseDirectory, objects) : `${directory.commonDir}/objects`,
    hash: format.hash,
    config,
    composesNames,
    outerConfig,
  };
}

/** False if `GIT_INDEX_FILE` names another, which `git gc` knows nothing of. */
export function usesOwnIndex({ indexPath, gitDir }: Repository): boolean {
  const own = `${gitDir}/index`;
  return (
    indexPath === own ||
    (indexPath.endsWith("/index") && realPathIfExists(directoryAbove(indexPath)) === gitDir)
  );
}
