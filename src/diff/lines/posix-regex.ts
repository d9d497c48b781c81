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

/** What the classes gain when they match characters. */
const WIDE_CLASSES: Readonly<Record<string, string>> = {
  alnum: "\\p{Alphabetic}\\p{Nd}",
  alpha: "\\p{Alphabetic}",
  graph: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}",
  lower: "\\p{Lowercase}",
  print: "\\p{L}\\p{M}\\p{N}\\p{P}\\p{S}\\p{Zs}",
  punct: "\\p{P}\\p{S}",
  space: "\\u2000-\\u2006\\u2008-\\u200a\\u3000",
  upper: "\\p{Uppercase}",
};

/** What the GNU C library gives a meaning beyond POSIX. */
const EXTENSIONS: Readonly<Record<string, string>> = {
  "\\<": "\\b(?=\\w)",
  "\\>": "\\b(?<=\\w)",
};

const SHORTHANDS: Readonly<Record<string, string>> = {
  "\\s": "[[:space:]]",
  "\\S": "[^[:space:]]",
  "\\w": "[[:alnum:]_]",
  "\\W": "[^[:alnum:]_]",
};

const TOKEN = /\[\^?\]?(?:\[:\w+:\]|[^\]])*\]|[*+?]{2,}|\{\d*,?\d*\}|\\.|./gs;

let prepareEngine: (() => void) | undefined;

/** Lets the command set V8's flags in the runs that have a pattern. The library must leave its host's alone. */
export function beforeEachPattern(prepare: () => void): void {
  prepareEngine = prepare;
}

/** The text of the first group, or else of the whole match; undefined if there is none. */
export type LineMatcher = (line: ByteString) => ByteString | undefined;

export function matcherOf(pattern: RegExp): LineMatcher {
  return (line) => {
    const match = pattern.exec(line);
    return match === null ? undefined : (match[1] ?? match[0]);
  };
}

/** A pattern for exactly this text, in JavaScript's syntax and in the extended one of POSIX. */
export function escapeRegex(text: ByteString): ByteString {
  return text.replace(/[$()*+.?[\\^{|}]/g, "\\$&");
}

function translateBracket(bracket: string, isWide: boolean): string {
  const isNegated = bracket[1] === "^";
  const members = bracket
    .slice(isNegated ? 2 : 1, -1)
    .replace(/\[:(\w+):\]|[\\[\]^]/g, (text, name: string | undefined) => {
      if (name !== undefined && !Object.hasOwn(CLASSES, name)) throw new SyntaxError("unknown class");
      return name === undefined ? `\\${text}` : CLASSES[name] + ((isWide && WIDE_CLASSES[name]) || "");
    });
  return isNegated ? `[^\\n${members.replace(/^-/, "\\-")}]` : `[${members}]`;
}

function translate(typed: string, isExtended: boolean, isWide: boolean): string {
  const token = Object.hasOwn(SHORTHANDS, typed) ? SHORTHANDS[typed] : typed;
  if (token.length > 2 && token.startsWith("[")) return translateBracket(token, isWide);
  if (!isExtended && !token.startsWith("\\")) return token.replace(/[(){}|+?]/g, "\\$&");
  // In a basic expression, the backslash is what makes these special.
  if (!isExtended && /[(){}|+?]/.test(token)) return token[1];
  if (token.startsWith("{,")) return `{0${token.slice(1)}`;
  if (/^[\]{}]$/.test(token)) return `\\${token}`;
  // POSIX repeats a repetition, where JavaScript would make it lazy.
  if (/^[*+?]{2}/.test(token)) return /^(.)\1*$/.test(token) ? token[0] : "*";
  if (Object.hasOwn(EXTENSIONS, token)) return EXTENSIONS[token];
  return /^\\[^bB1-9$()*+.?[\\\]^{|}]/.test(token) ? token[1] : token;
}

/** Both a pattern and the text that it is tried on must pass through this. */
export function hideCarriageReturns(text: string): string {
  return text.replaceAll("\r", CR);
}

/** JavaScript for each alternative at the top level. With `isWide` it is for characters, and needs the `u` flag. */
export function translateAlternatives(
  source: string,
  syntax: "basic" | "extended",
  isWide = false,
): string[] {
  prepareEngine?.();
  const tokens = (hideCarriageReturns(source).match(TOKEN) ?? []).map((token) =>
    translate(token, syntax === "extended", isWide),
  );
  // A back-reference counts the groups of all alternatives.
  if (tokens.some((token) => /^\\\d/.test(token))) return [tokens.join("")];
  const alternatives = [""];
  let depth = 0;
  for (const token of tokens) {
    depth += Number(token === "(") - Number(token === ")");
    if (token === "|" && depth === 0) alternatives.push("");
    else alternatives[alternatives.length - 1] += token;
  }
  return alternatives;
}

/** A POSIX regular expression over bytes. Undefined if it is malformed. */
export function posixRegex(source: ByteString, syntax: "basic" | "extended"): LineMatcher | undefined {
  try {
    const match = matcherOf(new RegExp(translateAlternatives(source, syntax).join("|"), "m"));
    return (line) => match(hideCarriageReturns(line))?.replaceAll(CR, "\r");
  } catch {
    return undefined;
  }
}
