import { lstatSync, type Stats } from "node:fs";
import fastGlob from "fast-glob";
import { type ByteString, lowerAscii, osPath } from "../base/bytes.js";
import { Failure, ioFailure, isMissing } from "../base/errors.js";
import { isGitlink } from "../base/modes.js";
import { type DirectoryEntry, readDirectory } from "../base/read-directory.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { precomposed } from "../paths/precompose.js";
import { resolveUserPath } from "../paths/user-path.js";
import { holdsRepository } from "../repository/nested.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";

/** fast-glob matches with regular expressions, whose cost can grow as a power of these counts. */
const MOST_STARS_A_NAME = 4;
const MOST_GLOBSTARS = 4;
const MOST_BRACE_EXPANSIONS = 10_000;
/** "!(" opens a group instead. */
const EXCLUSION_MARK = /^!(?!\()/;

function braceExpansions(pattern: ByteString): number {
  return [...pattern.matchAll(/\{([^{}]*)/g)].reduce((product, [, body]) => {
    const [, from, to] = /^(-?\d+)\.\.(-?\d+)/.exec(body) ?? [];
    const range =
      from === undefined ? (body.includes("..") ? 26 : 1) : Math.abs(Number(to) - Number(from)) + 1;
    return product * Math.max(range, body.split(",").length, 2);
  }, 1);
}

function refuse(pattern: ByteString, problem: string): never {
  throw new Failure("LIMIT_EXCEEDED", `--glob '${pattern}' ${problem}`);
}

function refuseIfCostly(pattern: ByteString): void {
  if (/[+*]\(/.test(pattern))
    refuse(pattern, "repeats a group with +(...) or *(...), which is not supported");
  if (braceExpansions(pattern) > MOST_BRACE_EXPANSIONS)
    refuse(pattern, `has braces for over ${MOST_BRACE_EXPANSIONS} patterns`);
  for (const expanded of fastGlob
    .generateTasks(pattern.replace(EXCLUSION_MARK, ""))
    .flatMap((task) => task.positive)) {
    const names = expanded.split("/");
    if (names.filter((name) => name === "**").length > MOST_GLOBSTARS)
      refuse(pattern, `has more than ${MOST_GLOBSTARS} '**'`);
    if (names.some((name) => name.split(/\*+|!\(/).length - 1 > MOST_STARS_A_NAME)) {
      refuse(pattern, `has more than ${MOST_STARS_A_NAME} '*' in one name`);
    }
  }
}

/**
 * The work tree as fast-glob is allowed to see it, with names as bytes. Its patterns can start anywhere, so each
 * directory is judged by the whole way to it, not by what was listed before.
 */
class VisibleTree {
  private readonly rules: IgnoreRules;
  private readonly enterable = new Map<ByteString, boolean>([["", true]]);

  constructor(private readonly workspace: Workspace) {
    this.rules = ignoreRulesOf(workspace);
  }

  readdirSync = (absolute: ByteString): DirectoryEntry[] => {
    const directory = this.locate(`${absolute}/`);
    const entries = this.canEnter(directory) ? readDirectory(absolute) : [];
    if (this.workspace.repository.composesNames)
      for (const entry of entries) entry.name = precomposed(entry.name);
    return entries;
  };

  lstatSync = (absolute: ByteString): Stats => {
    const path = withoutClosingSlash(this.locate(absolute));
    // A directory is never a match, so the top stands in for what may not be looked at.
    return lstatSync(osPath(this.canEnter(directoryAbove(path)) ? absolute : this.workspace.workTree));
  };

  /** Whether a file or link that matched is to be staged. */
  offers(path: ByteString): boolean {
    if (isDotGit(path)) return false;
    return this.workspace.index.entries.hasPath(path) || !this.rules.isIgnored(path, false);
  }

  private locate(absolute: ByteString): ByteString {
    return resolveUserPath(absolute, this.workspace.repository);
  }

  private canEnter(directory: ByteString): boolean {
    let verdict = this.enterable.get(directory);
    if (verdict === undefined) {
      verdict = this.canEnter(directoryAbove(directory)) && this.isOurs(directory);
      this.enterable.set(directory, verdict);
    }
    return verdict;
  }

  private isOurs(directory: ByteString): boolean {
    const { index, directories, workTree, repository } = this.workspace;
    const path = withoutClosingSlash(directory);
    if (isDotGit(path) || `${workTree}/${path}` === repository.gitDir || directories.obstacleTo(directory))
      return false;
    const submodule = index.entries.find(path);
    if (
      (submodule >= 0 && isGitlink(index.entries.mode(submodule))) ||
      holdsRepository(`${workTree}/${path}`)
    )
      return false;
    const { start, end } = index.entries.rangeOfPrefix(directory);
    return start < end || !this.rules.isIgnored(path, true);
  }
}

function isDotGit(path: ByteString): boolean {
  return lowerAscii(path.slice(path.lastIndexOf("/") + 1)) === ".git";
}

/** The files and links that match, sorted, from the top of the work tree. A pattern that starts with "!" takes matches away. */
export function expandGlobs(workspace: Workspace, patterns: readonly ByteString[]): ByteString[] {
  const { repository, workTree } = workspace;
  const isExclusion = (pattern: ByteString): boolean => EXCLUSION_MARK.test(pattern);
  if (patterns.some((pattern) => /^!?$/.test(pattern)))
    throw new Failure("INVALID_ARGUMENT", "--glob needs a pattern that is not empty");
  patterns.forEach(refuseIfCostly);
  const tree = new VisibleTree(workspace);
  const options = {
    cwd: `${workTree}/${repository.prefix}`,
    // It calls only the overload of `readdirSync` that gives types.
    fs: tree as unknown as Partial<fastGlob.FileSystemAdapter>,
    ignore: patterns.filter(isExclusion).map((pattern) => pattern.slice(1)),
    dot: true,
    onlyFiles: false,
    followSymbolicLinks: false,
    objectMode: true,
  } as const;
  const inclusions = patterns.filter((pattern) => !isExclusion(pattern));
  const paths = (inclusions.length > 0 ? inclusions : patterns).flatMap((pattern) => {
    let found: fastGlob.Entry[];
    try {
      found = fastGlob.sync(pattern, options);
    } catch (error) {
      if (!isMissing(error)) throw ioFailure("unable to expand", pattern, error);
      found = [];
    }
    const files = found.filter(({ dirent }) => dirent.isFile() || dirent.isSymbolicLink());
    const offered = files
      .map(({ path }) => resolveUserPath(path, repository))
      .filter((path) => tree.offers(path));
    if (offered.length === 0)
      throw new Failure("INVALID_ARGUMENT", `--glob '${pattern}' did not match any files`);
    return offered;
  });
  return [...new Set(paths)].sort();
}
