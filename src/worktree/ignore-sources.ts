import type { ByteString } from "../base/bytes.js";
import { couldNotLook, type Strictness } from "../base/could-not-look.js";
import { describeCause, Failure } from "../base/errors.js";
import { lstatIfExists, statIfExists } from "../base/files.js";
import { isOverLimit, LARGEST_WHOLE_FILE, readWholeFile } from "../base/whole-file.js";
import { absolutePath } from "../paths/absolute.js";
import { userConfigPath } from "../repository/config/home.js";
import type { Repository } from "../repository/repository.js";
import type { IndexedContent } from "./attributes.js";
import { type IgnoreRule, ignoreRule, rulesIn } from "./ignore-list.js";
import { IgnoreRules } from "./ignore-rules.js";
import { ruleFileText } from "./rule-file.js";

export const STANDARD_FILES = Symbol("core.excludesFile and info/exclude");

/** Where the ignore rules come from. */
export interface Exclusions {
  readonly patterns: readonly ByteString[];
  /** Files that cover the whole work tree. A later one outranks an earlier. */
  readonly files: readonly (ByteString | typeof STANDARD_FILES)[];
  /** The name of the file that holds a directory's own rules. */
  readonly perDirectory: ByteString | undefined;
}

export const NO_EXCLUSIONS: Exclusions = { patterns: [], files: [], perDirectory: undefined };
export const STANDARD_EXCLUSIONS: Exclusions = {
  patterns: [],
  files: [STANDARD_FILES],
  perDirectory: ".gitignore",
};

function skipLarge({ context }: Repository, name: ByteString): undefined {
  context.warn(`unable to access '${name}': It is larger than ${LARGEST_WHOLE_FILE >> 20} MiB`);
  return undefined;
}

/** Undefined if the file is missing, or with a warning if it cannot be read. */
function readRuleFile(
  repository: Repository,
  name: ByteString,
  isInTree: boolean,
  strictness: Strictness = {},
): Buffer | undefined {
  const path = absolutePath(isInTree ? (repository.workTree ?? "") : repository.baseDirectory, name);
  try {
    const stats = (isInTree ? lstatIfExists : statIfExists)(path);
    if (stats === undefined) return undefined;
    // A folder in a file's place has no rules, and keeps those of a skip-worktree entry from applying.
    if (stats.isDirectory()) return isInTree ? Buffer.alloc(0) : undefined;
    if (stats.isSymbolicLink()) throw new Failure("IO_ERROR", "Too many levels of symbolic links");
    if (stats.nlink > 1) repository.context.dependsOn?.(path);
    // Like git, this takes a pipe or a device for an empty file.
    return stats.size === 0 ? Buffer.alloc(0) : readWholeFile(path);
  } catch (error) {
    if (isOverLimit(error)) return skipLarge(repository, name);
    const cause = (error instanceof Failure && error.cause) || error;
    const message = `unable to access '${name}': ${describeCause(cause)}`;
    // A link is refused by git's rules, so nothing is unknown.
    const failure = new Failure("IO_ERROR", message, { path: name, cause });
    couldNotLook(repository.context, failure, cause instanceof Failure ? {} : strictness);
    return undefined;
  }
}

/** A live view asks for these on every call, and for each submodule. */
function readOuterRuleFile(repository: Repository, name: ByteString): Buffer | undefined {
  const { dependsOn, remember } = repository.context;
  const path = absolutePath(repository.baseDirectory, name);
  const read = (): Buffer | undefined => readRuleFile(repository, name, false);
  dependsOn?.(path);
  return remember ? remember(`rules in ${path}`, read) : read();
}

/**
 * `skipped` gives the blob of a file that a sparse checkout has left out. `strictness` holds for the files in the work
 * tree, whose "!" lines may be all that shows a file.
 */
export function loadIgnoreRules(
  repository: Repository,
  exclusions: Exclusions,
  skipped: IndexedContent,
  strictness: Strictness,
): IgnoreRules {
  const { config, context, commonDir, workTree } = repository;
  const fromTop = (name: ByteString): ByteString =>
    workTree !== undefined && name.startsWith(`${workTree}/`) ? name.slice(workTree.length + 1) : name;
  const parse = (name: ByteString, content: Buffer | undefined): IgnoreRule[] =>
    content === undefined ? [] : rulesIn(ruleFileText(content, name, context.warn), fromTop(name));
  const general = exclusions.files.flatMap((file) => {
    if (file === STANDARD_FILES) {
      const names = [
        config.path("core.excludesfile") ?? userConfigPath(context.env, "ignore"),
        `${commonDir}/info/exclude`,
      ];
      return names.flatMap((name) => (name ? parse(name, readOuterRuleFile(repository, name)) : []));
    }
    const content = readOuterRuleFile(repository, file);
    if (content === undefined)
      throw new Failure("INVALID_ARGUMENT", `cannot use ${file} as an exclude file`, { path: file });
    return parse(file, content);
  });
  const blobOf = (name: ByteString): Buffer | undefined => {
    try {
      return skipped(name, LARGEST_WHOLE_FILE);
    } catch (error) {
      if (!isOverLimit(error)) throw error;
      return skipLarge(repository, name);
    }
  };
  const perDirectory = (directory: ByteString): IgnoreRule[] => {
    if (exclusions.perDirectory === undefined) return [];
    const name = directory + exclusions.perDirectory;
    return parse(name, readRuleFile(repository, name, true, strictness) ?? blobOf(name));
  };
  return new IgnoreRules({
    commandLine: exclusions.patterns.map((pattern, rank) => ignoreRule("", rank + 1, pattern)),
    general,
    perDirectory,
    ignoreCase: config.boolean("core.ignorecase") ?? false,
  });
}
