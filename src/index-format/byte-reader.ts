import type { ByteString } from "../base/bytes.js";
import { IndexDamage } from "./damage.js";

/** Reads fields one after another, and never past the end. */
export class ByteReader {
  /** `subject` names the bytes in a report of damage. */
  constructor(
    private readonly bytes: Buffer,
    private readonly subject: string,
    public at = 0,
  ) {}

  get remaining(): number {
    return this.bytes.length - this.at;
  }

  damage(problem: string): IndexDamage {
    return new IndexDamage(`${this.subject} ${problem}`);
  }

  take(length: number): Buffer {
    this.skip(length);
    return this.bytes.subarray(this.at - length, this.at);
  }

  skip(length: number): void {
    if (length > this.remaining) throw this.damage("is cut short");
    this.at += length;
  }

  uint32(): number {
    this.skip(4);
    return this.bytes.readUInt32BE(this.at - 4);
  }

  /** Reads up to a NUL, and steps over it. */
  string(): ByteString {
    const start = this.at;
    while (this.at < this.bytes.length && this.bytes[this.at] !== 0) this.at++;
    this.skip(1);
    return this.bytes.toString("latin1", start, this.at - 1);
  }

  /** Seven bits a byte, the highest first. Each continuation adds one, so no number has two spellings. */
  varint(): number {
    let value = -1;
    do {
      this.skip(1);
      value = (value + 1) * 128 + (this.bytes[this.at - 1] & 0x7f);
      if (value > 0xffffffff) throw this.damage("holds an impossible number");
    } while (this.bytes[this.at - 1] & 0x80);
    return value;
  }

  expectEnd(): void {
    if (this.remaining > 0) throw this.damage("has bytes left over");
  }
}
