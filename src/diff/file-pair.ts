import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { typeOf } from "../base/modes.js";
import type { EntryTable } from "../index-format/entry-table.js";

/** Similarity and dissimilarity are counted in parts of this. */
export const FULL_SCORE = 60_000;
/** Of `diff.renameLimit` and `status.renameLimit`. */
export const DEFAULT_RENAME_LIMIT = 1000;

/** How a submodule's own work tree and index differ from its HEAD. */
export interface SubmoduleDirt {
  readonly modified: boolean;
  readonly untracked: boolean;
}

/** One version of a file. */
export interface FileSide {
  readonly path: ByteString;
  /** 0 when the file does not exist on this side. */
  readonly mode: number;
  /** Undefined when the file does not exist, or its content is that of the work tree. */
  readonly oid: ObjectId | undefined;
  /** The name of the work tree's content, once the search for renames has needed it. */
  hashedAs?: ObjectId;
  readonly dirt?: SubmoduleDirt;
}

/** Two versions to compare: at first, the index's and the work tree's of one path. */
export interface FilePair {
  readonly before: FileSide;
  readonly after: FileSide;
  /** The pair only announces a conflict: one side is absent, and the other is the work tree's or a tree's. */
  readonly unmerged?: boolean;
  /** Set if the sides have different paths. */
  readonly relation?: "rename" | "copy";
  /** With a `relation`, how alike the sides are. Without one, how much of a rewritten file is gone. */
  readonly score?: number;
}

/** A conflict, compared with both of its sides at once. */
export interface CombinedPair {
  readonly parents: readonly FileSide[];
  readonly result: FileSide;
}

export type ChangeStatus = "A" | "C" | "D" | "M" | "R" | "T" | "U";

export function absent(path: ByteString): FileSide {
  return { path, mode: 0, oid: undefined };
}

export function statusLetterOf({ before, after, unmerged, relation }: FilePair): ChangeStatus {
  if (unmerged) return "U";
  if (before.mode === 0) return "A";
  if (after.mode === 0) return "D";
  if (typeOf(before.mode) !== typeOf(after.mode)) return "T";
  return relation === undefined ? "M" : relation === "rename" ? "R" : "C";
}

/** `-B` found so little in common that the patch replaces every line. */
export function isRewrite(pair: FilePair): boolean {
  return Boolean(pair.score) && statusLetterOf(pair) === "M";
}

/** Known without reading either side. */
export function hasSameContent({ before, after }: FilePair): boolean {
  return before.oid !== undefined && before.oid === after.oid;
}

export function percentOf({ score = 0 }: FilePair): number {
  return Math.floor((score * 100) / FULL_SCORE);
}

/** Both in index order. */
export interface Changes {
  readonly pairs: FilePair[];
  readonly combined: CombinedPair[];
}

export function sideAt(entries: EntryTable, position: number): FileSide {
  return { path: entries.path(position), mode: entries.mode(position), oid: entries.oid(position) };
}
