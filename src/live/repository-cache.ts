import type { ByteString } from "../base/bytes.js";
import { lstatIfReachable } from "../base/files.js";
import { isGitlink } from "../base/modes.js";
import { isSharedProcess } from "../base/own-process.js";
import type { Pacer } from "../base/pacer.js";
import { EntryTable } from "../index-format/entry-table.js";
import type { IndexState } from "../index-state/index-state.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import type { Cache, CachedScan, FileDigest } from "../workspace/cache.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Exclusions } from "../worktree/ignore-sources.js";
import type { Walker } from "../worktree/untracked.js";
import { type ChangedPath, ChangedPaths } from "./changed-paths.js";
import type { EventQueue } from "./event-queue.js";
import { IndexCache } from "./index-cache.js";
import { LruMap } from "./lru-map.js";
import { mountedFiles } from "./mounted-files.js";
import { ScanCache } from "./scan-cache.js";
import { compareTables } from "./table-difference.js";
import { WalkCache } from "./walk-cache.js";
import { WorkTreeWatches } from "./work-tree-watches.js";

const MOST_RESULTS = 32;
/** With more changed paths than this, and than this share of the entries, starting afresh is quicker. */
const MANY_PATHS = 2000;
const LARGE_SHARE = 1 / 16;
const RULE_FILE = /(?:^|\/)\.git(?:attributes|ignore)$/;
const DIRECTORIES_AT_ONCE = 256;

/**
 * Watching a large tree in one go would hold up the server's other calls. So there the call is ended with this, and is
 * made again after `finish`.
 */
export class WatchesPending extends Error {
  constructor(readonly finish: (pacer: Pacer) => Promise<void>) {
    super();
  }
}

async function remembered<T>(
  results: LruMap<{ value: unknown }>,
  key: string,
  compute: () => Promise<T>,
): Promise<T> {
  return (results.get(key) ?? results.set(key, { value: await compute() })).value as T;
}

/**
 * All that is cached of one work tree and its index. Events are only noted as they come, and are applied at
 * the start of a call. So if a file changes during a call, what that call stored is invalidated by the next.
 */
export class RepositoryCache implements Cache {
  /** Set when nothing in here can be trusted any more. The owner must close it and make another. */
  isInvalid = false;
  /** The paths of the submodules that the last scans have looked at. */
  readonly submodules = new Set<ByteString>();
  readonly walks: WalkCache;
  private changed = new ChangedPaths();
  /** The files that can be edited with no event at their path: those that came by a link, and mounted ones. */
  private readonly silentFiles: Set<ByteString>;
  private readonly watches: WorkTreeWatches;
  private readonly indexCache: IndexCache;
  private readonly results = new LruMap<{ value: unknown }>(MOST_RESULTS);
  private readonly historyResults = new LruMap<{ value: unknown }>(MOST_RESULTS);
  private readonly scans = new Map<string, ScanCache>();
  private state: IndexState | undefined;
  /** The table that the scans and the watches are for. */
  private table = EntryTable.empty(0);
  private watchesBeforeCall = 0;
  private racyFrom = Number.POSITIVE_INFINITY;

  constructor(
    events: EventQueue,
    private readonly workTree: ByteString,
  ) {
    this.silentFiles = new Set(mountedFiles(workTree));
    this.watches = new WorkTreeWatches(events, workTree, (path, kind) => {
      this.isInvalid ||= path === "" || this.changed.size > this.manyPaths;
      if (!this.isInvalid) this.changed.add(path, kind);
      events.noteChange();
    });
    this.indexCache = new IndexCache(events);
    this.walks = new WalkCache(this.watches, () => this.table);
  }

  /**
   * Invalidates what the events have named. Returns whether they may also have been about any other file. A failure
   * half-way would lose events, so it invalidates the whole cache.
   */
  applyEvents(): boolean {
    const { changed } = this;
    this.watchesBeforeCall = this.watches.added;
    this.changed = new ChangedPaths();
    try {
      return changed.inOrder().filter((each) => this.applyEvent(each)).length > 0 || changed.hasNamelessEdit;
    } catch (error) {
      this.isInvalid = true;
      throw error;
    }
  }

  /** Brings the index up to date, once the events have been applied. */
  begin(workspace: Workspace): void {
    const { watches } = this;
    try {
      this.state = this.indexCache.read(workspace);
      this.adoptTable();
    } catch (error) {
      this.isInvalid = true;
      throw error;
    }
    if (!this.proceedWatching(isSharedProcess() ? DIRECTORIES_AT_ONCE : Number.POSITIVE_INFINITY))
      throw new WatchesPending((pacer) => this.finishWatching(pacer));
    if (watches.added > this.watchesBeforeCall) this.indexCache.noteLateWatches();
    this.isInvalid ||= !watches.has("");
    for (const path of this.silentFiles) {
      const absolute = `${this.workTree}/${path}`;
      if (!lstatIfReachable(absolute)?.isFile()) this.silentFiles.delete(path);
      else if (RULE_FILE.test(path)) workspace.context.dependsOn?.(absolute);
      this.invalidateFile(path);
    }
  }

  index(): IndexState {
    if (this.state === undefined) throw new Error("the cache has not begun");
    return this.state;
  }

  result<T>(key: string, compute: () => Promise<T>): Promise<T> {
    return remembered(this.results, key, compute);
  }

  historyResult<T>(key: string, compute: () => Promise<T>): Promise<T> {
    return remembered(this.historyResults, key, compute);
  }

  async statuses<Found extends { readonly position: number }>(
    kind: string,
    selection: Selection | undefined,
    scan: CachedScan<Found>,
  ): Promise<Found[]> {
    const { table } = this;
    const scanCache = this.scans.get(kind) ?? new ScanCache(table.count);
    this.scans.set(kind, scanCache);
    const found = await scanCache.update(selection, scan);
    for (const { position } of found)
      if (isGitlink(table.mode(position))) this.submodules.add(table.path(position));
    return found as Found[];
  }

  async hashes(
    paths: readonly ByteString[],
    hash: (paths: readonly ByteString[]) => Promise<(FileDigest | undefined)[]>,
  ): Promise<(FileDigest | undefined)[]> {
    const cachedHash = (path: ByteString): FileDigest | undefined =>
      this.watches.hashesBeside(path)?.get(path);
    const due = paths.filter((path) => cachedHash(path) === undefined);
    const hashed = new Map((await hash(due)).map((file, rank) => [due[rank], file]));
    for (const [path, file] of hashed) {
      if (file && lstatIfReachable(`${this.workTree}/${path}`)?.nlink === 1)
        this.watches.hashesBeside(path)?.set(path, file);
    }
    return paths.map((path) => hashed.get(path) ?? cachedHash(path));
  }

  walker(exclusions: Exclusions): Walker {
    return this.walks.walker(exclusions);
  }

  /** For when the rules have changed by which files are read or ignored. */
  invalidateAnswers(): void {
    this.invalidateContent();
    this.walks.invalidateVisits("");
  }

  /** Only the watches stay, and the names that are known to be in each directory. */
  forgetAnswers(): void {
    this.invalidateAnswers();
    this.historyResults.clear();
    this.indexCache.close();
  }

  close(): void {
    this.watches.release("");
    this.indexCache.close();
  }

  private get manyPaths(): number {
    return Math.max(MANY_PATHS, this.table.count * LARGE_SHARE);
  }

  private invalidateContent(): void {
    this.scans.clear();
    this.results.clear();
    this.watches.invalidateHashes();
  }

  /** Returns whether the file has a name that got no event: another link, or the only one left. */
  private applyEvent({ path, isOnlyEdited, isLastEdited, isLinkedIn }: ChangedPath): boolean {
    const { watches, silentFiles } = this;
    this.invalidateFile(path);
    this.invalidateRules(path);
    if (!isOnlyEdited) {
      watches.release(`${path}/`);
      watches.watchTracked(this.table, `${path}/`);
    }
    const stats = lstatIfReachable(`${this.workTree}/${path}`);
    if (!isOnlyEdited) {
      if (isLinkedIn && stats?.isFile()) silentFiles.add(path);
      else silentFiles.delete(path);
      this.walks.invalidatePath(path, stats);
      this.indexCache.noteName(path, stats !== undefined);
    }
    return stats === undefined ? isLastEdited : stats.isFile() && stats.nlink > 1;
  }

  /** What follows from the content and stat data of whatever is at the path, or below it. */
  private invalidateFile(path: ByteString): void {
    const { table } = this;
    const ranges = [table.rangeOfPath(path), table.rangeOfPrefix(`${path}/`)];
    for (const scanCache of this.scans.values()) for (const range of ranges) scanCache.invalidate(range);
    this.watches.hashesBeside(path)?.delete(path);
  }

  private invalidateRules(path: ByteString): void {
    const directory = directoryAbove(path);
    if (path === `${directory}.gitattributes`) this.invalidateContent();
    if (path === `${directory}.gitignore`) this.walks.invalidateVisits(directory);
  }

  followIndex(): void {
    this.adoptTable();
    this.proceedWatching(Number.POSITIVE_INFINITY);
  }

  /** A failure ends the plan, which would then pass for done. */
  private proceedWatching(count: number): boolean {
    try {
      return this.watches.proceed(count);
    } catch (error) {
      this.isInvalid = true;
      throw error;
    }
  }

  private async finishWatching(pacer: Pacer): Promise<void> {
    while (!this.proceedWatching(DIRECTORIES_AT_ONCE)) await pacer.pause();
    this.indexCache.noteLateWatches();
  }

  /** The index may have been read anew, or a sparse one expanded. */
  private adoptTable(): void {
    const { entries, racyFrom } = this.index();
    if (entries === this.table) return;
    // An index that is dated earlier makes more entries racy.
    const difference =
      racyFrom < this.racyFrom ? undefined : compareTables(this.table, entries, this.manyPaths);
    this.table = entries;
    this.racyFrom = racyFrom;
    this.results.clear();
    this.submodules.clear();
    if (difference === undefined) {
      this.invalidateContent();
      this.walks.invalidateAll();
      this.watches.plan(entries);
      return;
    }
    for (const [kind, scanCache] of this.scans)
      this.scans.set(kind, scanCache.movedTo(entries.count, difference.runs));
    for (const path of difference.paths) this.invalidateEntry(path);
  }

  /** The index has gained, lost or changed the path. */
  private invalidateEntry(path: ByteString): void {
    const { table, watches } = this;
    watches.watchWayTo(table, path);
    // Whether line ends are converted depends on the staged blob.
    watches.hashesBeside(path)?.delete(path);
    this.invalidateRules(path);
    let untracked = withoutClosingSlash(path);
    for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
      const { start, end } = table.rangeOfPrefix(above);
      if (start === end) untracked = above.slice(0, -1);
    }
    this.walks.invalidatePath(untracked, lstatIfReachable(`${this.workTree}/${untracked}`));
  }
}
