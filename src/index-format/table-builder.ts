import type { IndexEntry } from "./entry.js";
import { encodedLength, FIRST_ENTRY_AT, writeEntry } from "./entry-layout.js";
import { EntryTable } from "./entry-table.js";
import { LARGEST_INDEX } from "./limits.js";

const GROWTH = 4;

type Part = IndexEntry | { table: EntryTable; start: number; end: number };

/** The whole buffer of each table that has room to grow. */
const rooms = new WeakMap<EntryTable, Buffer>();

/** Collects entries, in their final order, into a new table. Runs of existing entries are copied as bytes. */
export class TableBuilder {
  private readonly parts: Part[] = [];
  private byteLength: number = FIRST_ENTRY_AT;
  count = 0;

  constructor(private readonly oidSize: number) {}

  add(entry: IndexEntry): void {
    this.parts.push(entry);
    this.byteLength += encodedLength(entry, this.oidSize);
    this.count++;
  }

  copy(table: EntryTable, start: number, end: number): void {
    if (start >= end) return;
    const last = this.parts.at(-1);
    if (last !== undefined && "table" in last && last.table === table && last.end === start) last.end = end;
    else this.parts.push({ table, start, end });
    this.byteLength += table.offsets[end] - table.offsets[start];
    this.count += end - start;
  }

  finish(): EntryTable {
    return this.buildIn(Buffer.alloc(this.byteLength));
  }

  /**
   * For a table that grows in steps, where each step would leave a whole table to the garbage collector. The result
   * has room to spare, which costs nothing until it is used. `old` is overwritten if it was made this way too.
   */
  finishOver(old: EntryTable): EntryTable {
    const room = rooms.get(old);
    const fits = room !== undefined && room.length >= this.byteLength && this.movesOnlyUp(old);
    const target = fits
      ? room
      : Buffer.alloc(Math.max(Math.min(GROWTH * this.byteLength, LARGEST_INDEX), this.byteLength));
    const built = this.buildIn(target.subarray(0, this.byteLength));
    rooms.set(built, target);
    return built;
  }

  private movesOnlyUp(old: EntryTable): boolean {
    let at = FIRST_ENTRY_AT;
    return this.parts.every((part) => {
      const isSafe = !("table" in part) || (part.table === old && at >= old.offsets[part.start]);
      at += this.lengthOf(part);
      return isSafe;
    });
  }

  private lengthOf(part: Part): number {
    return "table" in part
      ? part.table.offsets[part.end] - part.table.offsets[part.start]
      : encodedLength(part, this.oidSize);
  }

  /** From the end, so that no entry is overwritten before it has moved. */
  private buildIn(bytes: Buffer): EntryTable {
    const offsets = new Uint32Array(this.count + 1);
    const built = new EntryTable(bytes, offsets, this.oidSize);
    let [position, at] = [this.count, this.byteLength];
    offsets[position] = at;
    for (let rank = this.parts.length - 1; rank >= 0; rank--) {
      const part = this.parts[rank];
      const end = at;
      at -= this.lengthOf(part);
      if ("table" in part) {
        const source = part.table.offsets;
        const shift = at - source[part.start];
        for (let from = part.end - 1; from >= part.start; from--) offsets[--position] = source[from] + shift;
        part.table.bytes.copy(bytes, at, source[part.start], source[part.end]);
      } else {
        offsets[--position] = at;
        for (let zeroed = at; zeroed < end; zeroed += 4) built.view.setUint32(zeroed, 0);
        writeEntry(bytes, built.view, at, part);
      }
    }
    return built;
  }
}
