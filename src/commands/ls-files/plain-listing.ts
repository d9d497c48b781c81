import type { PathCopy } from "../../base/native.js";
import { headerLength } from "../../index-format/entry-layout.js";
import { quotePath } from "../../paths/quote.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Output } from "../streams/output.js";

const BLOCK_SIZE = 64 << 10;

/** 1 for each byte that ends the plain copying of a path: its closing NUL, or a byte that calls for quotes. */
function stoppingBytes(quotes: boolean, escapeHighBytes: boolean): Uint8Array {
  const stops = new Uint8Array(256);
  stops[0] = 1;
  if (!quotes) return stops;
  stops.fill(1, 0, 0x20).fill(1, 0x7f, escapeHighBytes ? 0x100 : 0x80);
  stops[0x22] = stops[0x5c] = 1;
  return stops;
}

/** Returns how much of the block it filled. The twin of `copy_paths` in native/table.c. */
function copyPaths({ bytes, offsets, oidSize, next, block, stops, terminator }: PathCopy): number {
  let filled = 0;
  let position = next[0];
  for (
    ;
    position + 1 < offsets.length && filled + offsets[position + 1] - offsets[position] < block.length;
    position++
  ) {
    let from = offsets[position] + headerLength(bytes, offsets[position], oidSize);
    let to = filled;
    while (stops[bytes[from]] === 0) block[to++] = bytes[from++];
    if (bytes[from] !== 0) break;
    block[to] = terminator;
    filled = to + 1;
  }
  next[0] = position;
  return filled;
}

/** Prints every path, copied as bytes without making a string of each. */
export function printAllPaths(
  { index: { entries }, native, repository }: Workspace,
  output: Output,
  nulTerminated: boolean,
): void {
  const { bytes, offsets, oidSize, count } = entries;
  const escapeHighBytes = repository.config.boolean("core.quotepath") ?? true;
  const [next, block, stops] = [
    new Uint32Array(1),
    Buffer.allocUnsafeSlow(BLOCK_SIZE),
    stoppingBytes(!nulTerminated, escapeHighBytes),
  ];
  const copy = { bytes, offsets, oidSize, next, block, stops, terminator: nulTerminated ? 0 : 0x0a };
  while (next[0] < count) {
    const filled = (native?.copyPaths ?? copyPaths)(copy);
    if (filled > 0) output.writeBytes(block.subarray(0, filled));
    else {
      const path = entries.path(next[0]++);
      output.write(nulTerminated ? `${path}\0` : `${quotePath(path, escapeHighBytes)}\n`);
    }
  }
}
