import { type ByteString, beforeNul } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { PathPattern } from "../paths/path-pattern.js";
import { unquotePath } from "../paths/quote.js";

/** Git ignores a line of this many bytes or more. */
const LINE_LIMIT = 2048;
const MACRO_PREFIX = "[attr]";
const WORDS = /[^ \t\r]+/g;

/** True for `name`, false for `-name`, the text for `name=text`. */
export type AttributeValue = boolean | ByteString;

export interface Assignment {
  readonly name: ByteString;
  /** Undefined for `!name`, which makes the attribute unspecified again. */
  readonly value: AttributeValue | undefined;
}

export interface AttributeRule {
  readonly pattern: PathPattern;
  readonly assignments: readonly Assignment[];
}

export type Macros = ReadonlyMap<ByteString, readonly Assignment[]>;

export interface AttributeFile {
  /** In the order of the file, where the last one wins. */
  readonly rules: readonly AttributeRule[];
  readonly macros: Macros;
}

export interface AttributeFileOptions {
  /** What warnings call the file. */
  readonly name: ByteString;
  /** The directory its patterns start from: "" for the top, else with a closing slash. */
  readonly base: ByteString;
  readonly ignoreCase: boolean;
  readonly warn: Context["warn"];
}

/** Names that start with "builtin_" are git's own. */
function isAttributeName(name: ByteString): boolean {
  return /^[\w.][-\w.]*$/.test(name) && !name.startsWith("builtin_");
}

/** A line with a fault is left out whole, with a warning. */
export function parseAttributeLines(
  lines: readonly ByteString[],
  { name, base, ignoreCase, warn }: AttributeFileOptions,
): AttributeFile {
  const rules: AttributeRule[] = [];
  const macros = new Map<ByteString, readonly Assignment[]>();

  function parseLine(line: ByteString, number: number): ByteString | undefined {
    const text = line.replace(/^[ \t\r]+/, "");
    if (text === "" || text.startsWith("#")) return undefined;
    if (line.length >= LINE_LIMIT) return `ignoring overly long attributes line ${number}`;
    const { subject, rest } = splitSubject(text);
    const macro = macroName(subject);
    if (macro !== undefined && base !== "") return `${text} not allowed: ${name}:${number}`;
    const assignments = (rest.match(WORDS) ?? []).map(parseAssignment);
    const names = assignments.map((assignment) => assignment.name);
    const invalid = (macro === undefined ? names : [macro, ...names]).find((each) => !isAttributeName(each));
    if (invalid !== undefined) return `${invalid} is not a valid attribute name: ${name}:${number}`;
    if (subject.startsWith("!")) {
      return "Negative patterns are ignored in git attributes\nUse '\\!' for literal leading exclamation.";
    }
    if (macro !== undefined) macros.set(macro, assignments);
    else rules.push({ pattern: new PathPattern(subject, { base, ignoreCase }), assignments });
    return undefined;
  }

  lines.forEach((line, index) => {
    const fault = parseLine(beforeNul(line), index + 1);
    if (fault !== undefined) warn(fault);
  });
  return { rules, macros };
}

/** The subject is the pattern or macro that opens a line. Badly quoted, it is taken as it stands. */
function splitSubject(text: ByteString): { subject: ByteString; rest: ByteString } {
  const quoted = text.startsWith('"') ? unquotePath(text) : undefined;
  if (quoted !== undefined) return { subject: beforeNul(quoted.path), rest: text.slice(quoted.end) };
  const end = text.search(/[ \t\r]|$/);
  return { subject: text.slice(0, end), rest: text.slice(end) };
}

function macroName(subject: ByteString): ByteString | undefined {
  if (!subject.startsWith(MACRO_PREFIX) || subject === MACRO_PREFIX) return undefined;
  return /[^ \t\r\n]+/.exec(subject.slice(MACRO_PREFIX.length))?.[0] ?? "";
}

function parseAssignment(word: ByteString): Assignment {
  const equals = word.indexOf("=");
  const name = equals < 0 ? word : word.slice(0, equals);
  if (name.startsWith("-")) return { name: name.slice(1), value: false };
  if (name.startsWith("!")) return { name: name.slice(1), value: undefined };
  return { name, value: equals < 0 ? true : word.slice(equals + 1) };
}
