import { fstatSync, write, writeSync } from "node:fs";
import { isatty } from "node:tty";
import type { ByteString } from "../../base/bytes.js";
import { blockFor, sleep } from "../../base/clock.js";
import { describeCause, Failure, systemCode } from "../../base/errors.js";
import { loadedNative } from "../../base/native.js";
import { platform } from "../../base/platform/current.js";
import { ClosedPipe, type Sink } from "../caller.js";

const RETRY_MS = 2;

/** Writes to a descriptor directly: `process.stdout` would take longer to set up than most commands to run. */
export class DescriptorSink implements Sink {
  constructor(
    private readonly descriptor: number,
    /** For the message about a failed write. */
    private readonly name: ByteString,
    /** Node's stream, which is set up only to ask for a terminal's size. */
    private readonly stream?: () => { columns?: number; rows?: number },
  ) {}

  columns(): number | undefined {
    return this.stream?.().columns || undefined;
  }

  rows(): number | undefined {
    return this.stream?.().rows || undefined;
  }

  write(bytes: Uint8Array): void {
    for (let written = 0; written < bytes.length; ) {
      try {
        written += writeSync(this.descriptor, bytes, written, Math.min(bytes.length - written, 1 << 30));
      } catch (error) {
        this.throwUnlessFull(error);
        blockFor(RETRY_MS);
      }
    }
  }

  async writeAsync(bytes: Uint8Array): Promise<void> {
    for (let rest = bytes; rest.length > 0; ) {
      try {
        const written = await new Promise<number>((resolve, reject) => {
          write(this.descriptor, rest, (error, count) => (error ? reject(error) : resolve(count)));
        });
        rest = rest.subarray(written);
      } catch (error) {
        this.throwUnlessFull(error);
        await sleep(RETRY_MS);
      }
    }
  }

  /** The first two tests spare loading `node:tty`, which takes milliseconds. */
  isTerminal(): boolean {
    try {
      const stats = fstatSync(this.descriptor);
      return stats.isCharacterDevice() && !platform.isNullDevice(stats.rdev) && isatty(this.descriptor);
    } catch {
      return false;
    }
  }

  hasReader(): boolean {
    return loadedNative()?.hasReader({ descriptor: this.descriptor }) !== 0;
  }

  /** A descriptor that another program left non-blocking says "try again" when it is full. */
  private throwUnlessFull(cause: unknown): void {
    const code = systemCode(cause);
    if (code === "EPIPE" || code === "EOF") throw new ClosedPipe();
    if (code !== "EAGAIN")
      throw new Failure("IO_ERROR", `write failure on ${this.name}: ${describeCause(cause)}`, { cause });
  }
}
