import { closeSync, fstatSync, openSync } from "node:fs";
import { type ByteString, osPath } from "./bytes.js";
import { ioFailure } from "./errors.js";
import { readFully } from "./files.js";

/** Gives the bytes from `position` on: `length` of them, or as many as there are. */
export type ByteSource = (position: number, length: number) => Buffer;

/** The file is open only during a read, so any number of packs fit under a low descriptor limit. */
export function fileSource(path: ByteString): ByteSource {
  return (position, length) => {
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
  };
}
