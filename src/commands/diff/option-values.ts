import { type ByteString, lowerAscii } from "../../base/bytes.js";
import { FULL_SCORE } from "../../diff/file-pair.js";
import type { DirstatOptions } from "../../diff/output/report.js";
import type { BreakScores } from "../../diff/pairing/rewrites.js";
import { usageError } from "../arguments.js";

/* The small languages inside the values of diff options and operands. */

const HIGHLIGHTED_SIGNS: Readonly<Record<string, string>> = {
  none: "",
  default: "+",
  all: "+- ",
  new: "+",
  old: "-",
  context: " ",
};

/** "90%" is a percentage; without the sign the digits follow a decimal point, so "9" and "0.9" mean the same. */
function scoreOf(text: ByteString): number | undefined {
  const [, whole, fraction, percent] = /^(\d*)(?:\.(\d*))?(%?)$/.exec(text) ?? [];
  if (whole === undefined) return undefined;
  const digits = whole + (fraction ?? "");
  const scale = 10 ** (percent ? (fraction?.length ?? 0) + 2 : (fraction ?? whole).length);
  return Math.min(Math.floor((FULL_SCORE * Number(digits)) / scale), FULL_SCORE);
}

export function parseRenameScore(text: ByteString, optionName: string): number {
  const score = scoreOf(text);
  if (score === undefined) throw usageError(`invalid argument to ${optionName}`);
  return score;
}

export function parseBreakScores(text: ByteString): BreakScores {
  const scores = text.split("/").map(scoreOf);
  if (scores.length > 2 || scores.includes(undefined))
    throw usageError("break-rewrites expects <n>/<m> form");
  return { breaking: scores[0] ?? 0, rewriting: scores[1] ?? 0 };
}

/** Returns a line for each parameter that makes no sense. */
export function applyDirstatParameters(options: DirstatOptions, parameters: ByteString): ByteString {
  let problems = "";
  for (const word of parameters === "" ? [] : parameters.split(",")) {
    const [, whole, tenths = "0"] = /^(\d+)(?:\.(\d)\d*)?$/.exec(word) ?? [];
    if (word === "changes" || word === "lines" || word === "files") options.measure = word;
    else if (word === "cumulative" || word === "noncumulative") options.isCumulative = word === "cumulative";
    else if (whole !== undefined) options.leastPermille = Number(whole + tenths);
    else
      problems += /^\d/.test(word)
        ? `  Failed to parse dirstat cut-off percentage '${word}'\n`
        : `  Unknown dirstat parameter '${word}'\n`;
  }
  return problems;
}

/** "old", "new" and "context" add to the words before them; the others replace those. */
export function parseHighlightedSigns(value: ByteString): string | undefined {
  let signs = "";
  for (const word of value.split(",").filter(Boolean)) {
    if (!Object.hasOwn(HIGHLIGHTED_SIGNS, word)) return undefined;
    signs = (["old", "new", "context"].includes(word) ? signs : "") + HIGHLIGHTED_SIGNS[word];
  }
  return signs;
}

/** Whether a revision stands for several commits, as `a..b` and `a^!` do. */
export function isRange(revision: ByteString): boolean {
  return /^[^:]*(?:\.\.|\^[!@-])/.test(revision);
}

export function oneOf<Word extends string>(
  words: readonly Word[],
  value: ByteString,
  complaint: string,
): Word {
  const word = words.find((each) => each === lowerAscii(value));
  if (word === undefined) throw usageError(complaint);
  return word;
}

export function countValue(value: ByteString, optionName: string): number {
  if (!/^\d*$/.test(value)) throw usageError(`${optionName} expects a numerical value`);
  return Number(value);
}
