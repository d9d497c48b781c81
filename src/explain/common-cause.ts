import { differsInSize, needsTouch, REFRESH } from "./fixes.js";
import type { ExplanationFacts, Reason, StatField } from "./types.js";

/** A cause counts as common when it covers at least two files, and this share of those that are not clean. */
const COMMON_SHARE = 0.5;

interface Pattern {
  readonly reason: Reason;
  readonly fits: (file: ExplanationFacts) => boolean;
  /** `everyEntry`: no tracked file is an exception. */
  readonly cause: (everyEntry: boolean) => string;
}

function differs({ differences }: ExplanationFacts, ...fields: StatField[]): boolean {
  return differences.some(({ field }) => fields.includes(field));
}

function said(cause: string): Pattern["cause"] {
  return () => cause;
}

/** The more telling signs come first: a copy, for one, changes the times too. */
const PATTERNS: readonly Pattern[] = [
  {
    reason: "stale",
    fits: ({ differences }) => differences.some(({ field, cached }) => field === "mtime" && cached === 0),
    cause: said(`no stat data is cached: the index was filled from a tree; run ${REFRESH}`),
  },
  {
    reason: "mode",
    fits: () => true,
    cause: said(
      "the executable bit differs: if this file system does not keep it, run git config core.fileMode false",
    ),
  },
  {
    reason: "stale",
    fits: (file) => differsInSize(file) && file.conversions.length > 0,
    cause: said(
      "sizes differ but the converted content does not: line endings or a filter's output changed; " +
        "run tsgit diff-files --name-only -z | tsgit update-index -z --stdin, which stages real edits too",
    ),
  },
  {
    reason: "stale",
    fits: (file) => differs(file, "inode"),
    cause: (everyEntry) =>
      `${everyEntry ? "every inode differs: this tree was copied" : "inodes differ: these files were replaced by copies"}; run ${REFRESH}`,
  },
  {
    reason: "stale",
    fits: (file) => differs(file, "uid", "gid"),
    cause: said(`owners differ: the files were given to another user; run ${REFRESH}`),
  },
  {
    reason: "stale",
    fits: (file) => differs(file, "mtime"),
    cause: said(`mtimes differ but content does not: the files were touched; run ${REFRESH}`),
  },
  {
    reason: "stale",
    fits: (file) => differs(file, "ctime"),
    cause: said(
      `only ctimes differ: a backup or indexing tool may be marking files; run ${REFRESH}, and set core.trustctime to false if it recurs`,
    ),
  },
  {
    reason: "racy",
    fits: needsTouch,
    cause: said(
      `these files are dated in the future, so each check reads them; touch them, wait a second, and run ${REFRESH}`,
    ),
  },
  {
    reason: "racy",
    fits: () => true,
    cause: said(`the index is no newer than these files, so each check reads them; run ${REFRESH}`),
  },
];

/** One sentence on what most of the files have in common, if anything. */
export function commonCause(files: readonly ExplanationFacts[], examined: number): string | undefined {
  const unclean = files.filter(({ reason }) => !["clean", "flagged", "ignored"].includes(reason));
  for (const { reason, fits, cause } of PATTERNS) {
    const fitting = unclean.filter((file) => file.reason === reason && fits(file));
    if (fitting.length < Math.min(2, Math.max(examined, 1)) || fitting.length < unclean.length * COMMON_SHARE)
      continue;
    // A file that was edited or deleted after the copy is no exception.
    const exceptions = files.filter((file) => file.content !== "unread" && !fits(file)).length;
    return cause(files.length === examined && exceptions === 0);
  }
  return undefined;
}
