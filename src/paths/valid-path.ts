import type { ByteString } from "../base/bytes.js";
import { isDirectory, isSymlink } from "../base/modes.js";
import { platform } from "../base/platform/current.js";

export interface PathProtection {
  /** `core.protectNTFS`, on by default. */
  readonly protectNtfs: boolean;
  /** `core.protectHFS`, on by default on macOS only. */
  readonly protectHfs: boolean;
}

/** Every path that the rules below refuse has one of these. */
const WORTH_A_LOOK = /(?:^|\/)(?:[./]|$)|[\\~\0\xe2\xef]/;

const ALWAYS_REFUSED = /(?:^|\/)(?:\.{0,2}|\.git)(?:\/|$)|\0/i;
const GITMODULES = /(?:^|\/)\.gitmodules(?:\/|$)/i;

/**
 * NTFS drops closing dots and spaces, reads `:` as the start of a stream name and `\` as a separator, and
 * knows each file by a short name too. Git does not take a backslash that opens a name for a separator.
 */
const NTFS_GIT = /(?:^|\/|[^/]\\)(?:\.git|git~1)[. ]*(?:[/\\:]|$)/i;
const NTFS_GITMODULES =
  /(?:^|\/|[^/]\\)(?:\.gitmodules|gitmod~[1-4]|(?=[^.: ]{8}(?:[.: ]|$))(?:g|gi|gi7|gi7e|gi7eb|gi7eba)?~[1-9]\d*)[. ]*(?::|$)/i;

/** The code points that HFS+ skips when it compares names: U+200C-F, U+202A-E, U+206A-F and U+FEFF. */
const HFS_INVISIBLE = /\xe2\x80[\x8c-\x8f\xaa-\xae]|\xe2\x81[\xaa-\xaf]|\xef\xbb\xbf/g;
const HFS_RESERVED = /(?:^|\/)\.git(modules)?(?=\/|$|[\x80-\xff])/gi;
const UTF8_CHARACTER =
  /^(?:[\xc2-\xdf]|\xe0[\xa0-\xbf]|[\xe1-\xec\xee][\x80-\xbf]|\xed[\x80-\x9f]|\xef(?!\xbf[\xbe\xbf])[\x80-\xbf]|(?:\xf0[\x90-\xbf]|[\xf1-\xf3][\x80-\xbf]|\xf4[\x80-\x8f])[\x80-\xbf])[\x80-\xbf]/;

/** For this check git ends a name at the first byte that is not valid UTF-8. */
function isReservedOnHfs(path: ByteString, symlink: boolean): boolean {
  const visible = path.replace(HFS_INVISIBLE, "");
  for (const { 0: name, 1: modules, index } of visible.matchAll(HFS_RESERVED)) {
    const end = index + name.length;
    if ((symlink || !modules) && !UTF8_CHARACTER.test(visible.slice(end, end + 4))) return true;
  }
  return false;
}

/** Whether git lets the path into an index. Only a sparse directory's path may end with a slash. */
export function isValidIndexPath(path: ByteString, mode: number, protection: PathProtection): boolean {
  if (protection.protectNtfs && !platform.allowsPath(path)) return false;
  if (!WORTH_A_LOOK.test(path)) return true;
  const symlink = isSymlink(mode);
  if (ALWAYS_REFUSED.test(isDirectory(mode) && path.endsWith("/") ? path.slice(0, -1) : path)) return false;
  if (symlink && GITMODULES.test(path)) return false;
  if (protection.protectNtfs && (NTFS_GIT.test(path) || (symlink && NTFS_GITMODULES.test(path))))
    return false;
  return !(protection.protectHfs && isReservedOnHfs(path, symlink));
}
