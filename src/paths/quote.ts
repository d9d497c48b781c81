import { type ByteString, octalEscape } from "../base/bytes.js";

const LETTER_ESCAPES = "abtnvfr";
const FIRST_LETTER_ESCAPED = 7;
const SPECIAL = /[\x00-\x1f"\\\x7f]/g;
const SPECIAL_OR_HIGH = /[\x00-\x1f"\\\x7f-\xff]/g;

function escapeByte(byte: ByteString): string {
  if (byte === '"' || byte === "\\") return `\\${byte}`;
  const letter = LETTER_ESCAPES[byte.charCodeAt(0) - FIRST_LETTER_ESCAPED];
  return letter === undefined ? octalEscape(byte) : `\\${letter}`;
}

/** The path as git prints it without `-z`. `escapeHighBytes` is `core.quotePath`. */
export function quotePath(path: ByteString, escapeHighBytes: boolean): ByteString {
  const special = escapeHighBytes ? SPECIAL_OR_HIGH : SPECIAL;
  return path.search(special) < 0 ? path : `"${path.replace(special, escapeByte)}"`;
}

/** Reads the quoted string that opens `text`; `end` is just past its closing quote. Undefined if malformed. */
export function unquotePath(text: ByteString): { path: ByteString; end: number } | undefined {
  let path = "";
  for (let at = 1; at < text.length; at++) {
    if (text[at] === '"') return { path, end: at + 1 };
    if (text[at] !== "\\") {
      path += text[at];
      continue;
    }
    const escaped = /^(?:[0-3][0-7][0-7]|[abtnvfr"\\])/.exec(text.slice(at + 1, at + 4))?.[0];
    if (escaped === undefined) return undefined;
    const letter = LETTER_ESCAPES.indexOf(escaped);
    if (escaped.length === 3) path += String.fromCharCode(Number.parseInt(escaped, 8));
    else path += letter < 0 ? escaped : String.fromCharCode(FIRST_LETTER_ESCAPED + letter);
    at += escaped.length;
  }
  return undefined;
}
