import type { EntryFlag, ExplanationFacts } from "../explain/types.js";

/** Text, or the exact bytes of a name that is not UTF-8. Relative to the top of the work tree, or absolute. */
export type PathInput = string | Uint8Array;

interface Named {
  /** From the top of the work tree. Bytes that are not UTF-8 appear as U+FFFD. */
  path: string;
  /** The exact name. Present only if it is not UTF-8. */
  pathBytes?: Uint8Array;
}

export interface Abortable {
  signal?: AbortSignal;
}

export interface OpenOptions extends Abortable {
  /** Used in place of `process.env`, for git's variables and for hooks and filters. */
  env?: Readonly<Record<string, string | undefined>>;
  /** Overrides, like `git -c`. */
  config?: Readonly<Record<string, string | number | boolean>>;
  /** Told of problems that do not stop the work, which the command prints on standard error. */
  onWarning?: (message: string) => void;
  /** For a bundled copy of tsgit: where the package's `prebuilds` folder was copied to. */
  addonDirectory?: string;
}

export interface DiffFilesOptions extends Abortable {
  /** In git's pathspec syntax. */
  pathspecs?: readonly PathInput[];
  /** True judges stale entries by their content; "all" trusts no cached data. */
  verify?: boolean | "all";
  ignoreSubmodules?: "none" | "untracked" | "dirty" | "all";
}

export interface FileChange extends Named {
  /** Added (with intent to add), deleted, modified, changed in type, or unmerged. */
  status: "A" | "D" | "M" | "T" | "U";
  /** Such as 0o100644; 0 for a side that does not exist. */
  oldMode: number;
  newMode: number;
  /** The object name in the index; null if there is none. */
  oldOid: string | null;
}

/** The source of a rename. */
interface Renamed {
  oldPath?: string;
  oldPathBytes?: Uint8Array;
  /** Percent alike. */
  score?: number;
}

export interface DiffIndexOptions extends DiffFilesOptions {
  /** Compare with the index, and look at no file. */
  cached?: boolean;
  /** Compare with the commit where the history of HEAD left that of the given commit. */
  mergeBase?: boolean;
  renames?: boolean;
}

export interface TreeChange extends Named, Renamed {
  status: FileChange["status"] | "R";
  /** Such as 0o100644; 0 for a side that does not exist. */
  oldMode: number;
  newMode: number;
  /** The object name in the tree; null if there is none. */
  oldOid: string | null;
  /** That in the index; null if there is none, or the file differs from it. */
  newOid: string | null;
}

/** What is left out comes from the config, as for `git status`. */
export interface StatusOptions extends DiffFilesOptions {
  /** "normal" names a directory without tracked files, with a closing slash, instead of its files. */
  untracked?: "no" | "normal" | "all";
  ignored?: boolean | "matching";
  renames?: boolean;
}

type StatusLetter = "A" | "C" | "D" | "M" | "R" | "T";

/** A file that was removed from the index alone is both `staged` and `untracked`. */
export interface StatusItem extends Named, Renamed {
  /** From HEAD to the index. */
  staged: StatusLetter | null;
  /** From the index to the work tree. */
  unstaged: StatusLetter | null;
  /** The letters of `git status --short`. With a conflict, `staged` and `unstaged` are null. */
  conflict: "DD" | "AU" | "UD" | "UA" | "DU" | "AA" | "UU" | null;
  untracked: boolean;
  ignored: boolean;
  /** Whether a submodule is at another commit than the index has, and what it holds besides. */
  submodule?: { commit: boolean; modified: boolean; untracked: boolean };
}

/** The header of `git status --branch`. Bytes in a name that are not UTF-8 appear as U+FFFD. */
export interface BranchStatus {
  /** Such as "main"; null if HEAD is detached. */
  name: string | null;
  /** HEAD's commit; null on a branch without commits. */
  oid: string | null;
  /** Such as "origin/main"; null if none is set. */
  upstream: string | null;
  /** How many commits only the branch has. Null if the upstream is not set or gone, or the branch has no commits. */
  ahead: number | null;
  /** How many commits only the upstream has. Null when `ahead` is. */
  behind: number | null;
}

/** Patterns are in gitignore syntax. */
interface CoveredFiles {
  /** Leave out the untracked files that `include` does not match. */
  tracked?: boolean;
  /** Take in the files that match, though they are ignored. Only a pattern with a slash is sought in ignored folders. */
  include?: readonly string[];
  /** Leave out the files that match, tracked and included ones too. */
  exclude?: readonly string[];
}

export interface FingerprintOptions extends CoveredFiles, Abortable {
  /** Literal, and may be files too. By default the top, which is ".". Patterns start at each. */
  directories?: readonly PathInput[];
}

export interface Fingerprint extends Named {
  oid: string;
}

/** Patterns start at the top of the work tree, whatever the pathspecs. */
export interface HashFilesOptions extends CoveredFiles, Abortable {
  pathspecs?: readonly PathInput[];
}

export interface FileHash extends Named {
  mode: number;
  oid: string;
}

/** As the options of `ls-files`. With none of the first five, `cached` is assumed. */
export interface LsFilesOptions extends Abortable {
  cached?: boolean;
  modified?: boolean;
  deleted?: boolean;
  others?: boolean;
  unmerged?: boolean;
  ignored?: boolean;
  directory?: boolean;
  /** With `directory`, false leaves out those with nothing to list in them. */
  emptyDirectory?: boolean;
  excludeStandard?: boolean;
  exclude?: readonly string[];
  existing?: boolean;
  recurseSubmodules?: boolean;
  verify?: boolean | "all";
  pathspecs?: readonly PathInput[];
}

/** A path appears once for each kind that was asked for and applies. An untracked one has only a name and a kind. */
export interface ListedFile extends Named {
  kind: "cached" | "deleted" | "modified" | "other";
  /** For the kinds "deleted" and "modified". */
  status?: FileChange["status"];
  mode?: number;
  oid?: string;
  stage?: number;
  flags?: EntryFlag[];
}

export interface ExplainOptions extends Abortable {
  pathspecs?: readonly PathInput[];
}

export interface FileExplanation extends Named, ExplanationFacts {}

export interface ExplainResult {
  /** Every file asked about; without pathspecs, those that are not plainly clean. */
  files: FileExplanation[];
  /** How many tracked paths were looked at. */
  examined: number;
  /** One sentence, for people, on what most of the files have in common. */
  commonCause?: string;
}

/** Steps take effect in the order they are called. If one fails, so does the whole transaction. Paths are literal. */
export interface IndexTransaction {
  /** Makes the entries agree with their files. The options are those of `update-index`. */
  update(
    paths: readonly PathInput[],
    options?: { add?: boolean; remove?: boolean; replace?: boolean; executable?: boolean },
  ): Promise<void>;
  /** Removes the entries, whatever is on disk. */
  remove(paths: readonly PathInput[]): Promise<void>;
  /** Adds or replaces an entry without looking at any file. */
  put(entry: { path: PathInput; mode: number; oid: string; stage?: number }): Promise<void>;
  /**
   * Stores `content` as it is, or with `filters` converted as a file at `path` would be, like `git hash-object --path`.
   * Without a `mode`, the entry keeps the one it has. Either form of `put` drops the entry's flags.
   */
  put(entry: {
    path: PathInput;
    content: string | Uint8Array;
    filters?: boolean;
    mode?: number;
    stage?: number;
  }): Promise<void>;
  /** Unstages: gives the paths, and all below them, the entries that HEAD has. */
  reset(paths: readonly PathInput[]): Promise<void>;
  setFlags(
    paths: readonly PathInput[],
    flags: { assumeUnchanged?: boolean; skipWorktree?: boolean },
  ): Promise<void>;
  /** Renews the stat data of unchanged files, and returns the others. `really` takes in assume-unchanged ones. */
  refresh(options?: { really?: boolean }): Promise<(Named & { needs: "update" | "merge" })[]>;
}

/**
 * Holds nothing open. Each call reads the config and the index anew.
 *
 * It and its views stay tied to the paths `workTree` and `gitDir`, as found on opening, and outlive the folder that
 * they were opened in. If those paths no longer hold the repository, as after `git submodule deinit`, calls fail with
 * "NOT_A_REPOSITORY" rather than move to another one.
 */
export interface Repository {
  /** Absolute. Undefined in a bare repository. */
  readonly workTree: string | undefined;
  readonly gitDir: string;
  /** Whether the addon is in use. The answers are the same without it, and come more slowly. */
  readonly scan: "native" | "typescript";
  diffFiles(options?: DiffFilesOptions): Promise<FileChange[]>;
  /** On a branch without commits, "HEAD" stands for the empty tree. */
  diffIndex(treeish: string, options?: DiffIndexOptions): Promise<TreeChange[]>;
  /** One item for each path that is staged, changed or untracked, in the order of paths. */
  status(options?: StatusOptions): Promise<StatusItem[]>;
  /** The current branch, and how far it is from its upstream as last fetched. */
  branch(options?: Abortable): Promise<BranchStatus>;
  lsFiles(options?: LsFilesOptions): Promise<ListedFile[]>;
  /** For each directory, in the order given, the tree that `git add -A` would give it; for a file, the blob. Nothing is stored. */
  fingerprint(options?: FingerprintOptions): Promise<Fingerprint[]>;
  /** The files that such a tree would hold. */
  hashFiles(options?: HashFilesOptions): Promise<FileHash[]>;
  /**
   * The blob whose full name is `oid`, as it is stored. With `path`, as a checkout would write it to that file, like
   * `git cat-file --filters --path`.
   */
  readBlob(oid: string, options?: Abortable & { path?: PathInput }): Promise<Uint8Array>;
  /** A tracked path is not ignored. A closing slash marks a directory that need not exist. */
  isIgnored(path: PathInput, options?: Abortable): Promise<boolean>;
  isIgnored(paths: readonly PathInput[], options?: Abortable): Promise<boolean[]>;
  explain(options?: ExplainOptions): Promise<ExplainResult>;
  /** Opens a live view, which `signal` closes. */
  watch(options?: Abortable): Promise<LiveRepository>;
  /** Holds `index.lock` while `change` runs, then writes the index. If anything fails, the index stays as it was. */
  updateIndex<T>(change: (index: IndexTransaction) => T | Promise<T>, options?: Abortable): Promise<T>;
}

/** Each call sees every change that was complete when it was made, and returns what the repository's would. */
export interface LiveRepository
  extends Pick<Repository, "status" | "branch" | "diffFiles" | "lsFiles" | "fingerprint" | "hashFiles"> {
  /** How it learns of changes. With "monitor" and "scan", a call costs what it does on the repository. */
  readonly mode: "inotify" | "monitor" | "scan";
  /** The status at once, then whenever it differs. `close` ends it. */
  changes(options?: StatusOptions): AsyncIterableIterator<StatusItem[]>;
  /** The keys at once, then whenever one differs. A directory that goes away later gets the empty tree. */
  fingerprints(options?: FingerprintOptions): AsyncIterableIterator<Fingerprint[]>;
  /** Frees what the view holds. Calls that are under way, or come later, fail with "ABORTED". */
  close(): Promise<void>;
}
