import type { EntryTable } from "../../index-format/entry-table.js";
import { quotePath } from "../../paths/quote.js";
import type { Output } from "../process/output.js";

const BLOCK_SIZE = 256 << 10;

/** 1 for each byte that ends the plain copying of a path: its closing NUL, or a byte that calls for quotes. */
function stoppingBytes(quotes: boolean, escapeHighBytes: boolean): Uint8Array {
  const stops = new Uint8Array(256);
  stops[0] = 1;
  if (!quotes) return stops;
  stops.fill(1, 0, 0x20).fill(1, 0x7f, escapeHighBytes ? 0x100 : 0x80);
  stops[0x22] = stops[0x5c] = 1;
  return stops;
}

/** Copies paths from `start` on into the block, until one needs quotes or may not fit. */
function fillBlock(
  entries: EntryTable,
  start: number,
  block: Buffer,
  stops: Uint8Array,
  terminator: number,
): { next: number; filled: number } {
  const { bytes, offsets, count } = entries;
  let filled = 0;
  let position = start;
  for (; position < count && filled + offsets[position + 1] - offsets[position] < block.length; position++) {
    let from = entries.pathStart(position);
    let to = filled;
    while (stops[bytes[from]] === 0) block[to++] = bytes[from++];
    if (bytes[from] !== 0) break;
    block[to] = terminator;
    filled = to + 1;
  }
  return { next: position, filled };
}

/** Prints every path, copied as bytes without making a string of each. */
export function printAllPaths(
  entries: EntryTable,
  output: Output,
  nulTerminated: boolean,
  escapeHighBytes: boolean,
): void {
  const block = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  const stops = stoppingBytes(!nulTerminated, escapeHighBytes);
  for (let position = 0; position < entries.count; ) {
    const { next, filled } = fillBlock(entries, position, block, stops, nulTerminated ? 0 : 0x0a);
    if (next > position) output.writeBytes(block.subarray(0, filled));
    else
      output.write(
        nulTerminated
          ? `${entries.path(position)}\0`
          : `${quotePath(entries.path(position), escapeHighBytes)}\n`,
      );
    position = Math.max(next, position + 1);
  }
}
