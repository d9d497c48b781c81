import type { ByteString } from "../../base/bytes.js";

const CLASSES: Readonly<Record<string, string>> = {
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: "\\x00-\\x1f\\x7f",
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: " \\t-\\r",
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/** What the GNU C library gives a meaning beyond POSIX, and the two anchors, which also hold at a newline. */
const SPECIAL: Readonly<Record<string, string>> = {
  "\\<": "\\b(?=\\w)",
  "\\>": "\\b(?<=\\w)",
  "\\s": "[ \\t-\\r]",
  "\\S": "[^ \\t-\\r]",
  "^": "(?<![^\\n])",
  $: "(?![^\\n])",
  ".": "[^\\n]",
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|\\.|./gs;

function translateBracket(bracket: ByteString): string {
  const isNegated = bracket[1] === "^";
  const members = bracket
    .slice(isNegated ? 2 : 1, -1)
    .replace(/\[:(\w+):\]|[\\[\]^]/g, (text, name: string | undefined) => {
      if (name !== undefined && !Object.hasOwn(CLASSES, name)) throw new SyntaxError("unknown class");
      return name === undefined ? `\\${text}` : CLASSES[name];
    });
  return isNegated ? `[^${members}]` : `[${members}]`;
}

function translate(token: ByteString, isExtended: boolean): string {
  if (token.length > 2) return translateBracket(token);
  // In a basic expression, the backslash is what makes these special.
  if (!isExtended && /^\\?[(){}|+?]$/.test(token)) return token.length === 2 ? token[1] : `\\${token}`;
  if (Object.hasOwn(SPECIAL, token)) return SPECIAL[token];
  return /^\\[A-Za-z0]/.test(token) && !/[wWbB]/.test(token) ? token[1] : token;
}

/** A POSIX regular expression over bytes. Undefined if it is malformed. */
export function posixRegex(source: ByteString, syntax: "basic" | "extended"): RegExp | undefined {
  try {
    return new RegExp(source.replace(TOKEN, (token) => translate(token, syntax === "extended")));
  } catch {
    return undefined;
  }
}
