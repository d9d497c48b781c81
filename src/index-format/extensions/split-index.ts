import type { ObjectId } from "../../base/hash.js";
import type { Native } from "../../base/native.js";
import { ByteReader } from "../byte-reader.js";
import { locateEntries } from "../check-entries.js";
import { IndexDamage } from "../damage.js";
import type { EntryTable } from "../entry-table.js";
import { encodeBitmap, type PackedBitmap, readBitmap, unpackBitmap } from "../ewah.js";
import { TableBuilder } from "../table-builder.js";

/**
 * `link`: the index file holds only its differences from a shared index. Its entries are first the replacements,
 * without their paths, then the additions.
 */
export interface SplitLink {
  readonly sharedId: ObjectId;
  readonly deleted?: PackedBitmap;
  readonly replaced?: PackedBitmap;
}

export function parseSplitLink(data: Buffer, oidSize: number): SplitLink {
  const reader = new ByteReader(data, "the link extension");
  const sharedId = reader.take(oidSize).toString("hex");
  if (reader.remaining === 0) return { sharedId };
  const link = { sharedId, deleted: readBitmap(reader), replaced: readBitmap(reader) };
  reader.expectEnd();
  return link;
}

function mismatch(): IndexDamage {
  return new IndexDamage("the link extension does not fit the shared index");
}

function bitsOf(bitmap: PackedBitmap | undefined, shared: EntryTable): Uint8Array {
  const bits = bitmap ? unpackBitmap(bitmap, shared.count) : new Uint8Array(shared.count);
  if (bits === undefined) throw mismatch();
  return bits;
}

/** Compares entries of two tables by path, then stage. */
function compareEntries(left: EntryTable, leftAt: number, right: EntryTable, rightAt: number): number {
  let from = left.pathStart(leftAt);
  let to = right.pathStart(rightAt);
  for (; left.bytes[from] === right.bytes[to] && left.bytes[from] !== 0; to++) from++;
  return left.bytes[from] - right.bytes[to] || left.stage(leftAt) - right.stage(rightAt);
}

export function mergeSplitIndex(
  link: SplitLink,
  own: EntryTable,
  shared: EntryTable,
  native: Native | undefined,
): EntryTable {
  const deleted = bitsOf(link.deleted, shared);
  const replaced = bitsOf(link.replaced, shared);
  const builder = new TableBuilder(shared.oidSize);
  let replacement = 0;
  let addition = replaced.reduce((sum, bit) => sum + bit, 0);
  if (addition > own.count) throw mismatch();
  for (let position = 0; position < shared.count; position++) {
    let order = 1;
    while (addition < own.count && order > 0) {
      order = compareEntries(shared, position, own, addition);
      if (order >= 0) builder.copy(own, addition, ++addition);
    }
    if (replaced[position] && own.pathLength(replacement++) > 0) throw mismatch();
    if (deleted[position] || order === 0) continue;
    if (replaced[position]) builder.add({ ...own.entry(replacement - 1), path: shared.path(position) });
    else builder.copy(shared, position, position + 1);
  }
  builder.copy(own, addition, own.count);
  const { bytes, count, oidSize } = builder.finish();
  return locateEntries({ bytes, count, oidSize, version: 3 }, native);
}

function sameBytes(left: EntryTable, leftAt: number, right: EntryTable, rightAt: number): boolean {
  const start = left.offsets[leftAt];
  const length = left.offsets[leftAt + 1] - start;
  const other = right.offsets[rightAt];
  if (length !== right.offsets[rightAt + 1] - other) return false;
  for (let at = 0; at < length; at += 4) {
    if (left.view.getUint32(start + at) !== right.view.getUint32(other + at)) return false;
  }
  return true;
}

export interface SplitPart {
  readonly entries: EntryTable;
  readonly additions: number;
  readonly link: Buffer;
}

/** Any difference makes a replacement, a smudged size too: the shared index itself is never changed. */
export function splitAgainst(entries: EntryTable, shared: EntryTable, sharedId: ObjectId): SplitPart {
  const deleted = new Uint8Array(shared.count);
  const replaced = new Uint8Array(shared.count);
  const builder = new TableBuilder(entries.oidSize);
  const added: number[] = [];
  let inShared = 0;
  for (let position = 0; position < entries.count; position++) {
    if (inShared < shared.count && sameBytes(entries, position, shared, inShared)) {
      inShared++;
      continue;
    }
    while (inShared < shared.count && compareEntries(shared, inShared, entries, position) < 0) {
      deleted[inShared++] = 1;
    }
    if (inShared === shared.count || compareEntries(shared, inShared, entries, position) > 0) {
      added.push(position);
    } else if (!sameBytes(entries, position, shared, inShared++)) {
      replaced[inShared - 1] = 1;
      builder.add({ ...entries.entry(position), path: "" });
    }
  }
  deleted.fill(1, inShared);
  for (const position of added) builder.copy(entries, position, position + 1);
  const link = Buffer.concat([Buffer.from(sharedId, "hex"), encodeBitmap(deleted), encodeBitmap(replaced)]);
  return { entries: builder.finish(), additions: added.length, link };
}
