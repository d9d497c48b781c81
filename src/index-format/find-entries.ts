import type { Native } from "../base/native.js";
import { HAS_EXTENDED_FLAGS, OID_AT } from "./entry-layout.js";
import type { EntryTable } from "./entry-table.js";

/** Holds for an entry whose 32-bit field at `at`, masked, is at least `least`. */
export interface FieldTest {
  readonly at: number;
  readonly mask: number;
  readonly least: number;
}

/** The places of a value. `indexOf` runs at full speed at once, where a loop must first be compiled. */
export function positionsOf(marks: Uint8Array, value = 1): number[] {
  const positions: number[] = [];
  for (let at = marks.indexOf(value); at >= 0; at = marks.indexOf(value, at + 1)) positions.push(at);
  return positions;
}

export function findEntries(
  { bytes, offsets, view, count }: EntryTable,
  test: FieldTest,
  native: Native | undefined,
): number[] {
  const found = new Uint8Array(count);
  const { at, mask, least } = test;
  if (native !== undefined) native.testField({ bytes, offsets, found, ...test });
  else {
    for (let position = 0; position < count; position++)
      found[position] = Number((view.getUint32(offsets[position] + at) & mask) >>> 0 >= least);
  }
  return positionsOf(found);
}

/** The entries with any of these bits in their first flag word. */
export function findFlagged(entries: EntryTable, mask: number, native: Native | undefined): number[] {
  // The flag word is the low half of the field that starts two bytes before it.
  return findEntries(entries, { at: OID_AT + entries.oidSize - 2, mask, least: 1 }, native);
}

export function hasExtendedFlags(entries: EntryTable, native: Native | undefined): boolean {
  return findFlagged(entries, HAS_EXTENDED_FLAGS, native).length > 0;
}
