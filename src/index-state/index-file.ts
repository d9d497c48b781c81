import { closeSync, constants, fstatSync, openSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { describeCause, Failure, systemCode } from "../base/errors.js";
import { readFully } from "../base/files.js";
import { largeBuffer } from "../base/large-buffer.js";
import type { Native } from "../base/native.js";
import { checkFileIsShared } from "../base/own-process.js";
import { secondsOf } from "../base/times.js";
import { IndexDamage } from "../index-format/damage.js";
import { LARGEST_INDEX } from "../index-format/limits.js";

export interface IndexBytes {
  readonly bytes: Buffer;
  readonly mtimeSeconds: number;
}

/**
 * The mtime comes from the descriptor that is read, so it cannot be that of a newer index. The bytes are copied
 * rather than mapped, so truncating the file later cannot crash the reader.
 */
export function readIndexBytes(path: ByteString, native: Native | undefined): IndexBytes | undefined {
  checkFileIsShared(path);
  let descriptor: number | undefined;
  try {
    descriptor = openSync(osPath(path), constants.O_RDONLY | constants.O_NONBLOCK);
    const stats = fstatSync(descriptor, { bigint: true });
    const size = Number(stats.size);
    if (size > LARGEST_INDEX) {
      throw new Failure("LIMIT_EXCEEDED", `${path}: index file is larger than 2 GiB`, { path });
    }
    const bytes = largeBuffer(size, native);
    return {
      bytes: bytes.subarray(0, readFully(descriptor, bytes, 0)),
      mtimeSeconds: secondsOf(stats.mtimeNs),
    };
  } catch (cause) {
    if (cause instanceof Failure) throw cause;
    if (systemCode(cause) === "ENOENT") return undefined;
    throw new Failure("IO_ERROR", `${path}: index file open failed: ${describeCause(cause)}`, {
      path,
      cause,
    });
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

export function corruptIndex(path: ByteString, problem: ByteString, indexPath: ByteString): Failure {
  const recovery =
    `hint: To recover, move '${indexPath}' aside and run 'git reset'.\n` +
    "hint: Your files stay as they are, but changes must be staged again;\n" +
    "hint: 'git fsck --lost-found' finds content that was only staged.";
  return new Failure("INDEX_CORRUPT", `index file corrupt\n${recovery}`, {
    path,
    reasons: [`${path}: ${problem}`],
  });
}

/** Runs `read`, and reports any damage it meets as being in the file at `path`. */
export function reportingDamage<T>(path: ByteString, indexPath: ByteString, read: () => T): T {
  try {
    return read();
  } catch (error) {
    throw error instanceof IndexDamage ? corruptIndex(path, error.problem, indexPath) : error;
  }
}
