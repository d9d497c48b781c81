import { type ByteString, toBuffer } from "../base/bytes.js";
import type { EntryTable } from "../index-format/entry-table.js";

const SLASH = 0x2f;

/** Many paths without a string for each. Every one ends in a NUL. */
export interface PathList {
  readonly names: Uint8Array;
  readonly starts: Uint32Array;
}

export function listOfPaths(paths: readonly ByteString[]): PathList {
  const starts = new Uint32Array(paths.length);
  for (let slot = 1; slot < paths.length; slot++)
    starts[slot] = starts[slot - 1] + paths[slot - 1].length + 1;
  return { names: toBuffer(`${paths.join("\0")}\0`), starts };
}

export function listOfEntries(entries: EntryTable, positions: Uint32Array): PathList {
  const starts = new Uint32Array(positions.length);
  for (let slot = 0; slot < starts.length; slot++) starts[slot] = entries.pathStart(positions[slot]);
  return { names: entries.bytes, starts };
}

export function pathReader({ names, starts }: PathList): (slot: number) => ByteString {
  // A worker is given a plain array.
  const bytes = Buffer.from(names.buffer, names.byteOffset, names.length);
  return (slot) => {
    let end = starts[slot];
    while (bytes[end] !== 0) end++;
    return bytes.toString("latin1", starts[slot], end);
  };
}

/** The first slot after `start` whose path is not directly in the directory of the one at `start`. */
export function endOfDirectory({ names, starts }: PathList, start: number): number {
  const first = starts[start];
  let length = 0;
  for (let at = first; names[at] !== 0; at++) if (names[at] === SLASH) length = at + 1 - first;
  for (let slot = start + 1; slot < starts.length; slot++) {
    let at = starts[slot];
    for (let rank = 0; rank < length; rank++) if (names[at++] !== names[first + rank]) return slot;
    for (; names[at] !== 0; at++) if (names[at] === SLASH) return slot;
  }
  return starts.length;
}
