import type { ByteString } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists, statIfExists } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { environmentSwitch, wantsAdvice } from "../base/setting-values.js";
import { absolutePath, isAbsolute, parentDirectory, trimmedDirectory } from "../paths/absolute.js";
import type { Config } from "./config/config.js";
import { resolveConfig } from "./config/includes.js";
import { type OuterConfig, readOuterConfig } from "./config/sources.js";
import { checkCommonSettings } from "./config/startup-checks.js";
import { gitDirectoryAt, gitDirectoryBehind } from "./git-directory.js";
import { requireBareAllowed, requireSafeOwner } from "./ownership.js";
import { openGitDirectory, type Repository } from "./repository.js";

function notARepository(detail: ByteString): Failure {
  return new Failure("NOT_A_REPOSITORY", `not a git repository${detail}`);
}

/** The directories that the search does not climb into. After an empty entry, links are not resolved. */
function ceilingsOf(env: Environment): ByteString[] {
  const entries = env.GIT_CEILING_DIRECTORIES?.split(platform.listSeparator) ?? [];
  const resolvedUntil = entries.includes("") ? entries.indexOf("") : entries.length;
  return entries.flatMap((entry, rank) => {
    if (!isAbsolute(entry)) return [];
    return [
      trimmedDirectory((rank < resolvedUntil && realPathIfExists(entry)) || platform.withSlashes(entry)),
    ];
  });
}

function repositoryIn(directory: ByteString, context: Context, outer: OuterConfig): Repository | undefined {
  const trustedConfig = (): Config => resolveConfig([...outer.defaults, outer.overrides], context.env);
  const dotGit = absolutePath(directory, ".git");
  const inside = gitDirectoryBehind(dotGit, context);
  if (inside !== undefined) {
    requireSafeOwner(directory, [dotGit, inside.gitDir], trustedConfig, context);
    return openGitDirectory(context, inside, directory, outer);
  }
  const bare = gitDirectoryAt(directory, context);
  if (bare === undefined) return undefined;
  requireBareAllowed(directory, trustedConfig());
  requireSafeOwner(directory, [], trustedConfig, context);
  return openGitDirectory(context, bare, undefined, outer);
}

function searchUpwards(context: Context, outer: OuterConfig, onlyIn: ByteString | undefined): Repository {
  const { cwd, env } = context;
  const crossesMounts = environmentSwitch(env, "GIT_DISCOVERY_ACROSS_FILESYSTEM");
  for (let directory = onlyIn ?? cwd; ; ) {
    const repository = repositoryIn(directory, context, outer);
    if (repository !== undefined) return { ...repository, foundIn: directory };
    if (onlyIn !== undefined) throw notARepository(` any more: '${onlyIn}'`);
    const above = parentDirectory(directory);
    if (above === undefined || ceilingsOf(env).includes(above))
      throw notARepository(" (or any of the parent directories): .git");
    if (!crossesMounts && statIfExists(above)?.dev !== statIfExists(cwd)?.dev) {
      throw notARepository(
        ` (or any parent up to mount point ${above})\nStopping at filesystem boundary (GIT_DISCOVERY_ACROSS_FILESYSTEM not set).`,
      );
    }
    directory = above;
  }
}

function locateRepository(context: Context, onlyIn: ByteString | undefined): Repository {
  const { cwd, env } = context;
  const outer = readOuterConfig(context);
  if (env.GIT_DIR === undefined) return searchUpwards(context, outer, onlyIn);
  // As in git, naming a repository is taken as trusting it.
  const directory =
    env.GIT_DIR === "" ? undefined : gitDirectoryBehind(absolutePath(cwd, env.GIT_DIR), context);
  if (directory === undefined) throw notARepository(`: '${env.GIT_DIR}'`);
  return openGitDirectory(
    context,
    directory,
    environmentSwitch(env, "GIT_IMPLICIT_WORK_TREE") === false ? undefined : cwd,
    outer,
  );
}

function withoutHints(context: Context): Context {
  return {
    ...context,
    warn: (message, level) => {
      if (level !== "hint") context.warn(message, level);
    },
  };
}

/**
 * The repository that git would use from this directory and environment, if git would accept its config. With
 * `onlyIn`, that directory alone is searched.
 */
export function findRepository(context: Context, onlyIn?: ByteString): Repository {
  const repository = locateRepository(wantsAdvice(context.env) ? context : withoutHints(context), onlyIn);
  checkCommonSettings(repository);
  return repository;
}
