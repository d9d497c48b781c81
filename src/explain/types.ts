/* These types are public, through the library and `explain --json`. */

/** The one thing most worth knowing about a file. Later releases may add reasons. */
export type Reason =
  /** Its stat data matches and is older than the index. */
  | "clean"
  /** Its stat data matches but is too recent to prove anything. The content was read, and matches. */
  | "racy"
  /** Its stat data differs, or was smudged, but the content matches. */
  | "stale"
  | "content"
  | "mode"
  | "type"
  | "deleted"
  | "unmerged"
  | "intent-to-add"
  /** A submodule is at another commit, or has changes of its own. */
  | "submodule"
  | "unreadable"
  /** A flag keeps the file from being checked, and hides no change. */
  | "flagged"
  /** A flag keeps the file from being checked, and hides a change. */
  | "hidden"
  /** It was asked about by name, but the index does not have it. */
  | "untracked"
  /** It is untracked, and an ignore rule covers it. */
  | "ignored";

export type StatField =
  "mode" | "mtime" | "ctime" | "mtime-ns" | "ctime-ns" | "dev" | "uid" | "gid" | "inode" | "size";

/** Times are whole seconds since 1970, and the "-ns" fields their nanoseconds. Like the index, this has the low 32 bits of each field. */
export interface StatDifference {
  field: StatField;
  cached: number;
  actual: number;
  /** The file's time as a negative number. Present only if it lies before 1970, where `actual` has wrapped. */
  actualTime?: number;
}

/** A line of an ignore file. */
export interface IgnoringRule {
  /** The file: from the top of the work tree, or absolute if it lies outside. */
  source: string;
  /** Counted from 1. */
  line: number;
  pattern: string;
}

export type EntryFlag = "assume-unchanged" | "skip-worktree" | "intent-to-add";

export interface ExplanationFacts {
  /** The letter that `diff-files` shows. Absent if it does not list the file. */
  status?: "A" | "D" | "M" | "T" | "U";
  reason: Reason;
  /** The fields that the config lets count; where those match, the nanoseconds that made the file suspect. */
  differences: StatDifference[];
  racy: boolean;
  smudged: boolean;
  flags: EntryFlag[];
  content: "same" | "different" | "unread";
  /** What the content passed through before it was compared, in order. For people to read. */
  conversions: string[];
  /** For the reason "ignored". The rule may match a directory above the path. */
  ignoredBy?: IgnoringRule;
  /** A shell command that settles the matter, or keeps an unchanged file from being read on every run. Absent if there is nothing to settle. */
  fix?: string;
}
