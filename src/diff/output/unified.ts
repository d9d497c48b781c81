import type { ByteString } from "../../base/bytes.js";
import { type FilePair, isRewrite } from "../file-pair.js";
import type { Edit } from "../lines/compare.js";
import type { Hunk } from "../lines/hunks.js";
import type { Lines } from "../lines/lines.js";
import { isBlank } from "../lines/text.js";
import { Headings, headingMatcher } from "./headings.js";
import { LineBlock } from "./line-block.js";
import { type Palette, paintLine, RESET } from "./palette.js";
import type { Report, Sign } from "./report.js";
import type { TextDiff } from "./text-diff.js";
import { addedBlankTail, inspectLine, type WhitespaceRule, whitespaceRuleFor } from "./whitespace-errors.js";
import { WordPrinter } from "./word-diff.js";

const NO_NEWLINE = "\\ No newline at end of file";
const SLOTS = { " ": "context", "-": "old", "+": "new" } as const;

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
  private readonly words: WordPrinter | undefined;
  private readonly omitsOldLines: boolean;
  /** Only when no line needs more than its sign. */
  private readonly block: LineBlock | undefined;
  /** Counted on from the hunk's header, as git does to tell which blank lines end the file. */
  private oldNumber = 0;
  private newNumber = 0;

  constructor(
    private readonly report: Report,
    private readonly palette: Palette,
    pair: FilePair,
    private readonly diff: TextDiff,
  ) {
    const { workspace, settings } = report;
    this.headings = new Headings(headingMatcher(workspace, pair), diff.oldLines);
    this.words =
      settings.wordStyle && !isRewrite(pair)
        ? new WordPrinter(report, palette, pair, settings.wordStyle)
        : undefined;
    this.omitsOldLines = settings.omitsDeleted === true && isRewrite(pair);
    const marksErrors = palette.whitespace("") !== "" && palette.whitespace("") !== RESET;
    this.rule = marksErrors ? whitespaceRuleFor(workspace, pair.after) : undefined;
    this.blankTail = this.rule && addedBlankTail(diff.oldLines.bytes, diff.newLines.bytes, this.rule);
    this.suppressesBlankSign = workspace.repository.config.boolean("diff.suppressblankempty") ?? false;
    const isPlain = !settings.hasColour && this.words === undefined && !this.suppressesBlankSign;
    this.block = isPlain ? new LineBlock(report.write) : undefined;
  }

  /** Prints `first`, and then the `others`. */
  printAll(first: Hunk, others: Iterable<Hunk>): void {
    this.print(first);
    for (const hunk of others) this.print(hunk);
    this.block?.flush();
  }

  private print(hunk: Hunk): void {
    const { palette } = this;
    const { newLines } = this.diff;
    const heading = this.headings.above(hunk.oldStart);
    const ranges = palette.frag(
      `@@ -${this.omitsOldLines ? "?,?" : range(hunk.oldStart, hunk.oldEnd)} +${range(hunk.newStart, hunk.newEnd)} @@`,
    );
    const header = heading === "" ? ranges : ranges + palette.context(" ") + palette.func(heading);
    if (this.block === undefined) this.report.line(header);
    else this.block.addText(`${this.report.settings.linePrefix}${header}\n`);
    this.oldNumber = firstNumber(hunk.oldStart, hunk.oldEnd);
    this.newNumber = firstNumber(hunk.newStart, hunk.newEnd);
    let shown = hunk.newStart;
    for (const edit of hunk.edits) {
      this.printLines(" ", newLines, shown, edit.newStart);
      this.printEdit(edit);
      shown = edit.newEnd;
    }
    this.printLines(" ", newLines, shown, hunk.newEnd);
  }

  private printEdit({ oldStart, oldEnd, newStart, newEnd }: Edit): void {
    const { oldLines, newLines } = this.diff;
    if (this.words !== undefined)
      this.words.printEdit(oldLines.text(oldStart, oldEnd), newLines.text(newStart, newEnd));
    else {
      if (!this.omitsOldLines) this.printLines("-", oldLines, oldStart, oldEnd);
      this.printLines("+", newLines, newStart, newEnd);
    }
  }

  private printLines(sign: Sign, lines: Lines, start: number, end: number): void {
    const { linePrefix, indicators } = this.report.settings;
    if (this.block === undefined) this.paintLines(sign, lines, start, end);
    else if (this.block.addLines(linePrefix + indicators[sign], lines, start, end))
      this.block.addText(`\n${linePrefix}${NO_NEWLINE}\n`);
  }

  private paintLines(sign: Sign, lines: Lines, start: number, end: number): void {
    for (let at = start; at < end; at++) {
      const line = lines.at(at);
      if (sign !== "+") this.oldNumber++;
      // Git loses count of a context line that has no sign.
      if (sign === "+" || (sign === " " && !(line === "\n" && this.suppressesBlankSign))) this.newNumber++;
      const isComplete = line.endsWith("\n");
      const text = isComplete ? line.slice(0, -1) : line;
      if (this.words !== undefined)
        this.words.printContext(text === "" && this.suppressesBlankSign ? "" : sign, text);
      else {
        this.report.line(this.paint(sign, text));
        if (!isComplete) this.printMissingNewline(sign);
      }
    }
  }

  private printMissingNewline(sign: Sign): void {
    const isError =
      this.rule?.checks.has("incomplete-line") && this.report.settings.highlightedSigns.includes(sign);
    this.report.line(this.palette[isError ? "whitespace" : "context"](NO_NEWLINE));
  }

  private paint(sign: Sign, line: ByteString): ByteString {
    const { palette, rule, blankTail } = this;
    const slot = SLOTS[sign];
    const indicator = this.report.settings.indicators[sign];
    if (sign === " " && line === "" && this.suppressesBlankSign) return "";
    if (rule === undefined || !this.report.settings.highlightedSigns.includes(sign))
      return paintLine(palette[slot], indicator + line);
    const endsFile =
      blankTail !== undefined && blankTail.oldLine <= this.oldNumber && blankTail.newLine <= this.newNumber;
    if (sign === "+" && endsFile && isBlank(line)) return paintLine(palette.whitespace, indicator + line);
    return palette[slot](indicator) + inspectLine(line, rule, palette, slot).painted;
  }
}
