import { type ByteString, isAscii, isUtf8, toText } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import { hideCarriageReturns, translateAlternatives } from "./posix-regex.js";

/** The bytes from `start` up to `end`. */
export interface Span {
  readonly start: number;
  readonly end: number;
}

/** Finds the matches in a text from left to right, without overlap. */
export type Scanner = (text: ByteString) => Generator<Span, void>;

export interface ScanOptions {
  readonly ignoresCase?: boolean;
  /** In text that is valid UTF-8, match characters and not bytes. */
  readonly isUtf8?: boolean;
  /** As git finds words: a match ends at its first newline, and the next is sought as if the text began there. */
  readonly findsWords?: boolean;
}

/** Git's regular expressions follow the locale. */
export function hasUtf8Locale(env: Environment): boolean {
  return /\.utf-?8(?:@|$)/i.test(env.LC_ALL || env.LC_CTYPE || env.LANG || "");
}

/** POSIX takes the longest of the alternatives that match, where JavaScript would take the first. */
export function longestOf(alternatives: readonly string[], flags: string, findsWords = false): Scanner {
  const any = new RegExp(alternatives.join("|"), `g${flags}`);
  const each = alternatives.length > 1 ? alternatives.map((source) => new RegExp(source, `y${flags}`)) : [];
  return function* (text) {
    for (let from = 0; from < text.length; ) {
      const passed = findsWords ? from : 0;
      const rest = text.slice(passed);
      any.lastIndex = from - passed;
      const start = any.exec(rest)?.index;
      if (start === undefined) return;
      let end = any.lastIndex;
      for (const alternative of each) {
        alternative.lastIndex = start;
        if (alternative.test(rest)) end = Math.max(end, alternative.lastIndex);
      }
      const newline = findsWords ? rest.slice(start, end).indexOf("\n") : -1;
      if (newline >= 0) end = start + newline;
      yield { start: passed + start, end: passed + end };
      const step = any.unicode && (rest.codePointAt(end) ?? 0) > 0xffff ? 2 : 1;
      from = passed + (end > start ? end : end + step);
    }
  };
}

/** Turns places in `text`, which must come in order, into places in its UTF-8. */
function* inBytes(spans: Iterable<Span>, text: string): Generator<Span, void> {
  let [characters, bytes] = [0, 0];
  const advance = (to: number): number => {
    bytes += Buffer.byteLength(text.slice(characters, to));
    characters = to;
    return bytes;
  };
  for (const { start, end } of spans) yield { start: advance(start), end: advance(end) };
}

/** For an extended POSIX regular expression. Undefined if it is malformed. */
export function posixScanner(source: ByteString, options: ScanOptions): Scanner | undefined {
  const compile = (isWide: boolean): Scanner =>
    longestOf(
      translateAlternatives(isWide ? toText(source) : source, "extended", isWide),
      `m${isWide ? "u" : ""}${options.ignoresCase ? "i" : ""}`,
      options.findsWords,
    );
  try {
    const ofBytes = compile(false);
    const ofCharacters = options.isUtf8 && isUtf8(source) ? compile(true) : undefined;
    return (text) => {
      if (ofCharacters === undefined || (isAscii(text) && isAscii(source)) || !isUtf8(text))
        return ofBytes(hideCarriageReturns(text));
      const characters = toText(text);
      return inBytes(ofCharacters(hideCarriageReturns(characters)), characters);
    };
  } catch {
    return undefined;
  }
}
