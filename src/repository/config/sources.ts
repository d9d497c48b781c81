import { type ByteString, fromBuffer } from "../../base/bytes.js";
import type { Context, Environment } from "../../base/context.js";
import { describeCause, Failure, systemCode } from "../../base/errors.js";
import { statIfExists } from "../../base/files.js";
import { gitInstallation } from "../../base/git-installation.js";
import { misreadingOf } from "../../base/misread-text.js";
import { environmentSwitch } from "../../base/setting-values.js";
import { isOverLimit, readWholeFile } from "../../base/whole-file.js";
import { absolutePath } from "../../paths/absolute.js";
import { userConfigPath } from "./home.js";
import { overridingEntries } from "./overrides.js";
import { type ConfigEntry, parseConfigText } from "./syntax.js";

/** The entries of one file, or of the environment, before its includes are followed. */
export interface ConfigSource {
  readonly path?: ByteString;
  readonly entries: readonly ConfigEntry[];
  readonly warning?: ByteString;
}

/** A missing file is empty. So is one that may not be read, if it is `optional`. */
export function readConfigFile(path: ByteString, optional = false): ConfigSource {
  let text = "";
  try {
    const stats = statIfExists(path);
    // A device, such as /dev/zero, may never end.
    if (stats !== undefined && !stats.isCharacterDevice()) text = fromBuffer(readWholeFile(path));
  } catch (error) {
    if (isOverLimit(error)) throw error;
    const cause = error instanceof Failure ? error.cause : error;
    if (!optional || systemCode(cause) !== "EACCES") {
      throw new Failure("IO_ERROR", `unable to access '${path}': ${describeCause(cause)}`, { path, cause });
    }
  }
  return {
    path,
    entries: text === "" ? [] : parseConfigText(text, path),
    warning: misreadingOf(text, path, "settings"),
  };
}

/** The config that no repository controls. */
export interface OuterConfig {
  /** The system's and the user's, which a repository's own overrides. */
  readonly defaults: readonly ConfigSource[];
  readonly overrides: ConfigSource;
}

function systemFiles(env: Environment): readonly ByteString[] {
  if (environmentSwitch(env, "GIT_CONFIG_NOSYSTEM")) return [];
  return env.GIT_CONFIG_SYSTEM === undefined ? gitInstallation(env).configFiles : [env.GIT_CONFIG_SYSTEM];
}

export function readOuterConfig({ cwd, env }: Context): OuterConfig {
  const user =
    env.GIT_CONFIG_GLOBAL === undefined
      ? [userConfigPath(env, "config"), env.HOME === undefined ? undefined : `${env.HOME}/.gitconfig`]
      : [env.GIT_CONFIG_GLOBAL];
  const defaults = [...systemFiles(env), ...user].flatMap((path) =>
    path ? [readConfigFile(absolutePath(cwd, path), true)] : [],
  );
  return { defaults, overrides: { entries: overridingEntries(env) } };
}
