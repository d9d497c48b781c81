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
  private hex: string | undefined;
  private readonly oids: Buffer;

  constructor(private readonly entries: EntryTable) {
    this.oids = Buffer.alloc(ENTRIES_A_BLOCK * entries.oidSize);
  }

  path(position: number): ByteString {
    const { entries } = this;
    this.convertBlockOf(position);
    const at = entries.pathStart(position) - entries.offsets[this.start];
    return this.raw.slice(at, at + entries.pathLength(position));
  }

  oid(position: number): ObjectId {
    this.convertBlockOf(position);
    this.hex ??= this.oidsOfBlock();
    const length = 2 * this.entries.oidSize;
    const at = (position - this.start) * length;
    return this.hex.slice(at, at + length);
  }

  private convertBlockOf(position: number): void {
    if (position >= this.start && position < this.end) return;
    const { bytes, offsets, count } = this.entries;
    [this.start, this.end] = [position, Math.min(position + ENTRIES_A_BLOCK, count)];
    this.raw = bytes.toString("latin1", offsets[this.start], offsets[this.end]);
    this.hex = undefined;
  }

  private oidsOfBlock(): string {
    const { view, offsets, oidSize } = this.entries;
    const target = new DataView(this.oids.buffer, this.oids.byteOffset);
    let filled = 0;
    for (let entry = this.start; entry < this.end; entry++) {
      for (let at = 0; at < oidSize; at += 4, filled += 4)
        target.setInt32(filled, view.getInt32(offsets[entry] + OID_AT + at));
    }
    return this.oids.toString("hex", 0, filled);
  }
}
