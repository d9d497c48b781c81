import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import type { SparseNeeds } from "../index-state/sparse-index.js";
import type { EntryStatus } from "../stat/ladder.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Exclusions } from "../worktree/ignore-sources.js";

/** What to list. The names are those of the options of `ls-files`. */
export interface ListRequest {
  cached?: boolean;
  /** With `cached`, only conflict stages. */
  unmerged?: boolean;
  deleted?: boolean;
  modified?: boolean;
  others?: boolean;
  killed?: boolean;
  resolveUndo?: boolean;
  ignored?: boolean;
  directory?: boolean;
  hidesEmptyDirectories?: boolean;
  exclusions?: Exclusions;
  existing?: boolean;
  deduplicate?: boolean;
  sparse?: boolean;
  recurseSubmodules?: boolean;
  withTree?: ByteString;
  verify?: "verify" | "all";
}

/** An entry of the index, perhaps a submodule's. */
export interface ListedEntry {
  readonly kind: "cached" | "deleted" | "modified";
  /** From the top of the outermost work tree. */
  readonly path: ByteString;
  readonly workspace: Workspace;
  readonly position: number;
  /** Of a deleted or modified entry. */
  readonly entryStatus?: EntryStatus;
}

export interface ListedUntracked {
  readonly kind: "other" | "killed";
  readonly path: ByteString;
}

export interface ListedResolution {
  readonly kind: "resolve-undo";
  readonly path: ByteString;
  readonly mode: number;
  readonly oid: ObjectId;
  readonly stage: number;
}

export type Listed = ListedEntry | ListedUntracked | ListedResolution;

/** May return a promise, which is waited for. */
export type ListReceiver = (item: Listed) => Promise<void> | void;

function refuse(summary: string): never {
  throw new Failure("INVALID_ARGUMENT", summary);
}

/** Refuses what does not go together, and falls back on `cached` when nothing is asked for. */
export function completeRequest(request: ListRequest): ListRequest {
  const { cached, unmerged, deleted, modified, others, killed, resolveUndo, ignored, exclusions } = request;
  const isBeyondCached = unmerged || deleted || modified || others || killed || resolveUndo;
  if (request.recurseSubmodules && (isBeyondCached || request.withTree !== undefined))
    refuse("ls-files --recurse-submodules unsupported mode");
  if (ignored && !others && !cached) refuse("ls-files -i must be used with either -o or -c");
  if (ignored && exclusions === undefined) refuse("ls-files --ignored needs some exclude pattern");
  if (request.verify && !modified) throw new Failure("USAGE", "--verify can only be used with -m");
  return { ...request, cached: cached || unmerged || !isBeyondCached };
}

export function sparseNeedsOf({
  cached,
  others,
  killed,
  sparse,
  verify,
  withTree,
}: ListRequest): SparseNeeds {
  // Only the cached listing shows what a sparse directory holds: those files are never looked for on disk.
  const listsFiles = !sparse && (cached || verify === "all");
  return { all: listsFiles || killed || withTree !== undefined, onDisk: others };
}
