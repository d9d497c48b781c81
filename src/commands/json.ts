import { type ByteString, fromText, isUtf8, toBuffer, toText } from "../base/bytes.js";

/** `{ path }`, and for a name that is not UTF-8 also `pathBase64`, which has its exact bytes. */
export function pathFields(path: ByteString, field = "path"): Record<string, string> {
  const text = { [field]: toText(path) };
  return isUtf8(path) ? text : { ...text, [`${field}Base64`]: toBuffer(path).toString("base64") };
}

/** The strings in `value` must be ordinary text, not bytes. */
export function jsonLine(value: object): ByteString {
  return `${fromText(JSON.stringify(value))}\n`;
}
