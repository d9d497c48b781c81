import type { Failure } from "../base/errors.js";
import { isDirectory, isGitlink, isRegular, isSymlink } from "../base/modes.js";
import { INTENT_TO_ADD, type StatData } from "../index-format/entry.js";
import type { StatSettings } from "../worktree/stat-settings.js";
import {
  CTIME,
  EXECUTABLE,
  fileModeOf,
  GID,
  INODE,
  MTIME,
  type Observation,
  RECENT,
  SIZE,
  TYPE,
  UID,
  ZERO_SIZE,
} from "./observation.js";

/** How far up the ladder a command goes. Each step reads more. */
export type Depth =
  /** Is the file there? (`ls-files -d`) */
  | "presence"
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

/** What the ladder found out about one entry. */
export interface Finding {
  readonly position: number;
  readonly observation: Observation;
  /** The fields that differ and count, as bits of an observation. */
  readonly differences: number;
  /** The cached size is 0 although the blob is not empty: a writer saw that the content had changed. */
  readonly smudged: boolean;
  verdict: Verdict;
  contentRead: boolean;
  /** From just before the content was read, if the scan was asked for it. */
  freshStat: StatData | undefined;
}

export function findingOf(
  position: number,
  observation: Observation,
  verdict: Verdict,
  differences = 0,
  smudged = false,
): Finding {
  return { position, observation, differences, smudged, verdict, contentRead: false, freshStat: undefined };
}

export const CLEAN: Verdict = { kind: "clean" };
export const DELETED: Verdict = { kind: "deleted" };
const STALE: Verdict = { kind: "stale" };

export interface Evidence {
  readonly mode: number;
  readonly flags: number;
  readonly observation: Observation;
  readonly differences: number;
  readonly smudged: boolean;
}

/** The bits of an observation that count as a difference. */
export function comparedFields(settings: StatSettings): number {
  const extraFields = settings.checksEveryField ? (settings.trustsCtime ? CTIME : 0) | UID | GID | INODE : 0;
  return TYPE | MTIME | SIZE | (settings.trustsExecutableBit ? EXECUTABLE : 0) | extraFields;
}

export function differencesOf(statSettings: StatSettings, mode: number, observation: Observation): number {
  const differences = observation & comparedFields(statSettings);
  const isLinkAsFile = !statSettings.hasSymlinks && isSymlink(mode) && isRegular(fileModeOf(observation));
  return isLinkAsFile ? differences & ~(TYPE | EXECUTABLE) : differences;
}

/** A file edited in the second the index was written can still match its cached stat data. */
export function isRacy({ observation, differences, smudged }: Omit<Evidence, "mode" | "flags">): boolean {
  return differences === 0 && !smudged && (observation & RECENT) !== 0;
}

/** Settles an entry whose file exists, or says what must be read to settle it. */
export function climb(evidence: Evidence, depth: Depth): Verdict | "read-content" | "read-commit" {
  const { mode, flags, observation, differences, smudged } = evidence;
  if (depth === "presence") return CLEAN;
  if (flags & INTENT_TO_ADD) return { kind: "modified", by: "intent-to-add" };
  if (isGitlink(mode))
    return isDirectory(fileModeOf(observation)) ? "read-commit" : { kind: "modified", by: "type" };
  if (differences & TYPE || isDirectory(mode)) return { kind: "modified", by: "type" };
  if (differences & EXECUTABLE) return { kind: "modified", by: "mode" };
  if (depth === "all" || isRacy(evidence)) return "read-content";
  if (differences === 0 && !smudged) return CLEAN;
  if (depth === "stat") return STALE;
  const sizeSettles = depth === "content" && differences & SIZE && !(observation & ZERO_SIZE);
  return sizeSettles ? { kind: "modified", by: "size" } : "read-content";
}
