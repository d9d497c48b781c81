import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists } from "../base/files.js";
import { isGitlink } from "../base/modes.js";
import type { Pacer } from "../base/pacer.js";
import { CTIME_AT, MTIME_AT } from "../index-format/entry-layout.js";
import { EntryTable } from "../index-format/entry-table.js";
import { findEntries } from "../index-format/find-entries.js";
import type { IndexState } from "../index-state/index-state.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";
import {
  type Cache,
  type CachedScan,
  type FileDigest,
  type Hasher,
  type Memo,
  newMemo,
} from "../workspace/cache.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EventQueue } from "./event-queue.js";
import type { FilterResults } from "./filter-results.js";
import { IndexCache } from "./index-cache.js";
import { LruMap } from "./lru-map.js";
import { ScanCache } from "./scan-cache.js";
import { compareTables } from "./table-difference.js";
import { WalkCache } from "./walk-cache.js";
import type { WorkTreeWatches } from "./work-tree-watches.js";

const MOST_RESULTS = 32;
/** Looking at so many takes about a millisecond. See `StandIn.beforeLongWork`. */
export const FEW_PATHS = 200;
const MANY_PATHS = 2000;
const LARGE_SHARE = 1 / 16;

/** With more changed paths than this in a table of so many entries, starting afresh is quicker than invalidating each. */
export function manyPathsFor(entryCount: number): number {
  return Math.max(MANY_PATHS, entryCount * LARGE_SHARE);
}

/** What a cache shares with the others of its work tree. */
export interface SharedWatches {
  readonly events: EventQueue;
  readonly watches: WorkTreeWatches;
  readonly filterResults: FilterResults;
  readonly isOnlyCache: () => boolean;
}

type Results = LruMap<{ value: unknown }>;

async function remembered<T>(results: Results, key: string, compute: () => Promise<T>): Promise<T> {
  return (results.get(key) ?? results.set(key, { value: await compute() })).value as T;
}

/** The values of the table in `workspace/cache.ts`, for one index file under one set of assumptions. */
export class RepositoryCache {
  /** The entries that the cached values are for. */
  table = EntryTable.empty(0);
  /** The paths of the submodules that the last scans have looked at. */
  readonly submodules = new Set<ByteString>();
  readonly walks: WalkCache;
  /** Its tree counts the calls that use it. This is the number of the last that used this cache. */
  lastUse = 0;
  /** The date of the index that the scans were made under. */
  private racyFrom = Number.POSITIVE_INFINITY;
  private readonly watches: WorkTreeWatches;
  private readonly filterResults: FilterResults;
  private readonly indexCache: IndexCache;
  private readonly historyResults: Results;
  private readonly indexResults: Results = new LruMap(MOST_RESULTS);
  private readonly attributeResults: Results = new LruMap(MOST_RESULTS);
  private readonly scans = new Map<string, ScanCache>();
  /** By directory, and then by path. */
  private digests = new DirectoryMap<Map<ByteString, FileDigest>>();
  /** The directories in and below which the tracked ones are yet to be watched. */
  private readonly toWatch: Set<ByteString>;
  private watching: Promise<void> | undefined;

  /** What is copied from `neighbour` holds for its table, until the first use of the index brings in this one's. */
  constructor(
    { events, watches, filterResults, isOnlyCache }: SharedWatches,
    readonly assumptions: string,
    readonly indexPath: ByteString,
    neighbour?: RepositoryCache,
  ) {
    this.watches = watches;
    this.filterResults = filterResults;
    this.indexCache = new IndexCache(events);
    const unwatch = (directory: ByteString): void => {
      // Under another index or other rules, the directory may be needed.
      if (isOnlyCache() && watches.release(directory)) this.forgetFolder(directory);
    };
    this.walks = new WalkCache(watches, () => this.table, unwatch, neighbour?.walks);
    this.historyResults = neighbour?.historyResults ?? new LruMap(MOST_RESULTS);
    this.toWatch = new Set(neighbour?.toWatch ?? [""]);
    if (neighbour === undefined) return;
    this.table = neighbour.table;
    this.racyFrom = neighbour.racyFrom;
    this.digests = neighbour.digests.copy((inDirectory) => new Map(inDirectory));
    for (const [kind, scanCache] of neighbour.scans) this.scans.set(kind, scanCache.copy());
  }

  /** Nothing is read or watched until the call asks for a value that needs it. */
  forCall(workspace: Workspace): Cache {
    const withIndex = <T>(use: () => T): T => {
      // The first use of it comes back to `index` below, which brings the table up to date.
      void workspace.index;
      return use();
    };
    const beforeLongWork = (): void => workspace.standIn?.beforeLongWork();
    const onceWatched = <T>(use: () => Promise<T>): Promise<T> =>
      withIndex(() => {
        if (this.toWatch.has("")) beforeLongWork();
        return this.toWatch.size === 0 ? use() : this.watchInSlices(workspace.context.pacer).then(use);
      });
    return {
      index: () => {
        const index = this.adopt(this.indexCache.read(workspace), workspace);
        return { ...index, marks: new Uint8Array(index.entries.count) };
      },
      keepExpanded: (index) => void this.adopt(this.indexCache.replace(index), workspace),
      historyResult: (key, compute) => remembered(this.historyResults, key, compute),
      indexResult: (key, compute) => withIndex(() => remembered(this.indexResults, key, compute)),
      indexResults: <T>(key: string) =>
        withIndex(
          () =>
            (this.indexResults.get(key) ?? this.indexResults.set(key, { value: newMemo() })).value as Memo<T>,
        ),
      attributeResult: (key, paths, compute) => onceWatched(() => this.attributeResult(key, paths, compute)),
      statuses: (kind, selection, scan) =>
        onceWatched(() => this.statuses(kind, selection, scan, beforeLongWork)),
      hashes: (paths, hash) => onceWatched(() => this.hashes(paths, hash)),
      // Git would run the filter.
      filterResult: (path) => (workspace.standIn ? undefined : this.filterResults.get(path)),
      untracked: (exclusions) => (tree, options) =>
        onceWatched(() => this.walks.find(exclusions, tree, options, beforeLongWork)),
    };
  }

  /** The content or stat data of the file at the path may differ, or of any file below it. */
  forgetContentOf(path: ByteString): void {
    const { table } = this;
    const ranges = [table.rangeOfPath(path), table.rangeOfPrefix(`${path}/`)];
    for (const scanCache of this.scans.values()) for (const range of ranges) scanCache.invalidate(range);
    this.digests.get(directoryAbove(path))?.delete(path);
  }

  /** The file at the path has been edited. It may be a file of rules. */
  forgetEdited(path: ByteString): void {
    this.forgetContentOf(path);
    this.forgetRulesIn(path);
  }

  /** Something else may be at the path. `stats` are of what is there now. */
  forgetReplaced(path: ByteString, stats: Stats | undefined, wasFolder: boolean): void {
    const { start, end } = this.table.rangeOfPrefix(`${path}/`);
    if (start < end) this.toWatch.add(`${path}/`);
    this.forgetEdited(path);
    // Attributes are read through a link to a folder too.
    if (wasFolder || stats?.isDirectory() || stats?.isSymbolicLink()) this.forgetFolder(`${path}/`);
    this.walks.forgetPath(path, stats);
    this.indexCache.noteName(path, stats !== undefined);
  }

  close(): void {
    this.indexCache.close();
  }

  /** A folder has come or gone, or is no longer watched, with whatever files and attributes it holds. */
  private forgetFolder(directory: ByteString): void {
    this.digests.removeTree(directory);
    this.attributeResults.clear();
    this.walks.forgetVisits(directory);
  }

  private forgetRulesIn(path: ByteString): void {
    const directory = directoryAbove(path);
    if (path === `${directory}.gitattributes`) this.forgetWhatAttributesDecide();
    if (path === `${directory}.gitignore`) this.walks.forgetVisits(directory);
  }

  private forgetWhatAttributesDecide(): void {
    this.scans.clear();
    this.digests.removeTree("");
    this.attributeResults.clear();
  }

  private attributeResult<T>(
    key: string,
    paths: () => Iterable<ByteString>,
    compute: () => Promise<T>,
  ): Promise<T> {
    const canBeKept = this.attributeResults.get(key) !== undefined || this.hearsOfFoldersAbove(paths());
    return canBeKept ? remembered(this.attributeResults, key, compute) : compute();
  }

  /** Whether each folder on the way to the paths is watched, or is missing from one that is. */
  private hearsOfFoldersAbove(paths: Iterable<ByteString>): boolean {
    const unwatched = new Set(Array.from(paths, (path) => this.watches.firstUnwatched(path)));
    return [...unwatched].every((directory) => {
      const stats = directory === undefined ? undefined : this.lookAt(withoutClosingSlash(directory));
      return stats === undefined || (stats !== "unknown" && stats.isFile());
    });
  }

  private async statuses<Found extends { readonly position: number }>(
    kind: string,
    selection: Selection | undefined,
    scan: CachedScan<Found>,
    beforeLongWork: () => void,
  ): Promise<Found[]> {
    const { table } = this;
    const scanCache = this.scans.get(kind) ?? new ScanCache(table.count);
    this.scans.set(kind, scanCache);
    const found = await scanCache.update(selection, (due, keep) => {
      // No earlier scan can spare a call the entries that are never cached.
      if ((due?.length ?? table.count) > FEW_PATHS + scanCache.uncacheableCount) beforeLongWork();
      return scan(due, keep);
    });
    for (const { position } of found)
      if (isGitlink(table.mode(position))) this.submodules.add(table.path(position));
    return found as Found[];
  }

  private async hashes(paths: readonly ByteString[], hash: Hasher): Promise<(FileDigest | undefined)[]> {
    const known = (path: ByteString): FileDigest | undefined =>
      this.digests.get(directoryAbove(path))?.get(path);
    const digests = paths.map(known);
    const due = [...digests.keys()].filter((rank) => digests[rank] === undefined);
    for (const [slot, file] of (await hash(due.map((rank) => paths[rank]))).entries()) {
      const [path, directory] = [paths[due[slot]], directoryAbove(paths[due[slot]])];
      digests[due[slot]] = file;
      const stats = file && this.watches.has(directory) ? this.lookAt(path) : undefined;
      if (file === undefined || stats === "unknown" || stats?.nlink !== 1) continue;
      const inDirectory = this.digests.get(directory) ?? new Map();
      this.digests.set(directory, inDirectory.set(path, { mode: file.mode, oid: file.oid }));
    }
    return digests;
  }

  /** Undefined if nothing is there. */
  private lookAt(path: ByteString): Stats | "unknown" | undefined {
    try {
      return lstatIfExists(`${this.watches.workTree}/${path}`);
    } catch (error) {
      if (error instanceof Failure) return "unknown";
      throw error;
    }
  }

  /** A directory stays on the list until all below it is watched, so the work can be cut off and taken up again. */
  private *watchSteps(): Generator<void> {
    for (const top of this.toWatch) {
      yield* this.watches.watchTracked(this.table, top);
      this.toWatch.delete(top);
    }
  }

  /** Watching a large tree in one go would hold up the event loop. The scan and the walk wait for the same work. */
  private watchInSlices(pacer: Pacer): Promise<void> {
    const watch = async (): Promise<void> => {
      for (const _ of this.watchSteps()) if (pacer.due()) await pacer.pause();
    };
    this.watching ??= watch().finally(() => {
      this.watching = undefined;
    });
    return this.watching;
  }

  /** Makes the cached values fit an index that may have been read anew, or expanded. */
  private adopt(index: IndexState, workspace: Workspace): IndexState {
    if (index.entries !== this.table) this.moveTo(index, workspace);
    if (this.indexCache.isSparse) {
      const { added } = this.watches;
      for (const _ of this.watchSteps());
      // Reading it has looked into directories that were not watched yet.
      if (this.watches.added > added) this.indexCache.invalidate();
    }
    return index;
  }

  private moveTo({ entries, racyFrom }: IndexState, { native }: Workspace): void {
    const { count } = this.table;
    const difference = count === 0 ? undefined : compareTables(this.table, entries, manyPathsFor(count));
    const isEarlier = racyFrom < this.racyFrom;
    this.table = entries;
    this.racyFrom = racyFrom;
    this.indexResults.clear();
    this.attributeResults.clear();
    this.submodules.clear();
    if (difference === undefined || !this.tryToForgetEntries(difference.paths)) {
      this.forgetWhatAttributesDecide();
      this.walks.forgetAll();
      this.toWatch.add("");
      return;
    }
    // Under an index with an earlier date, more entries are too recent for their stat data to prove anything.
    const recent = (isEarlier && this.scans.size > 0 ? [MTIME_AT, CTIME_AT] : []).flatMap((at) =>
      findEntries(entries, { at, mask: 0xffffffff, least: racyFrom }, native),
    );
    for (const [kind, old] of this.scans) {
      const scanCache = old.movedTo(entries.count, difference.runs);
      for (const position of recent) scanCache.invalidate({ start: position, end: position + 1 });
      this.scans.set(kind, scanCache);
    }
  }

  /** The index has gained, lost or changed the paths. Returns false if one of them cannot be looked at. */
  private tryToForgetEntries(paths: Iterable<ByteString>): boolean {
    try {
      for (const path of paths) this.forgetEntry(path);
      return true;
    } catch (error) {
      if (error instanceof Failure) return false;
      throw error;
    }
  }

  private forgetEntry(path: ByteString): void {
    const directory = directoryAbove(path);
    const unwatched = this.watches.firstUnwatched(path);
    if (unwatched !== undefined) this.toWatch.add(unwatched);
    // Whether line ends are converted depends on the staged blob, and a staged file of rules stands in for a missing one.
    this.digests.get(directory)?.delete(path);
    this.forgetRulesIn(path);
    let untracked = withoutClosingSlash(path);
    for (let above = directory; above !== ""; above = directoryAbove(above)) {
      const { start, end } = this.table.rangeOfPrefix(above);
      if (start === end) untracked = above.slice(0, -1);
    }
    this.walks.forgetPath(untracked, lstatIfExists(`${this.watches.workTree}/${untracked}`));
  }
}
