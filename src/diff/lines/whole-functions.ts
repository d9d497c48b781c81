import type { Comparison, Edit } from "./compare.js";
import type { Lines } from "./lines.js";
import { isBlank } from "./text.js";

/** Where the functions around edits begin and end, in lines of the old text. */
export class FunctionBounds {
  /** Where the last search for the end of a function stopped, so that a long one is searched only once. */
  private nextOpening = 0;

  constructor(
    private readonly comparison: Comparison,
    private readonly opensFunction: (lines: Lines, line: number) => boolean,
  ) {}

  /** With the comment that stands right above the function. A function appended to the file needs nothing before it. */
  startAround({ oldStart, newStart }: Edit): number {
    const { oldLines, newLines } = this.comparison;
    if (oldStart === oldLines.length && this.opensWithin(newLines, newStart, newLines.length))
      return oldStart;
    let start = Math.min(oldStart, oldLines.length - 1);
    while (start > 0 && !this.opensAt(start)) start--;
    while (start > 0 && !isBlank(oldLines.at(start - 1)) && !this.opensAt(start - 1)) start--;
    return Math.max(start, 0);
  }

  /** Without the blank lines before the next function. Must be asked about the edits in order. */
  endAround({ oldEnd }: Edit): number {
    const { oldLines } = this.comparison;
    let end = Math.max(oldEnd, this.nextOpening);
    while (end < oldLines.length && !this.opensAt(end)) end++;
    this.nextOpening = end;
    if (end === oldLines.length) return end;
    while (end > 0 && isBlank(oldLines.at(end - 1))) end--;
    return end;
  }

  /** Whether a hunk that ends at `end` must go on to take in this later edit. */
  reaches(end: number, { oldStart }: Edit, context: number): boolean {
    const line = Math.min(oldStart, this.comparison.oldLines.length - 1);
    return line - context <= end || !this.opensWithin(this.comparison.oldLines, end + 1, line + 1);
  }

  private opensAt(line: number): boolean {
    return this.opensFunction(this.comparison.oldLines, line);
  }

  private opensWithin(lines: Lines, start: number, end: number): boolean {
    for (let line = start; line < end; line++) if (this.opensFunction(lines, line)) return true;
    return false;
  }
}
