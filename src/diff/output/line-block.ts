import { type ByteString, viewOf } from "../../base/bytes.js";
import { type Lines, NEWLINE } from "../lines/lines.js";

const SIZE = 64 << 10;
/** Lines are copied four bytes at a time, and so up to three bytes too far. */
const SLACK = 3;

/** A block is filled and flushed without a pause, so one piece of memory serves them all. */
let memory: Buffer | undefined;

/** Gathers lines that are printed as they are, without making a string of each. */
export class LineBlock {
  private readonly bytes: Buffer;
  private readonly view: DataView;
  private length = 0;

  constructor(private readonly write: (text: ByteString) => void) {
    memory ??= Buffer.allocUnsafeSlow(SIZE + SLACK);
    this.bytes = memory;
    this.view = viewOf(memory);
  }

  addText(text: ByteString): void {
    if (this.length + text.length > SIZE) this.flush();
    if (text.length > SIZE) this.write(text);
    else this.length += this.bytes.write(text, this.length, "latin1");
  }

  /** Puts `opening` before each line. Returns whether the last lacks its newline. */
  addLines(opening: ByteString, lines: Lines, start: number, end: number): boolean {
    const { bytes, view } = this;
    const { starts, view: source } = lines;
    const lastWord = lines.bytes.length - 4;
    for (let line = start; line < end; line++) {
      const from = starts[line];
      const size = starts[line + 1] - from;
      let at = this.length;
      if (at + opening.length + size > SIZE || from + size > lastWord) {
        this.addText(opening);
        this.addText(lines.at(line));
        continue;
      }
      for (let rank = 0; rank < opening.length; rank++) bytes[at++] = opening.charCodeAt(rank);
      for (let done = 0; done < size; done += 4)
        view.setInt32(at + done, source.getInt32(from + done, true), true);
      this.length = at + size;
    }
    return start < end && lines.bytes[starts[end] - 1] !== NEWLINE;
  }

  flush(): void {
    this.write(this.bytes.toString("latin1", 0, this.length));
    this.length = 0;
  }
}
