import { type ByteString, beforeNul } from "../base/bytes.js";
import { PathPattern, type PathPatternOptions } from "../paths/path-pattern.js";
import { PatternIndex } from "../paths/pattern-index.js";

/** A line that holds a pattern. */
export interface IgnoreRule {
  /** The file, from the top of the work tree if it lies inside; "" for the command line. */
  readonly source: ByteString;
  /** Counted from 1. */
  readonly line: number;
  /** As written, with any `!`. */
  readonly pattern: ByteString;
  /** False for a `!` rule. */
  readonly ignores: boolean;
}

interface CompiledRule {
  readonly pattern: PathPattern;
  readonly rule: IgnoreRule;
}

/** Closing spaces go, except one that a backslash protects. */
function trimSpaces(line: ByteString): ByteString {
  let end = line.length;
  while (line[end - 1] === " ") end--;
  let backslashes = 0;
  while (line[end - backslashes - 1] === "\\") backslashes++;
  return line.slice(0, end + (backslashes % 2));
}

export function ignoreRule(source: ByteString, line: number, pattern: ByteString): IgnoreRule {
  return { source, line, pattern, ignores: !pattern.startsWith("!") };
}

/** Git stops reading a line at a NUL byte. */
export function patternOfLine(line: ByteString): ByteString {
  return trimSpaces(beforeNul(line.endsWith("\r") ? line.slice(0, -1) : line));
}

/** The rules in the text of an ignore file. */
export function rulesIn(text: ByteString, source: ByteString): IgnoreRule[] {
  const rules: IgnoreRule[] = [];
  text.split("\n").forEach((line, rank) => {
    const pattern = patternOfLine(line);
    if (pattern !== "" && !pattern.startsWith("#")) rules.push(ignoreRule(source, rank + 1, pattern));
  });
  return rules;
}

/** The ignore rules from one source. */
export class IgnoreList {
  /** The last rule, which wins, comes first. */
  private readonly rules: PatternIndex<CompiledRule>;

  constructor(rules: readonly IgnoreRule[], options: PathPatternOptions) {
    const compiled = rules.toReversed().map((rule) => ({
      pattern: new PathPattern(rule.ignores ? rule.pattern : rule.pattern.slice(1), options),
      rule,
    }));
    this.rules = new PatternIndex(compiled, ({ pattern }) => pattern);
  }

  /** The last rule that matches the path. */
  ruleFor(path: ByteString, isDirectory: boolean): IgnoreRule | undefined {
    if (this.rules.items.length === 0) return undefined;
    for (const { pattern, rule } of this.rules.candidates(path))
      if (pattern.matches(path, isDirectory)) return rule;
    return undefined;
  }
}
