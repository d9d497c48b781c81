import { type ByteString, toBuffer } from "../../base/bytes.js";
import type { FilePair } from "../file-pair.js";
import { compareTexts, PLAIN_COMPARISON } from "../lines/compare.js";
import type { Scanner, Span } from "../lines/scanner.js";
import { tooLargeToCompare } from "../side-content.js";
import { type Palette, paintLine, RESET } from "./palette.js";
import type { Report, WordStyle } from "./report.js";
import { wordScanner } from "./word-rules.js";

/** Each word becomes an object, and those of one change must all fit in the heap. */
const MOST_WORDS = 10e6;

type RunSlot = "context" | "old" | "new";

/** What opens and closes a run of words, and what stands for a newline. */
const MARKS: Readonly<Record<WordStyle, Record<RunSlot, readonly [string, string]> & { newline: string }>> = {
  plain: { context: ["", ""], old: ["[-", "-]"], new: ["{+", "+}"], newline: "\n" },
  color: { context: ["", ""], old: ["", ""], new: ["", ""], newline: "\n" },
  porcelain: { context: [" ", "\n"], old: ["-", "\n"], new: ["+", "\n"], newline: "~\n" },
};

/** The stretch of text from word `first` up to word `end`. An empty one lies at the end of the word before. */
function spanOf(words: readonly Span[], first: number, end: number): Span {
  const last = words[end - 1]?.end ?? 0;
  return { start: first === end ? last : words[first].start, end: last };
}

/** Prints the lines of hunks with the words that changed marked. */
export class WordPrinter {
  private readonly scan: Scanner;

  constructor(
    private readonly report: Report,
    private readonly palette: Palette,
    private readonly pair: FilePair,
    private readonly style: WordStyle,
  ) {
    this.scan = wordScanner(report, pair);
  }

  /** `line` comes without its newline. */
  printContext(sign: ByteString, line: ByteString): void {
    const text = this.style === "porcelain" ? sign + line : line;
    this.report.line(text === "" || text === "\r" ? text : paintLine(this.palette.context, text));
    if (this.style === "porcelain") this.report.write(MARKS.porcelain.newline);
  }

  /** The white space between words is that of the new lines. */
  printEdit(oldLines: ByteString, newLines: ByteString): void {
    const { report } = this;
    const [oldText, newText] = [oldLines, newLines].map((lines) =>
      lines === "" || lines.endsWith("\n") ? lines : `${lines}\n`,
    );
    report.write(report.settings.linePrefix);
    if (newText === "") {
      this.printRun("old", oldText);
      return;
    }
    const [oldWords, newWords] = [oldText, newText].map((text) => this.wordsIn(text));
    const asLines = (text: ByteString, words: readonly Span[]): Buffer =>
      toBuffer(words.map(({ start, end }) => `${text.slice(start, end)}\n`).join(""));
    let shown = 0;
    for (const edit of compareTexts(asLines(oldText, oldWords), asLines(newText, newWords), PLAIN_COMPARISON)
      .edits) {
      const [old, next] = [
        spanOf(oldWords, edit.oldStart, edit.oldEnd),
        spanOf(newWords, edit.newStart, edit.newEnd),
      ];
      this.printRun("context", newText.slice(shown, next.start));
      this.printRun("old", oldText.slice(old.start, old.end));
      this.printRun("new", newText.slice(next.start, next.end));
      shown = next.end;
    }
    this.printRun("context", newText.slice(shown));
  }

  private wordsIn(text: ByteString): Span[] {
    const words: Span[] = [];
    for (const word of this.scan(text)) {
      if (word.start < word.end && words.push(word) > MOST_WORDS)
        throw tooLargeToCompare(
          this.pair.after.path,
          `one change has more than ${MOST_WORDS / 1e6} million words`,
        );
    }
    return words;
  }

  /** As in git, a newline that ends the run is not followed by the line prefix. */
  private printRun(slot: RunSlot, text: ByteString): void {
    const { report, palette } = this;
    const {
      [slot]: [opening, closing],
      newline,
    } = MARKS[this.style];
    const hasColour = palette[slot]("") !== RESET;
    for (let start = 0; start < text.length; ) {
      const end = text.indexOf("\n", start) + 1 || text.length;
      const isComplete = text[end - 1] === "\n";
      const body = text.slice(start, isComplete ? end - 1 : end);
      const marked = body && opening + body + closing;
      if (start > 0) report.write(report.settings.linePrefix);
      report.write((marked && hasColour ? palette[slot](marked) : marked) + (isComplete ? newline : ""));
      start = end;
    }
  }
}
