import type { ByteString } from "./bytes.js";

export const UTF8_BYTE_ORDER_MARK = "\xef\xbb\xbf";
/** A byte-order mark, or two characters that each have a NUL for one half. */
export const UTF16_START: RegExp = /^(?:\xff\xfe|\xfe\xff|(?:[^\0]\0){2}|(?:\0[^\0]){2})/;

function faultIn(text: ByteString): string | undefined {
  if (/^(?:\xff\xfe\0\0|\0\0\xfe\xff)/.test(text)) return "is encoded as UTF-32";
  if (UTF16_START.test(text)) return "is encoded as UTF-16";
  if (text.includes("\0")) return "holds NUL bytes";
  if (!text.includes("\n") && /\r[^\r]/.test(text)) return "ends its lines with CR alone";
  if (text.includes(UTF8_BYTE_ORDER_MARK, 1)) return "has a byte-order mark after its start";
  return undefined;
}

/** Why git would not read this file as its author meant it, if there is a reason. Git itself says nothing. */
export function misreadingOf(
  text: ByteString,
  name: ByteString,
  contents: "rules" | "settings",
): ByteString | undefined {
  const fault = faultIn(text);
  return (
    fault &&
    `'${name}' ${fault}, so its ${contents} may not apply; save it as UTF-8 with LF or CRLF line ends`
  );
}
