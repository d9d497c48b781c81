import type { ByteString } from "../base/bytes.js";

/** One flag for each of the 256 bytes. */
export type ByteSet = Uint8Array;

/** Each class as pairs of first and last byte. Git's `space` lacks the vertical tab and the form feed. */
const NAMED_CLASSES: Readonly<Record<string, string>> = {
  alnum: "09AZaz",
  alpha: "AZaz",
  blank: "  \t\t",
  cntrl: "\x00\x1f\x7f\x7f",
  digit: "09",
  graph: "!~",
  lower: "az",
  print: " ~",
  punct: "!/:@[`{~",
  space: "  \t\n\r\r",
  upper: "AZ",
  xdigit: "09AFaf",
};

const UPPER_A = 0x41;
const UPPER_Z = 0x5a;
export const CASE_DISTANCE = 0x20;

export function isUpperCase(byte: number): boolean {
  return byte >= UPPER_A && byte <= UPPER_Z;
}

/** Text is lowered before it is looked up, so ignoring case means adding the lower-case letters. */
function addRange(set: ByteSet, first: number, last: number, ignoreCase: boolean): void {
  for (let byte = first; byte <= last; byte++) {
    set[byte] = 1;
    if (ignoreCase && isUpperCase(byte)) set[byte + CASE_DISTANCE] = 1;
  }
}

function addNamedClass(set: ByteSet, name: string, ignoreCase: boolean): boolean {
  if (!Object.hasOwn(NAMED_CLASSES, name)) return false;
  const ranges = NAMED_CLASSES[name];
  for (let at = 0; at < ranges.length; at += 2) {
    addRange(set, ranges.charCodeAt(at), ranges.charCodeAt(at + 1), ignoreCase);
  }
  return true;
}

/** Reads the `[...]` that opens at `start`; `end` is just past it. Undefined if it is malformed. */
export function readBracketExpression(
  pattern: ByteString,
  start: number,
  ignoreCase: boolean,
): { set: ByteSet; end: number } | undefined {
  const set: ByteSet = new Uint8Array(256);
  const negated = pattern[start + 1] === "!" || pattern[start + 1] === "^";
  const first = start + (negated ? 2 : 1);
  let rangeStart: number | undefined;
  let nextClose = start;
  let at = first;
  for (; at === first || pattern[at] !== "]"; at++) {
    if (nextClose <= at) nextClose = pattern.indexOf("]", at + 1);
    if (nextClose < 0) return undefined;
    if (pattern.startsWith("[:", at) && nextClose > at + 2 && pattern[nextClose - 1] === ":") {
      if (!addNamedClass(set, pattern.slice(at + 2, nextClose - 1), ignoreCase)) return undefined;
      at = nextClose;
      rangeStart = undefined;
    } else if (pattern[at] === "-" && rangeStart !== undefined && nextClose > at + 1) {
      at += pattern[at + 1] === "\\" ? 2 : 1;
      addRange(set, rangeStart, pattern.charCodeAt(at), ignoreCase);
      rangeStart = undefined;
    } else {
      if (pattern[at] === "\\") at++;
      rangeStart = pattern.charCodeAt(at);
      set[rangeStart] = 1;
    }
  }
  return { set: negated ? set.map((flag) => 1 - flag) : set, end: at + 1 };
}
