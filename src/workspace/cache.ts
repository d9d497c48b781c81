import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import type { IndexState } from "../index-state/index-state.js";
import type { Exclusions } from "../worktree/ignore-sources.js";
import type { Walker } from "../worktree/untracked.js";

/** The result of a scan, and the entries that can change without an event at their path. */
export interface Scanned<Found> {
  readonly statuses: Found[];
  readonly uncacheable: readonly number[];
}

/** Hands its result to `keep`. If it fails half-way, it may first hand over what it has found by then. */
export type CachedScan<Found> = (
  selection: Uint32Array | undefined,
  keep: (scanned: Scanned<Found>) => void,
) => Promise<unknown>;

/** A file's mode, and the name that its content would get. */
export interface FileDigest {
  readonly mode: number;
  readonly oid: ObjectId;
}

/** What a live view keeps of one repository from call to call. It hands back only what is still valid. */
export interface Cache {
  /** Shared by the calls, so it must not be edited, except to expand it. */
  index(): IndexState;
  /** To be called when the index has been expanded. */
  followIndex(): void;
  /** For what follows from the index, the objects, the config and the attributes, and from no other file. */
  result<T>(key: string, compute: () => Promise<T>): Promise<T>;
  /** For what follows from the objects and the key alone. It outlives the index. */
  historyResult<T>(key: string, compute: () => Promise<T>): Promise<T>;
  /** `scan` is given only the entries that may have changed since the last scan of this kind. */
  statuses<Found extends { readonly position: number }>(
    kind: string,
    selection: Uint32Array | undefined,
    scan: CachedScan<Found>,
  ): Promise<Found[]>;
  /** Likewise, `hash` is given only the files that may have changed. */
  hashes(
    paths: readonly ByteString[],
    hash: (paths: readonly ByteString[]) => Promise<(FileDigest | undefined)[]>,
  ): Promise<(FileDigest | undefined)[]>;
  walker(exclusions: Exclusions): Walker;
}
