import { type ByteString, toBuffer } from "../../base/bytes.js";
import type { Environment } from "../../base/context.js";
import type { Sink } from "../caller.js";

const BLOCK_SIZE = 64 << 10;

/** Gathers output into large blocks. */
export class Output {
  private pending: ByteString = "";

  constructor(readonly sink: Sink) {}

  write(text: ByteString): void {
    this.pending += text;
    if (this.pending.length >= BLOCK_SIZE) this.flush();
  }

  /** The bytes may be reused as soon as this returns. */
  writeBytes(bytes: Uint8Array): void {
    this.flush();
    this.sink.write(bytes);
  }

  flush(): void {
    if (this.pending === "") return;
    const bytes = toBuffer(this.pending);
    this.pending = "";
    this.sink.write(bytes);
  }

  /** Drops what has not been flushed. */
  discard(): void {
    this.pending = "";
  }

  /** For use while a lock is held: signal handlers still run when the reader is slow. */
  writeNow(text: ByteString): Promise<void> {
    return this.sink.writeAsync(toBuffer(text));
  }

  wantsColour(env: Environment): boolean {
    return !env.NO_COLOR && env.TERM !== "dumb" && this.sink.isTerminal();
  }
}
