import { closeSync, fstatSync, openSync, readSync } from "node:fs";
import { type ByteString, osPath } from "./bytes.js";
import { Failure } from "./errors.js";

/** For settings, rules, refs and the like, which become a string. Git has this limit for ignore and attributes files. */
export const LARGEST_WHOLE_FILE = 100 << 20;
/** For a file that grows with a repository, and is searched as bytes. */
export const LARGEST_SEARCHED_FILE = 2 ** 31 - 1;
/** A pipe, a device or a file in /proc does not tell its size. */
const ROOM_FOR_UNKNOWN_SIZE = 16 << 10;

/** `what` is a quoted path, or other words for it. */
export function tooLarge(what: ByteString, largest: number, path?: ByteString): Failure {
  const megabytes = Math.round(largest / 2 ** 20);
  const limit = megabytes < 1024 ? `${megabytes} MiB` : `${megabytes / 1024} GiB`;
  return new Failure("LIMIT_EXCEEDED", `${what} is larger than ${limit}`, { path });
}

export function isOverLimit(error: unknown): error is Failure {
  return error instanceof Failure && error.code === "LIMIT_EXCEEDED";
}

/**
 * Every file that a user or git may have written, and that is wanted in one piece, is read here. One that is too large
 * is refused unread, and a stream as soon as it passes the limit. Otherwise this throws what `open` and `read` throw.
 */
export function readWholeFile(path: ByteString, largest: number = LARGEST_WHOLE_FILE): Buffer {
  const descriptor = openSync(osPath(path), "r");
  try {
    const { size } = fstatSync(descriptor);
    if (size > largest) throw tooLarge(`'${path}'`, largest, path);
    let bytes = Buffer.allocUnsafe(size || ROOM_FOR_UNKNOWN_SIZE);
    for (let filled = 0; ; ) {
      const count = readSync(descriptor, bytes, filled, bytes.length - filled, null);
      filled += count;
      if (filled > largest) throw tooLarge(`'${path}'`, largest, path);
      if (count === 0 || filled === size) return bytes.subarray(0, filled);
      if (filled === bytes.length) bytes = Buffer.concat([bytes], Math.min(2 * filled, largest + 1));
    }
  } finally {
    closeSync(descriptor);
  }
}
