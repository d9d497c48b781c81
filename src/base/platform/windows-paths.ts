import { type ByteString, lowerAscii } from "../bytes.js";

const ROOT = /^(?:[A-Za-z]:\/|\/\/[^/]+\/[^/]+(?:\/|$))/;
/** The marks that lift the limit on a path's length. Node adds them again by itself. */
const LONG_DRIVE = /^\/\/\?\/(?=[A-Za-z]:)/;
const LONG_SHARE = /^\/\/\?\/UNC\//i;

const FORBIDDEN_CHARACTER = /[\0-\x1f<>:"|?*\\]/;
const CLOSING_DOT_OR_SPACE = /[. ](?:\/|$)/;
const DEVICE_NAME = /(?:^|\/)(?:aux|con|conin\$|conout\$|nul|prn|com[1-9]|lpt\d) *(?:[./]|$)/i;

export function withSlashes(path: ByteString): ByteString {
  return path.replaceAll("\\", "/").replace(LONG_SHARE, "//").replace(LONG_DRIVE, "");
}

export function rootOf(path: ByteString): ByteString {
  return ROOT.exec(withSlashes(path))?.[0].replace(/\/?$/, "/") ?? "";
}

/** `\a` is on the drive of `base`. `C:a` is below `base` on that drive, and at the top of any other. */
export function anchored(typed: ByteString, base: ByteString): ByteString | undefined {
  const path = withSlashes(typed);
  if (path === "/dev/null") return "//./nul";
  if (ROOT.test(path)) return path;
  if (path.startsWith("/")) return rootOf(base) + path.slice(1);
  if (!/^[A-Za-z]:/.test(path)) return undefined;
  const drive = path.slice(0, 2);
  return `${lowerAscii(base).startsWith(lowerAscii(drive)) ? base : drive}/${path.slice(2)}`;
}

export function allowsPath(path: ByteString): boolean {
  return !FORBIDDEN_CHARACTER.test(path) && !CLOSING_DOT_OR_SPACE.test(path) && !DEVICE_NAME.test(path);
}
