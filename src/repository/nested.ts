import { statSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import type { Remember } from "../base/context.js";
import { couldNotLook, STRICT, type Strictness } from "../base/could-not-look.js";
import { Failure, ioFailure, isMissing } from "../base/errors.js";
import { exists } from "../base/files.js";
import { type ObjectId, parseObjectId } from "../base/hash.js";
import { checkCommonSettings, checkFeatureSettings, checkStatusSettings } from "./config/startup-checks.js";
import { readRefFormat } from "./format.js";
import { type GitDirectory, gitDirectoryAt, gitDirectoryBehind } from "./git-directory.js";
import { innerContext, rememberedInside } from "./inner-repository.js";
import { BrokenRef } from "./refs/backend.js";
import { headCommit } from "./refs/resolve.js";
import { type RefFormat, RefStore, type WithRefs } from "./refs/store.js";
import { openGitDirectory, type Repository, requireWorkTree } from "./repository.js";

/* Repositories inside a work tree: submodules, and strangers. */

export function gitDirectoryOf(workTree: ByteString): GitDirectory | undefined {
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

export function nestedRefs(absolute: ByteString, remember?: Remember): WithRefs | undefined {
  const locate = (): { directory: GitDirectory; format: RefFormat } | undefined => {
    const directory = gitDirectoryOf(absolute);
    return directory && { directory, format: readRefFormat(directory) };
  };
  const found = remember ? remember(`refs of ${absolute}`, locate) : locate();
  return found && { refs: new RefStore(found.directory, found.format, remember) };
}

function headOrDamage(repository: WithRefs): ObjectId | BrokenRef | undefined {
  try {
    return headCommit(repository);
  } catch (error) {
    if (error instanceof BrokenRef) return error;
    throw error;
  }
}

/** Git counts such a submodule as modified, where it looks inside. */
export function hasBrokenHead(repository: Repository): boolean {
  return headOrDamage(repository) instanceof BrokenRef;
}

/** The paths that each operation has warned of: it may ask for one submodule's HEAD several times. */
const warnedOf = new WeakMap<Repository, Set<ByteString>>();

function warnOnce(outer: Repository, path: ByteString, warning: ByteString): void {
  const paths = warnedOf.get(outer) ?? new Set();
  if (!paths.has(path)) outer.context.warn(warning);
  warnedOf.set(outer, paths.add(path));
}

function warnOfUnknownHead(outer: Repository, path: ByteString, reason: ByteString): void {
  warnOnce(outer, path, `cannot tell which commit is checked out in '${path}': ${reason}`);
}

function notRecognized(path: ByteString): ByteString {
  return `'${path}/.git' not recognized as a git repository`;
}

/**
 * The commit checked out in the repository at `path`, if there is one. Git takes a broken HEAD for none, and says
 * nothing. The answer here is the same, with a warning.
 */
export function nestedHead(outer: Repository, path: ByteString): ObjectId | undefined {
  const workTree = `${requireWorkTree(outer)}/${path}`;
  const nested = nestedRefs(workTree, outer.context.remember);
  if (nested === undefined) {
    if (canEnter(outer, path, {}) && exists(`${workTree}/.git`))
      warnOfUnknownHead(outer, path, notRecognized(path));
    return undefined;
  }
  const head = headOrDamage(nested);
  if (!(head instanceof BrokenRef)) return parseObjectId(outer.hash, head ?? "");
  warnOfUnknownHead(outer, path, head.summary);
  return undefined;
}

function open(
  outer: Repository,
  directory: GitDirectory,
  path: ByteString,
  checks: readonly ((repository: Repository) => void)[],
): Repository {
  const workTree = `${outer.workTree ?? outer.gitDir}/${path}`;
  const context = innerContext(outer, workTree);
  try {
    const repository = openGitDirectory(context, directory, workTree, outer.outerConfig);
    for (const check of checks) check(repository);
    return repository;
  } catch (error) {
    const isBadConfig = error instanceof Failure && error.code === "INVALID_CONFIG";
    throw isBadConfig ? error.causing(`bad config in submodule '${path}'`) : error;
  }
}

/** A folder that may not be entered, or a `.git` that cannot be followed, would pass for a submodule that is not checked out. */
export function canEnter(outer: Repository, path: ByteString, strictness: Strictness): boolean {
  try {
    statSync(osPath(`${requireWorkTree(outer)}/${path}/.git`), { throwIfNoEntry: false });
    return true;
  } catch (error) {
    const context = { ...outer.context, warn: (warning: ByteString): void => warnOnce(outer, path, warning) };
    if (!isMissing(error))
      couldNotLook(context, ioFailure("could not open directory", `${path}/`, error), strictness);
    return false;
  }
}

/** A submodule whose commit cannot be told passes for being at its entry's, which a strict check must not accept. */
export function requireKnownHead(outer: Repository, path: ByteString): void {
  const repository = canEnter(outer, path, STRICT) ? openNested(outer, path) : undefined;
  if (repository !== undefined) headCommit(repository);
}

/** The files at `path` as a repository of their own, with nothing in its index: for a submodule that has lost its `.git`. */
export function withoutGitDirectory(outer: Repository, path: ByteString): Repository {
  const workTree = `${requireWorkTree(outer)}/${path}`;
  const gitDir = `${workTree}/.git`;
  return { ...outer, workTree, gitDir, commonDir: gitDir, indexPath: `${gitDir}/index`, prefix: "" };
}

/** Undefined if nothing is checked out at `path`. A `.git` that is no repository is a failure. */
export function openNested(outer: Repository, path: ByteString): Repository | undefined {
  const workTree = `${requireWorkTree(outer)}/${path}`;
  return rememberedInside(outer, workTree, () => {
    const directory = gitDirectoryBehind(`${workTree}/.git`);
    if (directory === undefined && exists(`${workTree}/.git`))
      throw new Failure("NOT_A_REPOSITORY", notRecognized(path), { path });
    // Git runs `git status` there, which checks more of the config than the plumbing does.
    return directory && open(outer, directory, path, [checkCommonSettings, checkStatusSettings]);
  });
}

/** Also finds a submodule that is not checked out, by its name. */
export function openSubmodule(outer: Repository, path: ByteString, name: ByteString): Repository | undefined {
  const workTree = `${outer.workTree ?? outer.gitDir}/${path}`;
  const directory = gitDirectoryOf(workTree) ?? gitDirectoryAt(`${outer.gitDir}/modules/${name}`);
  // This warns of one that is only out of reach.
  if (directory === undefined && outer.workTree !== undefined) nestedHead(outer, path);
  return directory && open(outer, directory, path, [checkFeatureSettings]);
}
