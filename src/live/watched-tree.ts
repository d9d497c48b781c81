import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import type { FilterResult } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists } from "../base/files.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import type { Repository } from "../repository/repository.js";
import { type ChangedPath, ChangedPaths } from "./changed-paths.js";
import type { EventKind, EventQueue, Watch } from "./event-queue.js";
import { MISSING, stampOf, UNKNOWN } from "./file-stamp.js";
import { FilterResults } from "./filter-results.js";
import { mountPointsIn } from "./mount-table.js";
import { FEW_PATHS, manyPathsFor, RepositoryCache } from "./repository-cache.js";
import { WorkTreeWatches } from "./work-tree-watches.js";

/** Each cache holds an index in memory. Beyond either bound, those that were used longest ago are dropped. */
const MOST_CACHES = 8;
const MOST_INDEX_BYTES = 256 << 20;
/** So is one that so many calls in a row have passed over: its settings may never come back. */
const MOST_IDLE_USES = 1000;
const RULE_FILE = /(?:^|\/)\.git(?:attributes|ignore)$/;

/** Tells a directory from another that has taken its place. */
function identityOf(directory: ByteString): string {
  const stats = lstatIfExists(`${directory}/.`);
  return `${stats?.dev} ${stats?.ino}`;
}

/**
 * One work tree: its watches, the paths that events have named, and the caches that those events invalidate. There is
 * a cache for each index file and set of assumptions that calls have come with.
 *
 * An event is applied by looking at its path. Where that may not give the truth, the tree is in doubt, and its owner
 * closes it and starts afresh. These are the reasons for doubt:
 *
 * - Events were lost, or there are so many that starting afresh is quicker.
 * - The top directory, or one above it, was moved, replaced or removed, or its rights may have changed.
 * - A path could not be looked at.
 * - A mount inside the tree may have changed.
 */
export class WatchedTree {
  isInDoubt = false;
  /** Why the top directory cannot be watched, if it cannot. The tree is then of no use. */
  readonly problem: ByteString | undefined;
  readonly watches: WorkTreeWatches;
  readonly mountPoints: readonly ByteString[];
  private readonly filterResults = new FilterResults();
  /** The one used last comes last. */
  private caches: RepositoryCache[] = [];
  private uses = 0;
  private changed = new ChangedPaths();
  /** The files that can be edited with no event at their path: those that came by a link, and mounted ones. */
  private readonly silentFiles: Set<ByteString>;
  private readonly watchesAbove: Watch[] = [];
  private readonly identity: string;

  constructor(
    private readonly events: EventQueue,
    private readonly workTree: ByteString,
  ) {
    this.mountPoints = mountPointsIn(workTree);
    this.silentFiles = new Set(this.mountPoints);
    this.watches = new WorkTreeWatches(events, workTree, {
      onEvent: (path, kind) => this.note(path, kind),
      onWatchChanged: (directory) => this.filterResults.forget(withoutClosingSlash(directory)),
    });
    this.identity = identityOf(workTree);
    // One that may not be read cannot be watched. If it is moved, the identity shows that.
    for (let end = workTree.indexOf("/", 1); end > 0; end = workTree.indexOf("/", end + 1)) {
      const watch = events.addOnItself(workTree.slice(0, end), () => this.note("", "other"));
      if (typeof watch === "object") this.watchesAbove.push(watch);
    }
    const outcome = this.watches.watch("");
    this.problem = typeof outcome === "string" ? outcome : undefined;
    this.isInDoubt ||= outcome !== true;
  }

  /** That of the last call. */
  get latestCache(): RepositoryCache | undefined {
    return this.caches.at(-1);
  }

  get isFarBehind(): boolean {
    return this.isInDoubt || this.changed.size > FEW_PATHS;
  }

  /** Invalidates what the events have named. Returns whether they may also have been about any other file. */
  applyEvents(): boolean {
    const { changed } = this;
    if (changed.size === 0) return false;
    this.changed = new ChangedPaths();
    let mayBeAnyFile = changed.hasNamelessEdit;
    this.whileCertain(() => {
      let hasNewFolder = false;
      for (const each of changed.inOrder()) {
        const stats = this.apply(each);
        hasNewFolder ||= stats?.isDirectory() === true;
        // The file has a name that got no event: another link, or the only one that is left.
        mayBeAnyFile ||= stats === undefined ? each.isLastEdited : stats.isFile() && stats.nlink > 1;
      }
      // Mounts move with the folder that holds them, and the mount table does not report that.
      this.isInDoubt ||= hasNewFolder && `${mountPointsIn(this.workTree)}` !== `${this.mountPoints}`;
    });
    return mayBeAnyFile;
  }

  /** For each call that uses the tree: invalidates what can change without an event. */
  lookAtUnwatched({ context }: Repository): void {
    const { watches, silentFiles, workTree } = this;
    this.whileCertain(() => {
      for (const directory of [...watches.unwatchable]) {
        watches.unwatchable.delete(directory);
        // Anything may have happened in it, so it counts as replaced.
        this.forgetPath(withoutClosingSlash(directory), false);
      }
      for (const path of silentFiles) {
        if (!lstatIfExists(`${workTree}/${path}`)?.isFile()) silentFiles.delete(path);
        else if (RULE_FILE.test(path)) context.dependsOn?.(`${workTree}/${path}`);
        for (const cache of this.caches) cache.forgetContentOf(path);
        this.filterResults.forget(path);
      }
    });
  }

  /** A new cache starts as a copy of the last one with the same assumptions, and then catches up with its own index. */
  cacheFor(assumptions: string, indexPath: ByteString): RepositoryCache {
    const alike = this.caches.filter((each) => each.assumptions === assumptions);
    const isOnlyCache = (): boolean => this.caches.length === 1;
    const cache =
      alike.find((each) => each.indexPath === indexPath) ??
      new RepositoryCache(
        { events: this.events, watches: this.watches, filterResults: this.filterResults, isOnlyCache },
        assumptions,
        indexPath,
        alike.at(-1),
      );
    if (cache !== this.latestCache) this.caches = [...this.caches.filter((each) => each !== cache), cache];
    cache.lastUse = ++this.uses;
    // A hook's index is gone as soon as the commit is made.
    const isDisused = ({ lastUse, indexPath }: RepositoryCache): boolean =>
      this.uses - lastUse > MOST_IDLE_USES || [MISSING, UNKNOWN].includes(stampOf(indexPath));
    if (this.caches.length > 1) this.dropCachesWhere((each) => each !== cache && isDisused(each));
    while (this.caches.length > 1 && this.exceedsBounds()) this.caches.shift()?.close();
    return cache;
  }

  offerFilterResult(result: FilterResult, ticket: number): void {
    if (this.watches.has(directoryAbove(result.path))) this.filterResults.offer(result, ticket);
  }

  /** Forgets every value that a call can compute again. The watches stay. */
  dropCaches(): void {
    this.dropCachesWhere(() => true);
  }

  /** For when any file may have changed. */
  forgetFiles(): void {
    this.dropCaches();
    this.filterResults.forgetAll();
  }

  close(): void {
    this.dropCaches();
    this.watches.release("");
    for (const watch of this.watchesAbove) watch.remove();
  }

  private exceedsBounds(): boolean {
    const bytes = this.caches.reduce((sum, { table }) => sum + table.bytes.length, 0);
    return this.caches.length > MOST_CACHES || bytes > MOST_INDEX_BYTES;
  }

  private dropCachesWhere(isDropped: (cache: RepositoryCache) => boolean): void {
    const dropped = this.caches.filter(isDropped);
    this.caches = this.caches.filter((cache) => !dropped.includes(cache));
    for (const cache of dropped) cache.close();
  }

  private note(path: ByteString, kind: EventKind): void {
    this.isInDoubt ||= path === "" || this.changed.size > manyPathsFor(this.latestCache?.table.count ?? 0);
    if (!this.isInDoubt) this.changed.add(path, kind);
    this.events.noteChange();
  }

  /** `look` goes by paths. It counts only if it succeeds, and the paths lead into the directory that is watched. */
  private whileCertain(look: () => void): void {
    let isCertain = false;
    try {
      if (this.isInDoubt) return;
      look();
      isCertain = identityOf(this.workTree) === this.identity;
    } catch (error) {
      if (!(error instanceof Failure)) throw error;
    } finally {
      this.isInDoubt ||= !isCertain;
    }
  }

  /** Returns what is at the path now. */
  private apply({ path, isOnlyEdited, isLinkedIn, isClosed }: ChangedPath): Stats | undefined {
    const stats = this.forgetPath(path, isOnlyEdited);
    if (isLinkedIn && stats?.isFile()) this.silentFiles.add(path);
    else if ((isClosed || !isOnlyEdited) && !this.mountPoints.includes(path)) this.silentFiles.delete(path);
    return stats;
  }

  private forgetPath(path: ByteString, isOnlyEdited: boolean): Stats | undefined {
    const wasWatched = !isOnlyEdited && this.watches.release(`${path}/`);
    const stats = lstatIfExists(`${this.workTree}/${path}`);
    this.filterResults.forget(path);
    for (const cache of this.caches) {
      if (isOnlyEdited) cache.forgetEdited(path);
      else cache.forgetReplaced(path, stats, wasWatched);
    }
    return stats;
  }
}
