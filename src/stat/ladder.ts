import type { Failure } from "../base/errors.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import type { HashedFile } from "../hashing/regular-file.js";
import { INTENT_TO_ADD } from "../index-format/entry.js";
import { EXECUTABLE, fileModeOf, SIZE, TYPE, ZERO_SIZE } from "./stat-bits.js";
import type { StatMatch } from "./stat-match.js";

/** How far up the ladder a command goes. Each step reads more. */
export type Depth =
  /** Is the file there? (`ls-files -d`) */
  | "presence"
  /** No file is read: one that would have to be counts as stale. (a served `--refresh`) */
  | "unread"
  /** Stale stat data counts as a change; only racy entries are read. (`diff-files`) */
  | "stat"
  /** Stale entries are read too, unless their size settles it. (`ls-files -m`, `--refresh`) */
  | "content"
  /** Stale entries are read whatever their size, which a conversion may have changed. (`--verify`) */
  | "verify"
  /** Every file is read. (`--verify=all`) */
  | "all";

export type Verdict =
  | { readonly kind: "clean" }
  | { readonly kind: "deleted" }
  /** `lstat` failed, and not because the file is gone. */
  | { readonly kind: "inaccessible"; readonly failure: Failure }
  /** The stat data differs, and the content was not read. */
  | { readonly kind: "stale" }
  | {
      readonly kind: "modified";
      readonly by: "intent-to-add" | "type" | "mode" | "size" | "content" | "commit" | "unreadable";
    };

/** What a scan found out about one entry. There is none for an entry whose content is yet to be read. */
export interface EntryStatus {
  readonly position: number;
  readonly verdict: Verdict;
  /** Undefined if no file was seen. */
  readonly statMatch?: StatMatch;
  readonly contentRead?: boolean;
  /** The file as it was read, if the scan was asked for that. */
  readonly file?: HashedFile;
}

export const CLEAN: Verdict = { kind: "clean" };
export const DELETED: Verdict = { kind: "deleted" };
const STALE: Verdict = { kind: "stale" };

/** Settles an entry whose file exists, or says what must be read to settle it. */
export function verdictOf(statMatch: StatMatch, depth: Depth): Verdict | "read-content" | "read-commit" {
  const { mode, flags, statBits, differences, smudged, racy, closeLookBits } = statMatch;
  if (depth === "presence") return CLEAN;
  if (flags & INTENT_TO_ADD) return { kind: "modified", by: "intent-to-add" };
  if (isGitlink(mode))
    return isDirectory(fileModeOf(statBits)) ? "read-commit" : { kind: "modified", by: "type" };
  if (differences & TYPE || isDirectory(mode)) return { kind: "modified", by: "type" };
  if (differences & EXECUTABLE) return { kind: "modified", by: "mode" };
  if (depth === "all" || racy || closeLookBits !== 0) return depth === "unread" ? STALE : "read-content";
  if (differences === 0 && !smudged) return CLEAN;
  if (depth === "stat" || depth === "unread") return STALE;
  const sizeSettles = depth === "content" && differences & SIZE && !(statBits & ZERO_SIZE);
  return sizeSettles ? { kind: "modified", by: "size" } : "read-content";
}
