import type { ByteString } from "../base/bytes.js";
import { type ByteSet, CASE_DISTANCE, isUpperCase, readBracketExpression } from "./bracket-expression.js";

export interface WildcardOptions {
  /** Only `**` between slashes matches a slash. */
  readonly pathname?: boolean;
  readonly ignoreCase?: boolean;
}

/** A compiled pattern is a list of steps: a byte to match, one of these, or `FIRST_SET` plus a set's number. */
const ANY_BYTE = -1;
/** Any run of bytes without a slash. */
const RUN_IN_NAME = -2;
const ANY_RUN = -3;
/** Zero or more whole directories. */
const DIRECTORIES = -4;
/** Stands for a malformed pattern. */
const NOTHING = -5;
const END = -6;
const FIRST_SET = 256;

const SLASH = 0x2f;

/** The length of the part before the first byte that has a meaning in a pattern. */
export function literalLength(pattern: ByteString): number {
  const special = pattern.search(/[*?[\\]/);
  return special < 0 ? pattern.length : special;
}

/** A pattern in git's wildcard language, compiled for repeated use. */
export class Wildcard {
  private readonly steps: number[] = [];
  private readonly sets: ByteSet[] = [];
  private readonly pathname: boolean;
  private readonly ignoreCase: boolean;

  constructor(pattern: ByteString, { pathname = false, ignoreCase = false }: WildcardOptions = {}) {
    this.pathname = pathname;
    this.ignoreCase = ignoreCase;
    for (let at = 0; at < pattern.length; ) at = this.compileStep(pattern, at);
    this.steps.push(END);
  }

  /**
   * Whether the pattern matches all of `text` from `start` on.
   *
   * Each run starts empty and grows when what follows it fails. Only the latest run of each kind ever needs
   * to grow, since it can absorb whatever an earlier one could. That keeps the time polynomial.
   */
  matches(text: ByteString, start = 0): boolean {
    const { steps } = this;
    let next = 0;
    let at = start;
    let nameRun = -1;
    let nameRunEnd = 0;
    let wideRun = -1;
    let wideRunEnd = 0;
    for (;;) {
      const step = steps[next];
      if (step === RUN_IN_NAME) {
        nameRun = next++;
        nameRunEnd = at;
      } else if (step === ANY_RUN || step === DIRECTORIES) {
        if (step === ANY_RUN && steps[next + 1] === END) return true;
        wideRun = next++;
        wideRunEnd = at;
        nameRun = -1;
      } else if (at === text.length) {
        return step === END;
      } else if (this.accepts(step, text.charCodeAt(at))) {
        if (step === SLASH) nameRun = -1;
        next++;
        at++;
      } else if (nameRun >= 0 && text.charCodeAt(nameRunEnd) !== SLASH) {
        next = nameRun + 1;
        at = ++nameRunEnd;
      } else {
        if (wideRun < 0) return false;
        wideRunEnd = (steps[wideRun] === ANY_RUN ? wideRunEnd : text.indexOf("/", wideRunEnd)) + 1;
        if (wideRunEnd === 0) return false;
        next = wideRun + 1;
        at = wideRunEnd;
        nameRun = -1;
      }
    }
  }

  /** The runs of plain bytes in the pattern. Every match holds each of them, if case is not looked at. */
  literals(): ByteString[] {
    const runs = [""];
    for (const step of this.steps) {
      if (step >= 0 && step < FIRST_SET) runs[runs.length - 1] += String.fromCharCode(step);
      else runs.push("");
    }
    return runs;
  }

  private accepts(step: number, byte: number): boolean {
    if (step >= 0 && step < FIRST_SET) return step === this.fold(byte);
    if (byte === SLASH && this.pathname) return false;
    return step === ANY_BYTE || (step >= FIRST_SET && this.sets[step - FIRST_SET][this.fold(byte)] === 1);
  }

  private fold(byte: number): number {
    return this.ignoreCase && isUpperCase(byte) ? byte + CASE_DISTANCE : byte;
  }

  /** Compiles the step that starts at `at`, and returns where the next one starts. */
  private compileStep(pattern: ByteString, at: number): number {
    switch (pattern[at]) {
      case "*":
        return this.compileStars(pattern, at);
      case "?":
        this.steps.push(ANY_BYTE);
        return at + 1;
      case "[": {
        const bracket = readBracketExpression(pattern, at, this.ignoreCase);
        this.steps.push(bracket ? FIRST_SET + this.sets.push(bracket.set) - 1 : NOTHING);
        return bracket?.end ?? pattern.length;
      }
      case "\\":
        // Git does not fold an escaped letter, so `\A` matches nothing when case is ignored.
        this.steps.push(at + 1 < pattern.length ? pattern.charCodeAt(at + 1) : NOTHING);
        return at + 2;
      default:
        this.steps.push(this.fold(pattern.charCodeAt(at)));
        return at + 1;
    }
  }

  private compileStars(pattern: ByteString, start: number): number {
    let end = start;
    while (pattern[end] === "*") end++;
    const opensName = end - start > 1 && (start === 0 || pattern[start - 1] === "/");
    if (this.pathname && opensName && pattern[end] === "/") {
      this.steps.push(DIRECTORIES);
      return end + 1;
    }
    const fillsName = opensName && (end === pattern.length || pattern.startsWith("\\/", end));
    this.steps.push(this.pathname && !fillsName ? RUN_IN_NAME : ANY_RUN);
    return end;
  }
}

export function wildmatch(pattern: ByteString, text: ByteString, options?: WildcardOptions): boolean {
  return new Wildcard(pattern, options).matches(text);
}
