import { type ByteString, fromBuffer } from "../base/bytes.js";
import type { Context } from "../base/context.js";

const UTF8_BYTE_ORDER_MARK = "\xef\xbb\xbf";

/** Why git would not read this text as its author meant it, if there is a reason. */
function misreading(text: ByteString): string | undefined {
  if (/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/.test(text)) return "is encoded as UTF-32";
  if (/^(?:\xff\xfe|\xfe\xff|(?:[^\0]\0){2}|(?:\0[^\0]){2})/.test(text)) return "is encoded as UTF-16";
  if (text.includes("\0")) return "holds NUL bytes";
  if (!text.includes("\n") && /\r[^\r]/.test(text)) return "ends its lines with CR alone";
  if (text.includes(UTF8_BYTE_ORDER_MARK, 1)) return "has a byte-order mark after its start";
  return undefined;
}

/**
 * The text of an ignore or attributes file as git takes it: the bytes after any UTF-8 byte-order mark.
 * Git says nothing when a file is saved in a form that defeats its rules; this warns.
 */
export function ruleFileText(content: Uint8Array, name: ByteString, warn: Context["warn"]): ByteString {
  const text = fromBuffer(content);
  const cause = misreading(text);
  if (cause !== undefined) {
    warn(`'${name}' ${cause}, so its rules may not apply; save it as UTF-8 with LF or CRLF line ends`);
  }
  return text.startsWith(UTF8_BYTE_ORDER_MARK) ? text.slice(UTF8_BYTE_ORDER_MARK.length) : text;
}
