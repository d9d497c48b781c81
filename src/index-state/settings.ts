import { NEWEST_VERSION, OLDEST_VERSION } from "../index-format/parse.js";
import type { Config } from "../repository/config/config.js";
import type { Repository } from "../repository/repository.js";

/* The settings that shape an index file, with the defaults that `feature.manyFiles` changes. */

function hasManyFiles(config: Config): boolean {
  return config.boolean("feature.manyfiles") ?? false;
}

/** For a new index. An existing one keeps its version. */
export function defaultIndexVersion({ config, context }: Repository): number {
  const fromEnvironment = context.env.GIT_INDEX_VERSION;
  const version =
    fromEnvironment === undefined
      ? (config.integer("index.version") ?? (hasManyFiles(config) ? NEWEST_VERSION : OLDEST_VERSION))
      : Number(/^\d+$/.exec(fromEnvironment)?.[0]);
  if (version >= OLDEST_VERSION && version <= NEWEST_VERSION) return version;
  const setting = fromEnvironment === undefined ? "index.version" : "GIT_INDEX_VERSION";
  context.warn(`${setting} set, but the value is invalid.\nUsing version 3`);
  return OLDEST_VERSION;
}

export function skipsHash(config: Config): boolean {
  return config.boolean("index.skiphash") ?? hasManyFiles(config);
}

/** Undefined keeps whatever the index has. */
export function wantsUntrackedCache(config: Config): boolean | undefined {
  return config.maybeBoolean("core.untrackedcache") ?? (hasManyFiles(config) || undefined);
}
