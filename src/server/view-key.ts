import { gitInstallation } from "../base/git-installation.js";
import { withoutIdleSettings } from "../live/view-cache.js";
import type { Repository } from "../repository/repository.js";

/**
 * The variables that a cached result may rest on. The others act on each call anew, or through a path or a setting
 * that is part of the key. A test makes sure that each variable in the source is thought of.
 */
export const KEYED_VARIABLES: readonly string[] = [
  "HOME",
  "XDG_CONFIG_HOME",
  "GIT_ALTERNATE_OBJECT_DIRECTORIES",
  "GIT_ATTR_NOSYSTEM",
  "GIT_ATTR_SOURCE",
  "GIT_CONFIG_GLOBAL",
  "GIT_CONFIG_NOSYSTEM",
  "GIT_CONFIG_SYSTEM",
  "GIT_GLOB_PATHSPECS",
  "GIT_GRAFT_FILE",
  "GIT_ICASE_PATHSPECS",
  "GIT_INDEX_VERSION",
  "GIT_LITERAL_PATHSPECS",
  "GIT_NOGLOB_PATHSPECS",
  "GIT_NO_REPLACE_OBJECTS",
  "GIT_REFERENCE_BACKEND",
  "GIT_REPLACE_REF_BASE",
  "GIT_SHALLOW_FILE",
];

/** Calls with the same key share a view. The view itself notices when a file of settings or rules changes. */
export function viewKeyOf(repository: Repository): string {
  const { workTree, gitDir, commonDir, indexPath, objectDirectory, baseDirectory, outerConfig } = repository;
  const { env } = repository.context;
  return JSON.stringify([
    [workTree, gitDir, commonDir, indexPath, objectDirectory, baseDirectory],
    withoutIdleSettings(outerConfig.overrides.entries),
    KEYED_VARIABLES.map((name) => env[name]),
    gitInstallation(env),
  ]);
}
