import type { EntryFlag, ExplanationFacts } from "../explain/types.js";

/** Text, or the exact bytes of a name that is not UTF-8. Relative to the top of the work tree, or absolute. */
export type PathInput = string | Uint8Array;

interface Named {
  /** From the top of the work tree. Bytes that are not UTF-8 appear as U+FFFD. */
  path: string;
  /** The exact name. Present only if it is not UTF-8. */
  pathBytes?: Uint8Array;
}

interface Abortable {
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

/** As the options of `ls-files`. With none of the first five, `cached` is assumed. */
export interface LsFilesOptions extends Abortable {
  cached?: boolean;
  modified?: boolean;
  deleted?: boolean;
  others?: boolean;
  unmerged?: boolean;
  ignored?: boolean;
  directory?: boolean;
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
  setFlags(
    paths: readonly PathInput[],
    flags: { assumeUnchanged?: boolean; skipWorktree?: boolean },
  ): Promise<void>;
  /** Renews the stat data of unchanged files, and returns the others. `really` takes in assume-unchanged ones. */
  refresh(options?: { really?: boolean }): Promise<(Named & { needs: "update" | "merge" })[]>;
}

/** Holds nothing open. Each call reads the config and the index anew. */
export interface Repository {
  /** Absolute. Undefined in a bare repository. */
  readonly workTree: string | undefined;
  readonly gitDir: string;
  /** Whether the addon is in use. The answers are the same without it, and come more slowly. */
  readonly scan: "native" | "typescript";
  diffFiles(options?: DiffFilesOptions): Promise<FileChange[]>;
  lsFiles(options?: LsFilesOptions): Promise<ListedFile[]>;
  explain(options?: ExplainOptions): Promise<ExplainResult>;
  /** Holds `index.lock` while `change` runs, then writes the index. If anything fails, the index stays as it was. */
  updateIndex<T>(change: (index: IndexTransaction) => T | Promise<T>, options?: Abortable): Promise<T>;
}
