import { type ByteString, fromText, isAscii, isUtf8, toText } from "../base/bytes.js";

/** macOS leaves the other ranges as they are, though Unicode would replace some of their characters. */
const NORMALIZED_RUN = /[^\u2000-\u2fff\uf900-\ufaff\u{2f800}-\u{2faff}]+/gu;

/** With letters and their accents joined (NFC). What is not UTF-8 stays as it is. */
export function precomposed(name: ByteString): ByteString {
  if (isAscii(name) || !isUtf8(name)) return name;
  return fromText(toText(name).replace(NORMALIZED_RUN, (run) => run.normalize("NFC")));
}
