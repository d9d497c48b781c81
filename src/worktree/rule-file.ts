import { type ByteString, fromBuffer } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { misreadingOf, UTF8_BYTE_ORDER_MARK } from "../base/misread-text.js";

/** The text of an ignore or attributes file as git takes it: the bytes after any UTF-8 byte-order mark. */
export function ruleFileText(content: Uint8Array, name: ByteString, warn: Context["warn"]): ByteString {
  const text = fromBuffer(content);
  const misreading = misreadingOf(text, name, "rules");
  if (misreading !== undefined) warn(misreading);
  return text.startsWith(UTF8_BYTE_ORDER_MARK) ? text.slice(UTF8_BYTE_ORDER_MARK.length) : text;
}
