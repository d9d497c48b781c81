import type { ByteString } from "../base/bytes.js";

/** The part of a command line that has not been read. Shifting an array instead would move all the others each time. */
export class UnreadArguments {
  private next = 0;

  constructor(private readonly args: readonly ByteString[]) {}

  get length(): number {
    return this.args.length - this.next;
  }

  peek(): ByteString | undefined {
    return this.args[this.next];
  }

  shift(): ByteString | undefined {
    return this.length > 0 ? this.args[this.next++] : undefined;
  }

  /** By default all. */
  take(count: number = this.length): ByteString[] {
    const taken = this.args.slice(this.next, this.next + count);
    this.next += taken.length;
    return taken;
  }
}
