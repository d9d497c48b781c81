import { setFlagsFromString } from "node:v8";
import type { ByteString } from "../../base/bytes.js";

/** JavaScript's `^` and `$` would take a CR for the end of a line, so this stands in for it. */
const CR = "\ue00d";
const SPACES = ` \\t-\\f${CR}`;

const CLASSES: Readonly<Record<string, string>> = {
  alnum: "0-9A-Za-z",
  alpha: "A-Za-z",
  blank: " \\t",
  cntrl: `\\x00-\\x1f\\x7f${CR}`,
  digit: "0-9",
  graph: "!-~",
  lower: "a-z",
  print: " -~",
  punct: "!-/:-@\\[-`{-~",
  space: SPACES,
  upper: "A-Z",
  xdigit: "0-9A-Fa-f",
};

/** What the GNU C library gives a meaning beyond POSIX. */
const EXTENSIONS: Readonly<Record<string, string>> = {
  "\\<": "\\b(?=\\w)",
  "\\>": "\\b(?<=\\w)",
  "\\s": `[${SPACES}]`,
  "\\S": `[^${SPACES}]`,
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|[*+?]{2,}|\{,|\\.|./gs;

/** The text of the first group, or else of the whole match; undefined if there is none. */
export type LineMatcher = (line: ByteString) => ByteString | undefined;

export function matcherOf(pattern: RegExp): LineMatcher {
  return (line) => {
    const match = pattern.exec(line);
    return match === null ? undefined : (match[1] ?? match[0]);
  };
}

function translateBracket(bracket: ByteString): string {
  const isNegated = bracket[1] === "^";
  const members = bracket
    .slice(isNegated ? 2 : 1, -1)
    .replace(/\[:(\w+):\]|[\\[\]^]/g, (text, name: string | undefined) => {
      if (name !== undefined && !Object.hasOwn(CLASSES, name)) throw new SyntaxError("unknown class");
      return name === undefined ? `\\${text}` : CLASSES[name];
    });
  return isNegated ? `[^\\n${members.replace(/^-/, "\\-")}]` : `[${members}]`;
}

function translate(token: ByteString, isExtended: boolean): string {
  if (token.length > 2 && token.startsWith("[")) return translateBracket(token);
  if (!isExtended && !token.startsWith("\\")) return token.replace(/[(){}|+?]/g, "\\$&");
  // In a basic expression, the backslash is what makes these special.
  if (!isExtended && /[(){}|+?]/.test(token)) return token[1];
  if (token === "{,") return "{0,";
  // POSIX repeats a repetition, where JavaScript would make it lazy.
  if (/^[*+?]{2}/.test(token)) return /^(.)\1*$/.test(token) ? token[0] : "*";
  if (Object.hasOwn(EXTENSIONS, token)) return EXTENSIONS[token];
  return /^\\[A-Za-z0]/.test(token) && !/[wWbB]/.test(token) ? token[1] : token;
}

/** A POSIX regular expression over bytes. Undefined if it is malformed. */
export function posixRegex(source: ByteString, syntax: "basic" | "extended"): LineMatcher | undefined {
  // With this, nested repetition such as (a+)* cannot take exponential time.
  setFlagsFromString("--enable-experimental-regexp-engine-on-excessive-backtracks");
  try {
    const match = matcherOf(
      new RegExp(
        source.replaceAll("\r", CR).replace(TOKEN, (token) => translate(token, syntax === "extended")),
        "m",
      ),
    );
    return (line) => match(line.replaceAll("\r", CR))?.replaceAll(CR, "\r");
  } catch {
    return undefined;
  }
}
