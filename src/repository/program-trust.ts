import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { realPathIfExists } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { absolutePath } from "../paths/absolute.js";
import type { Config } from "./config/config.js";
import { resolveConfig } from "./config/includes.js";
import { gitDirectoryBehind } from "./git-directory.js";
import { adviceToTrust, isListedAsSafe } from "./ownership.js";
import type { Repository } from "./repository.js";

/* Where owners cannot be told, any repository is opened, but only a trusted one may name a program to run. */

function liesInProfile({ context, gitDir, commonDir, workTree }: Repository): boolean {
  const { USERPROFILE } = context.env;
  const profile = USERPROFILE && realPathIfExists(USERPROFILE);
  if (!profile) return false;
  return [gitDir, commonDir, workTree ?? gitDir].every((path) =>
    `${path}/`.startsWith(absolutePath(profile, "")),
  );
}

/** `core.worktree` can claim any folder, so the work tree counts only if it leads back to the repository. */
function nameOf({ gitDir, workTree }: Repository): ByteString {
  return workTree !== undefined && gitDirectoryBehind(`${workTree}/.git`)?.gitDir === gitDir
    ? workTree
    : gitDir;
}

/**
 * To be called before any program of the config or a hook is started. `isUsersOwn` says whether the config from
 * outside the repository names that program too.
 */
export function requireTrustedProgram(
  repository: Repository,
  program: ByteString,
  isUsersOwn: (outer: Config) => boolean,
): void {
  if (platform.userId() !== undefined || liesInProfile(repository)) return;
  const { context, outerConfig } = repository;
  const sources = [...outerConfig.defaults, outerConfig.overrides];
  const path = nameOf(repository);
  if (isListedAsSafe(path, resolveConfig(sources, context.env), context)) return;
  if (isUsersOwn(resolveConfig(sources, context.env, repository))) return;
  const reason = `the owner of the repository at '${path}' cannot be established, and it is not in your profile`;
  throw new Failure("UNSAFE_REPOSITORY", `refusing to run ${program}: ${reason}\n${adviceToTrust(path)}`, {
    path,
  });
}

/** For the program that a setting names. */
export function requireTrustedSetting(repository: Repository, key: ByteString): void {
  requireTrustedProgram(repository, `'${key}'`, (outer) => outer.raw(key) === repository.config.raw(key));
}
