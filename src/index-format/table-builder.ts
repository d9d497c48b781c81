import type { IndexEntry } from "./entry.js";
import { encodedLength, FIRST_ENTRY_AT, writeEntry } from "./entry-layout.js";
import { EntryTable } from "./entry-table.js";

/** Collects entries, in their final order, into a new table. Runs of existing entries are copied as bytes. */
export class TableBuilder {
  private readonly parts: (IndexEntry | { table: EntryTable; start: number; end: number })[] = [];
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
    const bytes = Buffer.alloc(this.byteLength);
    const offsets = new Uint32Array(this.count + 1);
    const built = new EntryTable(bytes, offsets, this.oidSize);
    let position = 0;
    let at = FIRST_ENTRY_AT;
    for (const part of this.parts) {
      if ("table" in part) {
        const source = part.table.offsets;
        const shift = at - source[part.start];
        for (let from = part.start; from < part.end; from++) offsets[position++] = source[from] + shift;
        at += part.table.bytes.copy(bytes, at, source[part.start], source[part.end]);
      } else {
        offsets[position++] = at;
        writeEntry(bytes, built.view, at, part);
        at += encodedLength(part, this.oidSize);
      }
    }
    offsets[position] = at;
    return built;
  }
}
