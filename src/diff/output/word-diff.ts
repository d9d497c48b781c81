import type { ByteString } from "../../base/bytes.js";
import type { FilePair } from "../file-pair.js";
import { compareTexts, PLAIN_COMPARISON } from "../lines/compare.js";
import type { Scanner, Span } from "../lines/scanner.js";
import { splitLines } from "../lines/text.js";
import { type Palette, paintLine, RESET } from "./palette.js";
import type { Report, WordStyle } from "./report.js";
import { wordScanner } from "./word-rules.js";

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
    pair: FilePair,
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
  printEdit(oldLines: readonly ByteString[], newLines: readonly ByteString[]): void {
    const { report } = this;
    const [oldText, newText] = [oldLines, newLines].map((lines) => lines.join("").replace(/[^\n]$/, "$&\n"));
    report.write(report.settings.linePrefix);
    if (newText === "") {
      this.printRun("old", oldText);
      return;
    }
    const [oldWords, newWords] = [oldText, newText].map((text) =>
      [...this.scan(text)].filter(({ start, end }) => start < end),
    );
    const asLines = (text: ByteString, words: readonly Span[]): ByteString =>
      words.map(({ start, end }) => `${text.slice(start, end)}\n`).join("");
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

  /** As in git, a newline that ends the run is not followed by the line prefix. */
  private printRun(slot: RunSlot, text: ByteString): void {
    const { report, palette } = this;
    const {
      [slot]: [opening, closing],
      newline,
    } = MARKS[this.style];
    const hasColour = palette[slot]("") !== RESET;
    const lines = splitLines(text).map((line) => {
      const body = line.replace(/\n$/, "");
      const marked = body && opening + body + closing;
      return (marked && hasColour ? palette[slot](marked) : marked) + (body === line ? "" : newline);
    });
    report.write(lines.join(report.settings.linePrefix));
  }
}
