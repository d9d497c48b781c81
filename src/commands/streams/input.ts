import type { Readable } from "node:stream";
import { setFlagsFromString } from "node:v8";
import type { ByteString } from "../../base/bytes.js";
import { describeCause, Failure } from "../../base/errors.js";
import type { Pacer } from "../../base/pacer.js";

/** Far above any path, and low enough to stop an endless stream without terminators at once. */
const LONGEST_LINE = 1 << 20;
/** A batch closes when input pauses this long, so that a fast producer's list is handled as one. */
const PAUSE_MS = 5;
const LONGEST_GATHERING_MS = 1000;
const LARGEST_BATCH_BYTES = 8 << 20;

/** Reads standard input without blocking the event loop, so that a signal can release the lock meanwhile. */
class StandardInput {
  private chunks: ByteString[] = [];
  private size = 0;
  private ended = false;
  private error: unknown;
  private wake: () => void = () => {};

  constructor(private readonly stream: Readable) {
    stream.on("data", (chunk: Buffer) => {
      this.chunks.push(chunk.toString("latin1"));
      this.size += chunk.length;
      if (this.size >= LARGEST_BATCH_BYTES) stream.pause();
      this.wake();
    });
    stream.on("end", () => this.end(undefined)).on("error", (error) => this.end(error));
  }

  /** All that has arrived by the next pause; undefined at the end. */
  async gather(): Promise<ByteString | undefined> {
    this.stream.resume();
    while (this.size === 0 && !this.ended) await this.nextEvent(undefined);
    const deadline = Date.now() + LONGEST_GATHERING_MS;
    for (let before = -1; this.size > before && !this.ended && Date.now() < deadline; ) {
      before = this.size;
      await this.nextEvent(PAUSE_MS);
    }
    if (this.error !== undefined) {
      throw new Failure("IO_ERROR", `unable to read standard input: ${describeCause(this.error)}`, {
        cause: this.error,
      });
    }
    // V8 would let the garbage of a very long list grow to four times what is in use.
    if (this.size >= LARGEST_BATCH_BYTES) setFlagsFromString("--heap-growing-percent=30");
    const text = this.size > 0 ? this.chunks.join("") : undefined;
    this.chunks = [];
    this.size = 0;
    return text;
  }

  private end(error: unknown): void {
    this.error = error;
    this.ended = true;
    this.wake();
  }

  private nextEvent(timeoutMs: number | undefined): Promise<void> {
    return new Promise((resolve) => {
      // The immediate lets input that is already waiting come first when the timer is merely late.
      const timer = timeoutMs === undefined ? undefined : setTimeout(() => setImmediate(resolve), timeoutMs);
      this.wake = () => {
        clearTimeout(timer);
        resolve();
      };
    });
  }
}

/** The lines of standard input, in batches as they arrive. The last one needs no terminator. */
export async function* inputLines(
  stream: Readable,
  terminator: "\n" | "\0",
  pacer: Pacer,
): AsyncIterable<ByteString[]> {
  const input = new StandardInput(stream);
  const gather = (): Promise<ByteString | undefined> => pacer.unlessAborted(input.gather());
  let unfinished = "";
  for (let text = await gather(); text !== undefined; text = await gather()) {
    const lines = (unfinished + text).split(terminator);
    if (lines.some((line) => line.length > LONGEST_LINE)) {
      throw new Failure("LIMIT_EXCEEDED", "a line of standard input is longer than 1 MiB");
    }
    unfinished = lines.pop() ?? "";
    if (lines.length > 0) yield lines;
  }
  if (unfinished !== "") yield [unfinished];
}
