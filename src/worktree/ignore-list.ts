import { type ByteString, beforeNul, lowerAscii } from "../base/bytes.js";
import { PathPattern, type PathPatternOptions } from "../paths/path-pattern.js";

interface Rule {
  readonly pattern: PathPattern;
  /** False for a `!` rule. */
  readonly ignores: boolean;
}

/** Closing spaces go, except one that a backslash protects. */
function trimSpaces(line: ByteString): ByteString {
  let end = line.length;
  while (line[end - 1] === " ") end--;
  let backslashes = 0;
  while (line[end - backslashes - 1] === "\\") backslashes++;
  return line.slice(0, end + (backslashes % 2));
}

/** The patterns in the text of an ignore file. Git stops reading a line at a NUL byte. */
export function patternsIn(text: ByteString): ByteString[] {
  const patterns: ByteString[] = [];
  for (const line of text.split("\n")) {
    const pattern = trimSpaces(beforeNul(line.endsWith("\r") ? line.slice(0, -1) : line));
    if (pattern !== "" && !pattern.startsWith("#")) patterns.push(pattern);
  }
  return patterns;
}

/** The ignore rules from one source. */
export class IgnoreList {
  /** The last rule, which wins, comes first. */
  private readonly rules: Rule[];
  /** Most rules fix the last byte of what they match, so few need trying on any one path. */
  private readonly byLastByte = new Map<ByteString, Rule[]>();

  constructor(
    patterns: readonly ByteString[],
    private readonly options: PathPatternOptions,
  ) {
    this.rules = patterns.toReversed().map((source) => {
      const ignores = !source.startsWith("!");
      return { pattern: new PathPattern(ignores ? source : source.slice(1), options), ignores };
    });
  }

  /** Whether these rules ignore the path; undefined if none of them matches it. */
  verdict(path: ByteString, isDirectory: boolean): boolean | undefined {
    const last = path.charAt(path.length - 1);
    for (const rule of this.rulesEndingIn(this.options.ignoreCase ? lowerAscii(last) : last)) {
      if (rule.pattern.matches(path, isDirectory)) return rule.ignores;
    }
    return undefined;
  }

  private rulesEndingIn(byte: ByteString): Rule[] {
    let rules = this.byLastByte.get(byte);
    if (rules === undefined) {
      rules = this.rules.filter(({ pattern }) => (pattern.lastByte ?? byte) === byte);
      this.byLastByte.set(byte, rules);
    }
    return rules;
  }
}
