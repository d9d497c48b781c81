import { Failure } from "../base/errors.js";
import { platform } from "../base/platform/current.js";
import { newUntrackedCache } from "../index-format/extensions/untracked-cache.js";
import { NEWEST_VERSION, OLDEST_VERSION } from "../index-format/parse.js";
import type { IndexState } from "../index-state/index-state.js";
import { wantsUntrackedCache } from "../index-state/settings.js";
import { sparseIndexCone } from "../index-state/sparse-cone.js";
import { currentTimeToken } from "../monitor/hook.js";
import type { Workspace } from "../workspace/workspace.js";

/* Switches for the form of the index file. Each marks the index changed only if it changes something. */

type OpenIndex = Pick<Workspace, "index" | "repository">;

export function setVersion(index: IndexState, version: number): void {
  if (!Number.isInteger(version) || version < OLDEST_VERSION || version > NEWEST_VERSION) {
    throw new Failure(
      "INVALID_ARGUMENT",
      `index-version ${version} not in range: ${OLDEST_VERSION}..${NEWEST_VERSION}`,
    );
  }
  index.changed ||= index.version !== version;
  index.version = version;
}

/** Turning it on again moves every change into a new shared index. */
export function setSplitIndex({ index, repository }: OpenIndex, split: boolean): void {
  if (split && index.sparse && sparseIndexCone(repository) !== undefined) {
    throw new Failure("UNSUPPORTED", "cannot use split index with a sparse index");
  }
  index.changed ||= split || index.split !== undefined;
  index.split = split ? { ...index.split, isRenewed: true } : undefined;
}

export function setUntrackedCache(workspace: OpenIndex, wanted: boolean): void {
  const { index, repository } = workspace;
  if (!wanted) {
    index.changed ||= index.untrackedCache !== undefined;
    index.untrackedCache = undefined;
    return;
  }
  const location = `Location ${repository.workTree ?? "(null)"}, system ${platform.systemName()}`;
  if (index.untrackedCache?.location === location) return;
  const listsEveryFile = repository.config.raw("status.showuntrackedfiles") === "all";
  index.untrackedCache = newUntrackedCache(location, listsEveryFile, repository.hash.size);
  index.changed = true;
}

export function setMonitorExtension(index: IndexState, wanted: boolean): void {
  index.changed ||= wanted !== (index.monitor !== undefined);
  index.monitor = wanted ? (index.monitor ?? { token: currentTimeToken(), asked: true }) : undefined;
}

/** The config has the last word on these whenever the index is read for writing. */
export function applyConfiguredFeatures(workspace: OpenIndex): void {
  const { config } = workspace.repository;
  const untrackedCache = wantsUntrackedCache(config);
  if (untrackedCache !== undefined) setUntrackedCache(workspace, untrackedCache);
  const split = config.maybeBoolean("core.splitindex");
  if (split !== undefined && split !== (workspace.index.split !== undefined)) setSplitIndex(workspace, split);
}
