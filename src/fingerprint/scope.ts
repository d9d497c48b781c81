import type { ByteString } from "../base/bytes.js";

/** Told of a directory that is not there, which then counts as empty. Without it, that is a failure. */
export type OnGone = (directory: ByteString) => void;

/** Which files a key covers. The patterns are in gitignore syntax, and start at each directory asked for. */
export interface FingerprintScope {
  /** Leave out the untracked files that `include` does not match. */
  readonly tracked?: boolean;
  readonly include?: readonly ByteString[];
  readonly exclude?: readonly ByteString[];
  readonly onGone?: OnGone;
  /** For a repository inside the directory asked for: how the patterns stand at its top. */
  readonly top?: Folder;
  /** For such a repository that is ignored, or untracked under `tracked`. Not even its tracked files count otherwise. */
  readonly onlyIncluded?: boolean;
}

/** How the patterns bear on what is inside one directory. */
export interface Folder {
  /** From the directory asked for: "" or with a closing slash. */
  readonly path: ByteString;
  readonly isExcluded: boolean;
  readonly isIncluded: boolean;
  /** Where, from here down, the `include` patterns without a slash apply. */
  readonly names: "everywhere" | "outside ignored folders" | "nowhere";
}

export function hasPatterns({ include = [], exclude = [] }: FingerprintScope): boolean {
  return include.length + exclude.length > 0;
}
