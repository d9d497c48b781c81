import { type ByteString, toBuffer } from "../../base/bytes.js";
import type { Progress } from "../../base/context.js";
import type { Sink } from "../caller.js";

const QUIET_MS = 2000;
const REDRAW_MS = 100;
const ERASE_LINE = "\r\x1b[K";
/** As in git: those of ASCII, except tab and newline. */
const CONTROL_CHARACTERS = /[\x00-\x08\x0b-\x1f\x7f]/g;

/** A message may quote a file's name, which must not be able to steer the terminal. */
export function harmless(text: ByteString): ByteString {
  return text.replace(CONTROL_CHARACTERS, "?");
}

/** All that goes to standard error: messages, and on a terminal a line of progress after two seconds of work. */
export class Messages {
  private readonly active: Progress[] = [];
  private workedMs = 0;
  private timer: NodeJS.Timeout | undefined;
  private isProgressShown = false;
  private isTerminal: boolean | undefined;

  constructor(private readonly sink: Sink) {}

  print(text: ByteString): void {
    this.eraseProgress();
    this.write(harmless(text));
  }

  /** Returns the function to call when the work ends. */
  showProgress(work: Progress): () => void {
    this.isTerminal ??= this.sink.isTerminal();
    if (!this.isTerminal) return () => {};
    this.active.push(work);
    this.timer ??= setInterval(() => this.drawProgress(), REDRAW_MS).unref();
    return () => {
      this.active.splice(this.active.indexOf(work), 1);
      this.eraseProgress();
    };
  }

  close(): void {
    if (this.timer !== undefined) clearInterval(this.timer);
  }

  private drawProgress(): void {
    const work = this.active.at(-1);
    // Time spent waiting for input is not work.
    if (work === undefined) return;
    this.workedMs += REDRAW_MS;
    if (this.workedMs < QUIET_MS) return;
    const done = work.done();
    const line = `${work.title}: ${Math.floor((100 * done) / work.total)}% (${done}/${work.total})`;
    // A line that wraps could not be erased.
    this.write(ERASE_LINE + line.slice(0, this.sink.columns()));
    this.isProgressShown = true;
  }

  private eraseProgress(): void {
    if (this.isProgressShown) this.write(ERASE_LINE);
    this.isProgressShown = false;
  }

  /** Nothing can be done about a message that cannot be delivered. */
  private write(text: ByteString): void {
    try {
      this.sink.write(toBuffer(text));
    } catch {}
  }
}
