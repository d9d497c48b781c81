import { type ByteString, toBuffer } from "../../base/bytes.js";
import { compareTexts, type LineOptions } from "./compare.js";
import { hunksOf } from "./hunks.js";
import { numberLines } from "./numbering.js";
import { splitLines } from "./text.js";
import type { WhitespaceMode } from "./white-space.js";

/* Compares a merge result with all its parents at once. A set of parents is a bit for each. */

/** Aligning the lines that two parents lost takes a table with a cell for each pair of them. */
const LARGEST_ALIGNMENT = 1 << 26;

export interface LostLine {
  readonly text: ByteString;
  readonly parents: number;
}

/** A line of the result, and the parents' lines that stood just above it. One more row follows the last line. */
export interface Row {
  readonly text: ByteString | undefined;
  /** The parents that lack this line. */
  addedTo: number;
  lost: LostLine[];
  isShown: boolean;
  /** It is leading context, so what was lost above it is not part of the hunk. */
  hidesLost: boolean;
}

/** Joins two lists of lost lines so that those in a longest common subsequence appear once. */
function mergeLost(
  earlier: readonly LostLine[],
  later: readonly LostLine[],
  mode: WhitespaceMode,
): LostLine[] {
  if (earlier.length === 0 || earlier.length * later.length > LARGEST_ALIGNMENT)
    return [...earlier, ...later];
  const textOf = (lines: readonly LostLine[]): Buffer =>
    toBuffer(lines.map(({ text }) => `${text}\n`).join(""));
  // These lines have lost their newlines, so a CR no longer stands before one.
  const { old, next } = numberLines([earlier, later].map(textOf), mode === "cr-at-eol" ? "exact" : mode);
  const [left, right] = [old.ids, next.ids];
  const width = right.length + 1;
  const common = new Uint16Array((left.length + 1) * width);
  for (let x = 1; x <= left.length; x++) {
    for (let y = 1, cell = x * width + 1; y < width; y++, cell++) {
      common[cell] =
        left[x - 1] === right[y - 1]
          ? common[cell - width - 1] + 1
          : Math.max(common[cell - 1], common[cell - width]);
    }
  }
  const merged: LostLine[] = [];
  for (let x = left.length, y = right.length; x > 0 || y > 0; ) {
    if (x > 0 && left[x - 1] === right[y - 1])
      merged.push({ text: earlier[--x].text, parents: earlier[x].parents | later[--y].parents });
    else if (y > 0 && (x === 0 || common[x * width + y - 1] >= common[(x - 1) * width + y]))
      merged.push(later[--y]);
    else merged.push(earlier[--x]);
  }
  return merged.reverse();
}

function withoutNewline(line: ByteString): ByteString {
  return line.endsWith("\n") ? line.slice(0, -1) : line;
}

function rowsOf(parents: readonly Buffer[], result: Buffer, options: LineOptions): Row[] {
  const rows = [...splitLines(result.toString("latin1")).map(withoutNewline), undefined].map(
    (text): Row => ({ text, addedTo: 0, lost: [], isShown: false, hidesLost: false }),
  );
  const bare = { ...options, context: 0, interHunkContext: 0, ignoredLines: [] };
  parents.forEach((parent, rank) => {
    const comparison = compareTexts(parent, result, bare);
    for (const { oldStart, oldEnd, newStart, newEnd } of hunksOf(comparison, bare)) {
      const lost = splitLines(comparison.oldLines.text(oldStart, oldEnd)).map((line) => ({
        text: withoutNewline(line),
        parents: 1 << rank,
      }));
      rows[newStart].lost = mergeLost(rows[newStart].lost, lost, options.whitespace);
      for (const row of rows.slice(newStart, newEnd)) row.addedTo |= 1 << rank;
    }
  });
  for (const row of rows) row.isShown = row.addedTo !== 0 || row.lost.length > 0;
  return rows;
}

export interface RowRange {
  readonly start: number;
  end: number;
}

/** The runs of shown rows. Neighbours are joined when the later one starts before `reach` of the earlier. */
export function shownRuns(
  rows: readonly Row[],
  reach: (run: RowRange) => number = ({ end }) => end,
): RowRange[] {
  const runs: RowRange[] = [];
  rows.forEach(({ isShown }, at) => {
    const last = runs.at(-1);
    if (!isShown) return;
    if (last !== undefined && (at === last.end || at < reach(last))) last.end = at + 1;
    else runs.push({ start: at, end: at + 1 });
  });
  return runs;
}

/** With `isDense`, changes where the result simply is one parent's version are not shown. */
export function combineTexts(
  parents: readonly Buffer[],
  result: Buffer,
  options: LineOptions,
  isDense: boolean,
): Row[] {
  const rows = rowsOf(parents, result, options);
  // A row that is shown only for what was lost above it is itself the first line of context.
  const contextEnd = ({ end }: RowRange): number =>
    end + options.context - (rows[end - 1].addedTo === 0 ? 1 : 0);
  for (const { start, end } of isDense ? shownRuns(rows, contextEnd) : []) {
    const run = rows.slice(start, end);
    const differingParents = new Set(
      run.flatMap(({ addedTo, lost }) => [addedTo, ...lost.map((line) => line.parents)]).filter(Boolean),
    );
    if (differingParents.size > 1 || differingParents.has(2 ** parents.length - 1)) continue;
    for (const row of run) row.isShown = false;
  }
  for (const run of shownRuns(rows, contextEnd)) {
    for (const row of rows.slice(Math.max(run.start - options.context, 0), run.start)) {
      row.hidesLost = !row.isShown;
      row.isShown = true;
    }
    for (const row of rows.slice(run.start, contextEnd(run))) row.isShown = true;
  }
  return rows;
}
