import type { ByteString } from "../base/bytes.js";
import type { FilterResult } from "../base/context.js";
import type { ObjectId } from "../base/hash.js";
import type { IndexState } from "../index-state/index-state.js";
import type { Exclusions } from "../worktree/ignore-sources.js";
import type { UntrackedFinder } from "../worktree/untracked.js";

/*
 * The contract of the cache that a live view, and so the server, keeps from call to call. `src/live` implements it.
 *
 * 1. A cached value is what its computation would give now. The cache only ever forgets: no value is guessed from an event.
 * 2. A cached value is immutable. Callers share it, and must not edit it.
 * 3. Each input of a value is in its key, or is watched before it is read, or is looked at again by every call.
 *    A value with any other input is not kept.
 * 4. Events are applied between calls. So what a call stores of a file that changes meanwhile is forgotten by the next.
 * 5. Doubt drops the cache. `WatchedTree` lists the reasons for doubt.
 *
 * | Value             | Its inputs, beside the key                 | Forgotten when                                       |
 * |-------------------|--------------------------------------------|------------------------------------------------------|
 * | `index`           | The index file. If it is sparse, which of  | Its stat data differs or an event names it; a sparse |
 * |                   | its paths are on disk                      | path comes or goes                                   |
 * | `historyResult`   | Objects                                    | Never: objects do not change                         |
 * | `indexResult(s)`  | Objects, the index                         | The index is read again                              |
 * | `attributeResult` | Those, and the attributes of some paths    | Likewise; an event names attributes or any folder    |
 * | `statuses`        | For each entry: itself, the index's date,  | The entry differs, or has become racy; an event      |
 * |                   | its file, its attributes                   | names its file, a folder above it, or attributes     |
 * | `hashes`          | A file, its attributes, its entry          | Likewise                                             |
 * | `untracked`       | For each folder: the names in and below    | An event or a new index names a path in or below it, |
 * |                   | it, its ignore files, the tracked paths    | or an ignore file above it                           |
 * | `filterResult`    | A file's content; and its stat data and    | An event names the file, or a folder above it        |
 * |                   | conversion, which each use compares        |                                                      |
 * | `context.remember`| An outer ignore file, or a submodule's     | The stat data of one differs, or was too recent to   |
 * |                   | config or refs: each file that was used    | prove anything                                       |
 *
 * All but the last two also rest on the settings and variables in `live/assumptions.ts`: a call that has others gets another
 * cache. And they rest on the ignore and attributes files outside the work tree, which every call looks at again.
 *
 * Never kept: the status of a submodule, of a file with several links or of one that could not be looked at, and
 * anything in a folder that is not watched.
 *
 * Taken on trust: that objects and a shared index stay where they are, and that a filter gives the same for the same
 * content and settings.
 *
 * With TSGIT_TEST_CACHE=1, each value that a call takes from the cache is computed afresh too, and a difference is an error.
 * That leaves out `filterResult`, which the server cannot compute.
 */

/** The result of a scan, and the entries that can change without an event at their path. */
export interface Scanned<Found> {
  readonly statuses: Found[];
  readonly uncacheable: readonly number[];
}

/** Also hands its result to `keep`. If it fails half-way, it first hands over what it has found by then. */
export type CachedScan<Found> = (
  selection: Uint32Array | undefined,
  keep: (scanned: Scanned<Found>) => void,
) => Promise<Found[]>;

/** A file's mode, and the name that its content would get. */
export interface FileDigest {
  readonly mode: number;
  readonly oid: ObjectId;
}

export type Hasher = (paths: readonly ByteString[]) => Promise<(FileDigest | undefined)[]>;

/** Computes the value for a key only if it has none. */
export type Memo<T> = (key: string, compute: () => Promise<T>) => Promise<T>;

export function newMemo<T>(): Memo<T> {
  const values = new Map<string, T>();
  return async (key, compute) => {
    if (!values.has(key)) values.set(key, await compute());
    return values.get(key) as T;
  };
}

/** What one call sees of the cache of one repository. */
export interface Cache {
  /** The caller's own copy, but for the entries, which are shared. */
  index(): IndexState;
  /** Takes the place of the cached index, once the caller has expanded its copy. */
  keepExpanded(index: IndexState): void;
  historyResult<T>(key: string, compute: () => Promise<T>): Promise<T>;
  indexResult<T>(key: string, compute: () => Promise<T>): Promise<T>;
  /** For many values of that kind, such as one for each directory. They are kept and forgotten together. */
  indexResults<T>(key: string): Memo<T>;
  /** `compute` may ask for the attributes of `paths`. */
  attributeResult<T>(key: string, paths: () => Iterable<ByteString>, compute: () => Promise<T>): Promise<T>;
  /** `scan` is given only the entries that may have changed since the last scan of this kind. */
  statuses<Found extends { readonly position: number }>(
    kind: string,
    selection: Uint32Array | undefined,
    scan: CachedScan<Found>,
  ): Promise<Found[]>;
  /** Likewise, `hash` is given only the files that may have changed. */
  hashes(paths: readonly ByteString[], hash: Hasher): Promise<(FileDigest | undefined)[]>;
  untracked(exclusions: Exclusions): UntrackedFinder;
  /** Only the server has any. It holds only if its `inputs` are the caller's. */
  filterResult(path: ByteString): FilterResult | undefined;
}
