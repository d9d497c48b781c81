import { type ByteString, compareBytes } from "../base/bytes.js";
import type { EntryTable } from "../index-format/entry-table.js";

const LONGEST_STRIDE = 4096;

/** Entries that are the same in two tables, byte for byte. */
export interface SameRun {
  readonly from: number;
  readonly to: number;
  readonly length: number;
}

export interface TableDifference {
  readonly runs: SameRun[];
  /** The paths whose entries differ by more than their stat data. */
  readonly paths: Set<ByteString>;
}

function bytesOf({ bytes, offsets }: EntryTable, start: number, count: number): Buffer {
  return bytes.subarray(offsets[start], offsets[start + count]);
}

function areSame(old: EntryTable, next: EntryTable, { from, to, length }: SameRun): boolean {
  if (from + length > old.count || to + length > next.count) return false;
  // Not `compare` with ranges: Deno checks them against the wrong buffer.
  return bytesOf(old, from, length).equals(bytesOf(next, to, length));
}

function sameRunAt(old: EntryTable, next: EntryTable, from: number, to: number): SameRun {
  let length = 0;
  for (let stride = 1; stride > 0; ) {
    const fits = areSame(old, next, { from: from + length, to: to + length, length: stride });
    if (fits) length += stride;
    stride = fits ? Math.min(2 * stride, LONGEST_STRIDE) : stride >> 1;
  }
  return { from, to, length };
}

function meaningOf(table: EntryTable, position: number): string {
  return [table.stage(position), table.mode(position), table.flags(position), table.oid(position)].join();
}

/** Undefined if more than `limit` entries differ. */
export function compareTables(old: EntryTable, next: EntryTable, limit: number): TableDifference | undefined {
  const difference: TableDifference = { runs: [], paths: new Set() };
  const pathAt = (table: EntryTable, position: number): ByteString =>
    position < table.count ? table.path(position) : "\u0100";
  for (let from = 0, to = 0, left = limit; left > 0; left--) {
    const run = sameRunAt(old, next, from, to);
    difference.runs.push(run);
    from += run.length;
    to += run.length;
    if (from === old.count && to === next.count) return difference;
    const [before, after] = [pathAt(old, from), pathAt(next, to)];
    const order = compareBytes(before, after);
    if (order !== 0 || meaningOf(old, from) !== meaningOf(next, to))
      difference.paths.add(order < 0 ? before : after);
    if (order <= 0) from++;
    if (order >= 0) to++;
  }
  return undefined;
}
