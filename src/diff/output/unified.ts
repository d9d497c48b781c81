import type { ByteString } from "../../base/bytes.js";
import { type FilePair, isRewrite } from "../file-pair.js";
import { type Comparison, compareTexts } from "../lines/compare.js";
import { groupIntoHunks, type Hunk } from "../lines/hunks.js";
import { isBlank, splitLines } from "../lines/text.js";
import { Headings } from "./headings.js";
import { type Palette, paintLine, RESET } from "./palette.js";
import type { Report } from "./report.js";
import { addedBlankTail, inspectLine, type WhitespaceRule, whitespaceRuleFor } from "./whitespace-errors.js";

const SLOTS = { " ": "context", "-": "old", "+": "new" } as const;
type Sign = keyof typeof SLOTS;

export interface TextDiff extends Comparison {
  readonly oldText: ByteString;
  readonly newText: ByteString;
  readonly hunks: readonly Hunk[];
}

/** A rewrite is one hunk that replaces every line. */
export function diffTexts(
  { settings }: Report,
  pair: FilePair,
  oldText: ByteString,
  newText: ByteString,
): TextDiff {
  if (!isRewrite(pair)) {
    const comparison = compareTexts(oldText, newText, settings.lines);
    return { ...comparison, oldText, newText, hunks: groupIntoHunks(comparison, settings.lines) };
  }
  const [oldLines, newLines] = [splitLines(oldText), splitLines(newText)];
  const edits = [
    { oldStart: 0, oldEnd: oldLines.length, newStart: 0, newEnd: newLines.length, isIgnorable: false },
  ];
  return { oldText, newText, oldLines, newLines, edits, hunks: [{ ...edits[0], edits }] };
}

/** An empty range is named by the line before it. */
function firstNumber(start: number, end: number): number {
  return start === end ? start : start + 1;
}

function range(start: number, end: number): string {
  return end - start === 1 ? String(end) : `${firstNumber(start, end)},${end - start}`;
}

/** Prints the hunks of one file. */
export class HunkPrinter {
  private readonly headings: Headings;
  /** Only when there is colour to show errors with. */
  private readonly rule: WhitespaceRule | undefined;
  private readonly blankTail: { oldLine: number; newLine: number } | undefined;
  private readonly suppressesBlankSign: boolean;
  /** Counted on from the hunk's header, as git does to tell which blank lines end the file. */
  private oldNumber = 0;
  private newNumber = 0;

  constructor(
    private readonly report: Report,
    private readonly palette: Palette,
    pair: FilePair,
    private readonly diff: TextDiff,
  ) {
    const { workspace } = report;
    this.headings = new Headings(workspace, pair, diff.oldLines);
    const marksErrors = palette.whitespace("") !== "" && palette.whitespace("") !== RESET;
    this.rule = marksErrors ? whitespaceRuleFor(workspace, pair.after.path) : undefined;
    this.blankTail = this.rule && addedBlankTail(diff.oldText, diff.newText, this.rule);
    this.suppressesBlankSign = workspace.repository.config.boolean("diff.suppressblankempty") ?? false;
  }

  printAll(): void {
    for (const hunk of this.diff.hunks) this.print(hunk);
  }

  private print(hunk: Hunk): void {
    const { palette } = this;
    const { oldLines, newLines } = this.diff;
    const heading = this.headings.above(hunk.oldStart);
    const ranges = palette.frag(
      `@@ -${range(hunk.oldStart, hunk.oldEnd)} +${range(hunk.newStart, hunk.newEnd)} @@`,
    );
    this.report.line(heading === "" ? ranges : ranges + palette.context(" ") + palette.func(heading));
    this.oldNumber = firstNumber(hunk.oldStart, hunk.oldEnd);
    this.newNumber = firstNumber(hunk.newStart, hunk.newEnd);
    let shown = hunk.newStart;
    for (const edit of hunk.edits) {
      this.printLines(" ", newLines.slice(shown, edit.newStart));
      this.printLines("-", oldLines.slice(edit.oldStart, edit.oldEnd));
      this.printLines("+", newLines.slice(edit.newStart, edit.newEnd));
      shown = edit.newEnd;
    }
    this.printLines(" ", newLines.slice(shown, hunk.newEnd));
  }

  private printLines(sign: Sign, lines: readonly ByteString[]): void {
    for (const line of lines) {
      if (sign !== "+") this.oldNumber++;
      if (sign !== "-") this.newNumber++;
      const isComplete = line.endsWith("\n");
      this.report.line(this.paint(sign, isComplete ? line.slice(0, -1) : line));
      if (!isComplete) this.report.line(this.palette.context("\\ No newline at end of file"));
    }
  }

  private paint(sign: Sign, line: ByteString): ByteString {
    const { palette, rule, blankTail } = this;
    const slot = SLOTS[sign];
    if (sign === " " && line === "" && this.suppressesBlankSign) return "";
    if (rule === undefined || !this.report.settings.highlightedSigns.includes(sign))
      return paintLine(palette[slot], sign + line);
    const endsFile =
      blankTail !== undefined && blankTail.oldLine <= this.oldNumber && blankTail.newLine <= this.newNumber;
    if (sign === "+" && endsFile && isBlank(line)) return paintLine(palette.whitespace, sign + line);
    return palette[slot](sign) + inspectLine(line, rule, palette, slot).painted;
  }
}
