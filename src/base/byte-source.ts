import { closeSync, fstatSync, openSync, type Stats } from "node:fs";
import { type ByteString, osPath } from "./bytes.js";
import { ioFailure } from "./errors.js";
import { readFully } from "./files.js";

/** Gives the bytes from `position` on: `length` of them, or as many as there are. */
export type ByteSource = (position: number, length: number) => Buffer;

const BLOCK_SIZE = 16 << 10;
const MOST_BLOCKS = 256;
/** A file that has been read this often is likely to be read much more, as a pack is in a walk through history. */
const READS_BEFORE_BLOCKS = 64;
/** Opening a file again costs about as much as reading this many bytes more. */
const BYTES_WORTH_AN_OPEN = 32 << 10;
const LARGEST_KEPT_WHOLE = 256 << 10;

function attempt<T>(path: ByteString, access: () => T): T {
  try {
    return access();
  } catch (error) {
    throw ioFailure("unable to read", path, error);
  }
}

function readPart(descriptor: number, size: number, position: number, length: number): Buffer {
  const bytes = Buffer.allocUnsafe(Math.max(Math.min(length, size - position), 0));
  return bytes.subarray(0, readFully(descriptor, bytes, position));
}

/** The file is open only during `use`, so any number of packs fit under a low descriptor limit. */
export function withOpenFile<T>(path: ByteString, use: (read: ByteSource, stats: Stats) => T): T {
  const descriptor = attempt(path, () => openSync(osPath(path), "r"));
  try {
    const stats = attempt(path, () => fstatSync(descriptor));
    const read: ByteSource = (position, length) =>
      attempt(path, () => readPart(descriptor, stats.size, position, length));
    return use(read, stats);
  } finally {
    closeSync(descriptor);
  }
}

/** For a file that is never edited in place. Reads may share their memory, which must not be written to. */
export function fileSource(path: ByteString): ByteSource {
  const blocks = new Map<number, Buffer>();
  let whole: Buffer | undefined;
  let reads = 0;
  let size: number | undefined;
  const readRange: ByteSource = (position, length) =>
    attempt(path, () => {
      const descriptor = openSync(osPath(path), "r");
      try {
        size ??= fstatSync(descriptor).size;
        if (size > Math.min(reads * BYTES_WORTH_AN_OPEN, LARGEST_KEPT_WHOLE))
          return readPart(descriptor, size, position, length);
        whole = readPart(descriptor, size, 0, size);
        return whole.subarray(position, position + length);
      } finally {
        closeSync(descriptor);
      }
    });
  return (position, length) => {
    if (whole !== undefined) return whole.subarray(position, position + length);
    const within = position % BLOCK_SIZE;
    if (++reads <= READS_BEFORE_BLOCKS || within + length > BLOCK_SIZE) return readRange(position, length);
    const start = position - within;
    let block = blocks.get(start);
    if (block === undefined) {
      if (blocks.size === MOST_BLOCKS) blocks.clear();
      block = readRange(start, BLOCK_SIZE);
      blocks.set(start, block);
    }
    return block.subarray(within, within + length);
  };
}
