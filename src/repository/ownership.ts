import type { ByteString } from "../base/bytes.js";
import type { Context, Environment } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists, realPathIfExists } from "../base/files.js";
import { platform } from "../base/platform/current.js";
import { shellQuote } from "../base/subprocess.js";
import { absolutePath, isAbsolute } from "../paths/absolute.js";
import type { Config } from "./config/config.js";

/* A repository's config and hooks run programs, so one that another user made must not be picked up by accident. */

/** A `.git` folder, or that of a linked worktree or submodule. A clone cannot bring such a path along. */
const BELONGS_TO_WORK_TREE = /\/\.git(?:$|\/(?:worktrees|modules)\/)/;

/** Where owners cannot be told, program-trust.ts stands guard instead. */
export function isOurs(path: ByteString, env: Environment): boolean {
  const user = platform.userId();
  const owner = lstatIfExists(path)?.uid;
  return user === undefined || owner === user || (user === 0 && String(owner) === env.SUDO_UID);
}

/** `path` has its links resolved, so the listed directory must have too. */
function covers(listed: ByteString, path: ByteString, { cwd, warn }: Context): boolean {
  if (listed === "*") return true;
  if (listed === ".") return path === cwd;
  if (!isAbsolute(listed)) {
    warn(`safe.directory '${listed}' not absolute`);
    return false;
  }
  if (!platform.withSlashes(listed).endsWith("/*")) return realPathIfExists(listed) === path;
  const parent = realPathIfExists(listed.slice(0, -1));
  return parent !== undefined && path.startsWith(absolutePath(parent, ""));
}

export function isListedAsSafe(path: ByteString, config: Config, context: Context): boolean {
  const values = config.all("safe.directory");
  // An empty value takes back those before it.
  return values.slice(values.lastIndexOf("") + 1).some((value) => {
    const listed = config.expandPath(value);
    return listed !== undefined && covers(listed, path, context);
  });
}

export function adviceToTrust(top: ByteString): ByteString {
  const word = /^[\w+,./:=@^-]+$/.test(top) ? top : shellQuote(top);
  return `To add an exception for this directory, call:\n\n\tgit config --global --add safe.directory ${word}`;
}

/** `parts` are the repository's other paths. `trustedConfig` must hold nothing of the repository's own. */
export function requireSafeOwner(
  top: ByteString,
  parts: readonly ByteString[],
  trustedConfig: () => Config,
  context: Context,
): void {
  if ([top, ...parts].every((path) => isOurs(path, context.env))) return;
  if (isListedAsSafe(top, trustedConfig(), context)) return;
  const advice = adviceToTrust(top);
  throw new Failure("UNSAFE_REPOSITORY", `detected dubious ownership in repository at '${top}'\n${advice}`, {
    path: top,
  });
}

export function requireBareAllowed(gitDir: ByteString, trustedConfig: Config): void {
  const values = trustedConfig.all("safe.barerepository");
  const unknown = values.find((value) => value !== "all" && value !== "explicit");
  if (unknown !== undefined)
    throw new Failure("INVALID_CONFIG", `invalid value for 'safe.barerepository': '${unknown}'`);
  if (values.at(-1) !== "explicit" || BELONGS_TO_WORK_TREE.test(gitDir)) return;
  const summary = `cannot use bare repository '${gitDir}' (safe.bareRepository is 'explicit')`;
  throw new Failure("UNSAFE_REPOSITORY", summary, { path: gitDir });
}
