import { type ByteString, beforeNul } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { type HashAlgorithm, parseObjectId } from "../../base/hash.js";
import { UTF8_BYTE_ORDER_MARK, UTF16_START } from "../../base/misread-text.js";
import { unquotePath } from "../../paths/quote.js";
import type { GivenEntry } from "../../staging/put-entry.js";

/* The text that `update-index` reads: path lists, `--index-info` lines and `--cacheinfo` values. */

const MODE = "[ \\t]*\\+?([0-7]+)";
const CACHE_INFO = new RegExp(`^${MODE},([0-9a-fA-F]+),(.*)$`, "s");
/** "<mode> <object>", "<mode> <type> <object>" or "<mode> <object> <stage>", then a tab and the path. */
const INDEX_INFO = new RegExp(`^${MODE} (?:[^\\t]* )?([0-9a-fA-F]{40,})(?: ([0-3]))?\\t(.*)$`, "s");

function parseMode(digits: string | undefined): number | undefined {
  const mode = Number.parseInt(digits ?? "", 8);
  return mode <= 0xffffffff ? mode : undefined;
}

function unquoted(text: ByteString, complaint: string): ByteString {
  if (!text.startsWith('"')) return text;
  const path = unquotePath(text)?.path;
  if (path === undefined) throw new Failure("INVALID_ARGUMENT", complaint);
  return beforeNul(path);
}

export function pathOfLine(line: ByteString): ByteString {
  return unquoted(beforeNul(line), "line is badly quoted");
}

/** Mode 0 asks for the path's removal. */
export function parseIndexInfo(rawLine: ByteString, hash: HashAlgorithm, nulTerminated: boolean): GivenEntry {
  const line = beforeNul(rawLine);
  const [, digits, name = "", stage = "0", text = ""] = INDEX_INFO.exec(line) ?? [];
  const mode = parseMode(digits);
  const oid = parseObjectId(hash, name);
  if (mode === undefined || oid === undefined)
    throw new Failure("INVALID_ARGUMENT", `malformed index info ${line}`);
  const path = nulTerminated ? text : unquoted(text, "git update-index: bad quoting of path name");
  return { mode, oid, stage: Number(stage), path };
}

/** "<mode>,<object>,<path>" */
export function parseCacheInfo(text: ByteString, hash: HashAlgorithm): GivenEntry | undefined {
  const [, digits, name = "", path = ""] = CACHE_INFO.exec(text) ?? [];
  const mode = parseMode(digits);
  const oid = parseObjectId(hash, name);
  return mode === undefined || oid === undefined ? undefined : { mode, oid, stage: 0, path };
}

/** Git takes every byte of a list as part of a name, and says nothing of why the names then match no file. */
export function whyListIsMisread(
  lines: readonly ByteString[],
  nulTerminated: boolean,
  exists: (name: ByteString) => boolean,
): string | undefined {
  const [first] = lines;
  if (UTF16_START.test(first)) return "is encoded as UTF-16, which is read as raw bytes; convert it to UTF-8";
  if (first.startsWith(UTF8_BYTE_ORDER_MARK))
    return "starts with a byte-order mark, which is read as part of the first line";
  if (nulTerminated)
    return lines.length === 1 && first.endsWith("\n") ? "ends in a newline, but -z asks for NULs" : undefined;
  if (first.includes("\0")) return "holds NUL bytes, which end a name; pass -z before it is read";
  if (lines.some((line) => /[^"]\r$|^\r$/.test(line)))
    return "has CRLF line ends, and each CR is read as part of a name";
  if (/\r./s.test(first)) return "ends its lines with CR alone, which is read as part of a name";
  const padded = lines.find((line) => /[ \t]$/.test(line) && !exists(line) && exists(line.trimEnd()));
  return padded && `has spaces after '${padded.trimEnd()}', which are read as part of the name`;
}
