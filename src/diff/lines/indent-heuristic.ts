import type { Lines } from "./lines.js";
import { isSpace } from "./text.js";

/* Judges where a block of changed lines reads best. The weights must be git's for the patches to be. */

const BLANK = -1;
const DEEPEST_INDENT = 200;
const MOST_BLANKS = 20;
const FURTHEST_SLIDE = 100;
const INDENT_WEIGHT = 60;

const PENALTY = {
  startOfFile: 1,
  endOfFile: 21,
  blankLine: -30,
  blankLineAfterCut: 6,
  /** Each as [with no blank line at the cut, with one]. */
  deeper: [-4, 10],
  opensBlock: [24, 17],
  closesBlock: [23, 17],
} as const;

function indentOf({ bytes, starts }: Lines, line: number): number {
  let width = 0;
  for (let at = starts[line]; at < starts[line + 1]; at++) {
    const byte = String.fromCharCode(bytes[at]);
    if (!isSpace(byte)) return width;
    width += byte === " " ? 1 : byte === "\t" ? 8 - (width % 8) : 0;
    if (width >= DEEPEST_INDENT) return DEEPEST_INDENT;
  }
  return BLANK;
}

/** The blank lines met from `start` on, and the indent of the line after them: BLANK at the edge of the file. */
function lookAlong(lines: Lines, start: number, step: 1 | -1): { blanks: number; indent: number } {
  for (let blanks = 0; blanks < MOST_BLANKS; blanks++) {
    const line = start + step * blanks;
    if (line < 0 || line >= lines.length) return { blanks, indent: BLANK };
    const indent = indentOf(lines, line);
    if (indent !== BLANK) return { blanks, indent };
  }
  return { blanks: MOST_BLANKS, indent: 0 };
}

/** For a cut just above line `at`. Lower is better in both. */
function judgeCut(lines: Lines, at: number): { indent: number; penalty: number } {
  const own = at < lines.length ? indentOf(lines, at) : BLANK;
  const above = lookAlong(lines, at - 1, -1);
  const below = lookAlong(lines, at + 1, 1);
  const blanksAfter = own === BLANK ? 1 + below.blanks : 0;
  const blanks = above.blanks + blanksAfter;
  const indent = own === BLANK ? below.indent : own;
  let penalty = blanks * PENALTY.blankLine + blanksAfter * PENALTY.blankLineAfterCut;
  if (at === 0) penalty += PENALTY.startOfFile;
  if (at >= lines.length) penalty += PENALTY.endOfFile;
  if (indent !== BLANK && above.indent !== BLANK && indent !== above.indent) {
    const shape =
      indent > above.indent
        ? PENALTY.deeper
        : below.indent > indent
          ? PENALTY.opensBlock
          : PENALTY.closesBlock;
    penalty += shape[Math.min(blanks, 1)];
  }
  return { indent, penalty };
}

/** Where a block of `size` lines should end, given that it may end anywhere from `earliest` to `latest`. */
export function bestEnd(lines: Lines, size: number, earliest: number, latest: number): number {
  let best: { end: number; indent: number; penalty: number } | undefined;
  for (let end = Math.max(earliest, latest - size - 1, latest - FURTHEST_SLIDE); end <= latest; end++) {
    const [top, bottom] = [judgeCut(lines, end - size), judgeCut(lines, end)];
    const [indent, penalty] = [top.indent + bottom.indent, top.penalty + bottom.penalty];
    if (best === undefined || INDENT_WEIGHT * Math.sign(indent - best.indent) + penalty <= best.penalty)
      best = { end, indent, penalty };
  }
  return best?.end ?? latest;
}
