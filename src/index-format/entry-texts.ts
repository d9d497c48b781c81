import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { OID_AT } from "./entry-layout.js";
import type { EntryTable } from "./entry-table.js";

const ENTRIES_A_BLOCK = 256;

/**
 * Paths and object names, for a reader that goes through most entries in order. Cutting a string costs a fraction
 * of making one from a buffer, so whole blocks are converted.
 */
export class EntryTexts {
  private start = 0;
  private end = 0;
  private raw: ByteString = "";
  private hex = "";

  constructor(private readonly entries: EntryTable) {}

  path(position: number): ByteString {
    const { entries } = this;
    const at = this.blockOffsetOf(position) + entries.pathStart(position) - entries.offsets[position];
    return this.raw.slice(at, at + entries.pathLength(position));
  }

  oid(position: number): ObjectId {
    const at = this.blockOffsetOf(position) + OID_AT;
    return this.hex.slice(2 * at, 2 * (at + this.entries.oidSize));
  }

  private blockOffsetOf(position: number): number {
    const { bytes, offsets, count } = this.entries;
    if (position < this.start || position >= this.end) {
      [this.start, this.end] = [position, Math.min(position + ENTRIES_A_BLOCK, count)];
      this.raw = bytes.toString("latin1", offsets[this.start], offsets[this.end]);
      this.hex = bytes.toString("hex", offsets[this.start], offsets[this.end]);
    }
    return offsets[position] - offsets[this.start];
  }
}
