import { closeSync, fstatSync, openSync } from "node:fs";
import { type ByteString, osPath } from "./bytes.js";
import { ioFailure } from "./errors.js";
import { readFully } from "./files.js";

/** Gives the bytes from `position` on: `length` of them, or as many as there are. */
export type ByteSource = (position: number, length: number) => Buffer;

const BLOCK_SIZE = 16 << 10;
const MOST_BLOCKS = 256;
/** A file that has been read this often is likely to be read much more, as a pack is in a walk through history. */
const READS_BEFORE_BLOCKS = 64;

/** The file is open only during a read, so any number of packs fit under a low descriptor limit. */
function readRange(path: ByteString, position: number, length: number): Buffer {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(osPath(path), "r");
    const available = Math.min(length, fstatSync(descriptor).size - position);
    const bytes = Buffer.allocUnsafe(Math.max(available, 0));
    return bytes.subarray(0, readFully(descriptor, bytes, position));
  } catch (error) {
    throw ioFailure("unable to read", path, error);
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

/** For a file that is never edited in place. Small reads may share their memory, which must not be written to. */
export function fileSource(path: ByteString): ByteSource {
  const blocks = new Map<number, Buffer>();
  let reads = 0;
  return (position, length) => {
    const within = position % BLOCK_SIZE;
    if (++reads <= READS_BEFORE_BLOCKS || within + length > BLOCK_SIZE)
      return readRange(path, position, length);
    const start = position - within;
    let block = blocks.get(start);
    if (block === undefined) {
      if (blocks.size === MOST_BLOCKS) blocks.clear();
      block = readRange(path, start, BLOCK_SIZE);
      blocks.set(start, block);
    }
    return block.subarray(within, within + length);
  };
}
