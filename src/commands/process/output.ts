import { write, writeSync } from "node:fs";
import { type ByteString, toBuffer } from "../../base/bytes.js";
import { blockFor, sleep } from "../../base/clock.js";
import { describeCause, Failure, systemCode } from "../../base/errors.js";

/* Descriptors are written directly: `process.stdout` would take longer to set up than most commands to run. */

export const STDOUT = 1;
export const STDERR = 2;
const BLOCK_SIZE = 64 << 10;
const RETRY_MS = 2;

/** The reader has gone away, which ends the process quietly. */
export class ClosedPipe extends Error {}

/** A descriptor that another program left non-blocking says "try again" when it is full. */
function throwUnlessFull(cause: unknown, name: ByteString): void {
  const code = systemCode(cause);
  if (code === "EPIPE" || code === "EOF") throw new ClosedPipe();
  if (code !== "EAGAIN")
    throw new Failure("IO_ERROR", `write failure on ${name}: ${describeCause(cause)}`, { cause });
}

/** Gathers output into large blocks. */
export class Output {
  private pending: ByteString = "";

  constructor(
    readonly descriptor: number = STDOUT,
    private readonly name: ByteString = "standard output",
  ) {}

  write(text: ByteString): void {
    this.pending += text;
    if (this.pending.length >= BLOCK_SIZE) this.flush();
  }

  /** The bytes may be reused as soon as this returns. */
  writeBytes(bytes: Uint8Array): void {
    this.flush();
    for (let written = 0; written < bytes.length; ) {
      try {
        written += writeSync(this.descriptor, bytes, written, Math.min(bytes.length - written, 1 << 30));
      } catch (error) {
        throwUnlessFull(error, this.name);
        blockFor(RETRY_MS);
      }
    }
  }

  flush(): void {
    if (this.pending === "") return;
    const bytes = toBuffer(this.pending);
    this.pending = "";
    this.writeBytes(bytes);
  }

  /** For use while a lock is held: signal handlers still run when the reader is slow. */
  async writeNow(text: ByteString): Promise<void> {
    for (let bytes = toBuffer(text); bytes.length > 0; ) {
      try {
        const written = await new Promise<number>((resolve, reject) => {
          write(this.descriptor, bytes, (error, count) => (error ? reject(error) : resolve(count)));
        });
        bytes = bytes.subarray(written);
      } catch (error) {
        throwUnlessFull(error, this.name);
        await sleep(RETRY_MS);
      }
    }
  }
}

/** Nothing can be done about a message that cannot be delivered. */
export function printError(text: ByteString): void {
  try {
    new Output(STDERR).writeBytes(toBuffer(text));
  } catch {}
}
