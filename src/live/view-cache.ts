import { type ByteString, fromBuffer } from "../base/bytes.js";
import { Failure, isSystemFault } from "../base/errors.js";
import { readFileIfExists, statIfExists } from "../base/files.js";
import type { Inotify } from "../base/inotify.js";
import { Declined } from "../base/own-process.js";
import { revisionIfReadable } from "../objects/revision.js";
import type { ConfigEntry } from "../repository/config/syntax.js";
import { replacements } from "../repository/refs/resolve.js";
import type { Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import { EventQueue, WatchLost } from "./event-queue.js";
import { RepositoryCache } from "./repository-cache.js";

/** Git edits some of these as it pushes and switches branches, and scripts pass others. No cached result rests on one. */
const IDLE_SETTING =
  /^(?:(?:advice|alias|branch|color|credential|gc|log|maintenance|pager|remote|user)\.|core\.(?:pager|quotepath)$)/;

export function withoutIdleSettings(entries: readonly ConfigEntry[]): ConfigEntry[] {
  return entries.filter(({ key }) => !IDLE_SETTING.test(key));
}

/** Each call reads them all. Beyond this, those that are no longer used are shed by starting afresh. */
const MOST_RULE_FILES = 10_000;

/** A submodule that so many calls in a row have not looked into may have left the index, and gives up its watches. */
const MOST_IDLE_CALLS = 1000;

interface CachedRepository {
  readonly cache: RepositoryCache;
  /** As the last call found it. */
  readonly repository: Repository;
  readonly assumptions: string;
  /** The number of that call. */
  readonly call: number;
}

/** All that a repository's cache takes for granted, and that each call reads anew. */
function assumptionsOf(workspace: Workspace, workTree: ByteString): string {
  const { repository } = workspace;
  const { gitDir, indexPath, objectDirectory, config, context } = repository;
  const top = statIfExists(workTree);
  const attributeTree = context.env.GIT_ATTR_SOURCE ?? config.string("attr.tree");
  return JSON.stringify([
    [top?.dev, top?.ino, gitDir, indexPath, objectDirectory],
    withoutIdleSettings(config.entries),
    // With `:(optional)`, which file a setting names depends on which exist.
    [config.path("core.excludesfile"), config.path("core.attributesfile")],
    [...replacements(repository, context.env.GIT_REPLACE_REF_BASE)],
    attributeTree && revisionIfReadable(repository, workspace.objects, attributeTree),
  ]);
}

/** Equal to no file's version. */
const IN_FLUX = "in flux";

/** The content alone would not show that the file was empty for a moment, while it was saved unchanged. */
function versionOf(path: ByteString): ByteString | undefined {
  try {
    const stats = statIfExists(path);
    const content = stats?.isFile() ? readFileIfExists(path) : undefined;
    return content && `${stats?.ctimeMs} ${fromBuffer(content)}`;
  } catch (error) {
    if (error instanceof Declined) return undefined;
    if (!(error instanceof Failure) || isSystemFault(error)) throw error;
    return undefined;
  }
}

/** The cache of a live view: one for its repository and for each inside it, and the events that invalidate them. */
export class ViewCache {
  readonly events: EventQueue;
  /** By work tree. */
  readonly repositories = new Map<ByteString, CachedRepository>();
  /** The files of rules that no watch covers, with the versions that the caches rest on. */
  readonly ruleFiles = new Map<ByteString, ByteString | undefined>();
  hasOverflowed = false;
  /** The count of changes that the latest call is sure to take in. */
  changesAtCall = 0;
  private calls = 0;

  constructor(inotify: Inotify, mostWatches: number) {
    this.events = new EventQueue(inotify, mostWatches, () => {
      for (const { cache } of this.repositories.values()) cache.isInvalid = true;
      this.hasOverflowed = true;
    });
  }

  /** Takes in the events, and drops what no longer holds. */
  startCall(): void {
    this.calls++;
    this.events.drain();
    this.changesAtCall = this.events.changes;
    const rulesHold =
      this.ruleFiles.size <= MOST_RULE_FILES &&
      [...this.ruleFiles].every(([path, version]) => versionOf(path) === version);
    if (!rulesHold) this.ruleFiles.clear();
    // A link can join files of two repositories, so what may be about any file is about those of all.
    let mayAllDiffer = !rulesHold;
    for (const [workTree, { cache, call }] of this.repositories) {
      if (cache.isInvalid || cache.applyEvents()) mayAllDiffer = true;
      if (cache.isInvalid || this.calls - call > MOST_IDLE_CALLS) this.drop(workTree);
    }
    if (mayAllDiffer) for (const { cache } of this.repositories.values()) cache.invalidateAnswers();
  }

  forgetAnswers(): void {
    for (const { cache } of this.repositories.values()) cache.forgetAnswers();
  }

  /** To be called before the file is read for its rules, so that a change in between is seen later. */
  dependOn(path: ByteString): void {
    const version = versionOf(path);
    const hasChanged = this.ruleFiles.has(path) && this.ruleFiles.get(path) !== version;
    this.ruleFiles.set(path, hasChanged ? IN_FLUX : version);
  }

  /** Undefined for a repository without a work tree. */
  cacheOf(workspace: Workspace): RepositoryCache | undefined {
    const { repository } = workspace;
    const { workTree, config } = repository;
    if (workTree === undefined) return undefined;
    if (config.boolean("core.ignorecase"))
      throw new WatchLost("with core.ignoreCase, an event does not say which entry it is about");
    const assumptions = assumptionsOf(workspace, workTree);
    const old = this.repositories.get(workTree);
    if (old !== undefined && (old.assumptions !== assumptions || old.cache.isInvalid)) this.drop(workTree);
    const cache = this.repositories.get(workTree)?.cache ?? new RepositoryCache(this.events, workTree);
    this.repositories.set(workTree, { cache, repository, assumptions, call: this.calls });
    cache.begin(workspace);
    return cache;
  }

  private drop(workTree: ByteString): void {
    this.repositories.get(workTree)?.cache.close();
    this.repositories.delete(workTree);
  }
}
