import { largeBuffer } from "../base/large-buffer.js";
import type { Native } from "../base/native.js";
import { ByteReader } from "./byte-reader.js";
import { varintBytes } from "./byte-writer.js";
import { IndexDamage } from "./damage.js";
import { FIRST_ENTRY_AT, headerLength, paddedLength } from "./entry-layout.js";
import type { EntryTable } from "./entry-table.js";
import { LARGEST_INDEX } from "./limits.js";

/* Version 4 stores each path as how much of the one before to drop and what to add, and pads nothing. */

/** Even with every path at the system's limit of 4,096 bytes, entries grow only 65-fold. */
const LARGEST_GROWTH = 128;

interface Compressed {
  readonly bytes: Buffer;
  readonly count: number;
  readonly oidSize: number;
}

/** The entries in the layout of version 3, and where they end in the compressed bytes. */
export function expandPaths(source: Compressed, native: Native | undefined): { bytes: Buffer; end: number } {
  const pass = (target?: Buffer): number => {
    const result = native?.expandPaths({ ...source, target }) ?? -1;
    return result < 0 ? expandInto(source, target) : result;
  };
  const size = pass();
  if (size > Math.min(source.bytes.length * LARGEST_GROWTH, LARGEST_INDEX)) {
    throw new IndexDamage("its paths are impossibly long");
  }
  const bytes = largeBuffer(size, native);
  return { bytes, end: pass(bytes) };
}

/** Without a target, returns the size that one needs. With one, returns where the compressed entries end. */
function expandInto({ bytes, count, oidSize }: Compressed, target: Buffer | undefined): number {
  const reader = new ByteReader(bytes, "an entry", FIRST_ENTRY_AT);
  let out = FIRST_ENTRY_AT;
  let previousPath = 0;
  let length = 0;
  for (let left = count; left > 0; left--) {
    const entry = reader.at;
    const header = headerLength(bytes, entry, oidSize);
    reader.skip(header);
    const kept = length - reader.varint();
    if (kept < 0) throw reader.damage("drops more of the previous path than there is");
    const suffix = reader.at;
    while (reader.at < bytes.length && bytes[reader.at] !== 0) reader.at++;
    length = kept + reader.at - suffix;
    if (target !== undefined) {
      copyBytes(bytes, entry, entry + header, target, out);
      copyBytes(target, previousPath, previousPath + kept, target, out + header);
      copyBytes(bytes, suffix, reader.at, target, out + header + kept);
    }
    reader.skip(1);
    previousPath = out + header;
    out += paddedLength(header + length);
  }
  return target === undefined ? out : reader.at;
}

/** For a few dozen bytes, a loop is several times faster than `Buffer.copy`. */
function copyBytes(source: Buffer, start: number, end: number, target: Buffer, at: number): number {
  let out = at;
  for (let from = start; from < end; from++) target[out++] = source[from];
  return out;
}

export function compressPaths(table: EntryTable): Buffer {
  const { bytes, offsets, count } = table;
  const LONGEST_VARINT = 5;
  const target = Buffer.allocUnsafe(offsets[count] - offsets[0] + count * LONGEST_VARINT);
  let out = 0;
  let previousPath = 0;
  let previousLength = 0;
  for (let position = 0; position < count; position++) {
    const path = table.pathStart(position);
    const length = table.pathLength(position);
    let kept = 0;
    while (kept < previousLength && bytes[path + kept] === bytes[previousPath + kept]) kept++;
    out = copyBytes(bytes, offsets[position], path, target, out);
    const dropped = previousLength - kept;
    if (dropped < 0x80) target[out++] = dropped;
    else for (const byte of varintBytes(dropped)) target[out++] = byte;
    out = copyBytes(bytes, path + kept, path + length + 1, target, out);
    previousPath = path;
    previousLength = length;
  }
  return target.subarray(0, out);
}
