/** The modes git stores. Their type bits are those of `stat`. */
export const MODE_FILE = 0o100644;
export const MODE_EXECUTABLE = 0o100755;
export const MODE_SYMLINK = 0o120000;
export const MODE_GITLINK = 0o160000;
export const MODE_DIRECTORY = 0o040000;

const TYPE_BITS = 0o170000;
const TYPE_REGULAR = 0o100000;
export const OWNER_EXECUTE = 0o100;

export function typeOf(mode: number): number {
  return mode & TYPE_BITS;
}

export function isRegular(mode: number): boolean {
  return typeOf(mode) === TYPE_REGULAR;
}

export function isSymlink(mode: number): boolean {
  return typeOf(mode) === MODE_SYMLINK;
}

export function isGitlink(mode: number): boolean {
  return typeOf(mode) === MODE_GITLINK;
}

export function isDirectory(mode: number): boolean {
  return typeOf(mode) === MODE_DIRECTORY;
}

/** The mode an index entry gets for a file of this mode. A directory can only be a submodule. */
export function entryModeFor(mode: number): number {
  if (isSymlink(mode)) return MODE_SYMLINK;
  if (isDirectory(mode) || isGitlink(mode)) return MODE_GITLINK;
  return mode & OWNER_EXECUTE ? MODE_EXECUTABLE : MODE_FILE;
}

export function formatMode(mode: number): string {
  return mode.toString(8).padStart(6, "0");
}
