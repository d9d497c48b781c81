import type { ByteString } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists, realPathIfExists } from "../base/files.js";
import { shellQuote } from "../base/subprocess.js";
import type { Config } from "./config/config.js";
import { expandHome } from "./config/home.js";

/* A repository's config and hooks run programs, so one that another user made must not be picked up by accident. */

function isOurs(path: ByteString, env: Environment): boolean {
  const user = process.geteuid?.();
  const owner = lstatIfExists(path)?.uid;
  return user === undefined || owner === user || (user === 0 && String(owner) === env.SUDO_UID);
}

function isListedAsSafe(path: ByteString, config: Config, env: Environment): boolean {
  const values = config.all("safe.directory");
  // An empty value takes back those before it.
  return values.slice(values.lastIndexOf("") + 1).some((value) => {
    const listed = expandHome(value, env) ?? "";
    if (listed.endsWith("/*")) return path.startsWith(listed.slice(0, -1));
    return listed === "*" || (listed.startsWith("/") && realPathIfExists(listed) === path);
  });
}

/** `parts` are the repository's other paths. `trustedConfig` must hold nothing of the repository's own. */
export function requireSafeOwner(
  top: ByteString,
  parts: readonly ByteString[],
  trustedConfig: () => Config,
  env: Environment,
): void {
  if ([top, ...parts].every((path) => isOurs(path, env)) || isListedAsSafe(top, trustedConfig(), env)) return;
  const word = /^[\w+,./:=@^-]+$/.test(top) ? top : shellQuote(top);
  const advice = `To add an exception for this directory, call:\n\n\tgit config --global --add safe.directory ${word}`;
  throw new Failure("UNSAFE_REPOSITORY", `detected dubious ownership in repository at '${top}'\n${advice}`, {
    path: top,
  });
}

export function requireBareAllowed(gitDir: ByteString, trustedConfig: Config): void {
  if (trustedConfig.string("safe.barerepository") !== "explicit" || /\/\.git(?:\/|$)/.test(gitDir)) return;
  const summary = `cannot use bare repository '${gitDir}' (safe.bareRepository is 'explicit')`;
  throw new Failure("UNSAFE_REPOSITORY", summary, { path: gitDir });
}
