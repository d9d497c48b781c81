import type { ByteString } from "../../base/bytes.js";
import type { Progress } from "../../base/context.js";
import { printError, STDERR } from "./output.js";
import { isTerminal } from "./terminal.js";

const QUIET_MS = 2000;
const REDRAW_MS = 100;
const ERASE_LINE = "\r\x1b[K";

/** One line on a terminal's standard error, once the command has been at work for two seconds. */
export class ProgressLine {
  private readonly active: Progress[] = [];
  private workedMs = 0;
  private timer: NodeJS.Timeout | undefined;
  private isShown = false;
  private isEnabled: boolean | undefined;

  constructor(private readonly terminalType: ByteString | undefined) {}

  show(work: Progress): () => void {
    this.isEnabled ??= this.terminalType !== "dumb" && isTerminal(STDERR);
    if (!this.isEnabled) return () => {};
    this.active.push(work);
    this.timer ??= setInterval(() => this.draw(), REDRAW_MS).unref();
    return () => {
      this.active.splice(this.active.indexOf(work), 1);
      this.erase();
    };
  }

  /** Makes room for a message. */
  erase(): void {
    if (this.isShown) printError(ERASE_LINE);
    this.isShown = false;
  }

  private draw(): void {
    const work = this.active.at(-1);
    // Time spent waiting for input is not work.
    if (work === undefined) return;
    this.workedMs += REDRAW_MS;
    if (this.workedMs < QUIET_MS) return;
    const done = work.done();
    printError(
      `${ERASE_LINE}${work.title}: ${Math.floor((100 * done) / work.total)}% (${done}/${work.total})`,
    );
    this.isShown = true;
  }
}
