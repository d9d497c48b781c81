import { gitInstallation } from "../base/git-installation.js";
import { monitorSetting } from "../monitor/setting.js";
import { revisionIfReadable } from "../objects/revision.js";
import type { Config } from "../repository/config/config.js";
import { replacements } from "../repository/refs/resolve.js";
import type { Workspace } from "../workspace/workspace.js";

/*
 * The settings and variables that cached values rest on. The others act on each call anew, or are part of a value's key.
 * Tests make sure that each setting and variable named in the source has been thought of.
 */

/** These sections say how files are compared, converted and ignored, and how the index and objects are read. */
const SECTIONS = /^(?:attr|core|extensions|feature|filter|index|sparse|tsgit)\./;
/** Tools pass these with `-c`, or git edits them. They shape output or writing, or name a program that no cache asks. */
const IDLE_KEYS =
  /^core\.(?:abbrev|askpass|commentchar|editor|fsmonitor|hookspath|longpaths|pager|preloadindex|quotepath|sshcommand|untrackedcache|whitespace)$/;

export const ASSUMED_VARIABLES: readonly string[] = [
  "HOME",
  "XDG_CONFIG_HOME",
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_ATTR_NOSYSTEM",
  "GIT_INDEX_VERSION",
  "GIT_NO_REPLACE_OBJECTS",
];

export function isAssumedSetting(key: string): boolean {
  return SECTIONS.test(key) && !IDLE_KEYS.test(key);
}

/** Only the last value of a key counts, so `-c` with the value that the config has anyway changes nothing. */
function assumedSettings({ entries }: Config): unknown[] {
  const last = new Map(
    entries.filter(({ key }) => isAssumedSetting(key)).map(({ key, value }) => [key, value]),
  );
  return [...last.keys()].sort().map((key) => [key, last.get(key)]);
}

/** Calls with the same assumptions and the same index file share a cache. Each call reads all of this anew. */
export function assumptionsOf(workspace: Workspace): string {
  const { repository } = workspace;
  const { gitDir, commonDir, objectDirectory, baseDirectory, config, context } = repository;
  const { env } = context;
  const attributeTree = env.GIT_ATTR_SOURCE ?? config.string("attr.tree");
  return JSON.stringify([
    [gitDir, commonDir, objectDirectory, baseDirectory, gitInstallation(env).attributesFile],
    assumedSettings(config),
    ASSUMED_VARIABLES.map((name) => env[name]),
    // With `:(optional)`, which file a setting names depends on which exist.
    [config.path("core.excludesfile"), config.path("core.attributesfile")],
    monitorSetting(config) === false,
    [...replacements(repository, env.GIT_REPLACE_REF_BASE)],
    attributeTree && [attributeTree, revisionIfReadable(repository, workspace.objects, attributeTree)],
  ]);
}
