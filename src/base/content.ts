import { constants } from "node:buffer";
import type { ByteString } from "./bytes.js";
import { Failure, ioFailure } from "./errors.js";
import { readFully } from "./files.js";
import type { Pacer } from "./pacer.js";

/** Content up to this size is held in memory whole; anything larger is streamed. */
export const STREAMING_THRESHOLD = 8 << 20;
const CHUNK_SIZE = 1 << 20;

/** Bytes of a known size that can be read more than once, and may be too many to hold. */
export interface Content {
  readonly size: number;
  /** Exactly `size` bytes, or a FILE_CHANGED failure. A chunk is valid only until the next is asked for. */
  chunks(): Iterable<Buffer>;
  /** All of them, if they are in memory already. */
  readonly bytes?: Buffer;
}

export function bufferContent(bytes: Buffer): Content {
  const count = Math.max(Math.ceil(bytes.length / CHUNK_SIZE), 1);
  const chunks = (): Buffer[] =>
    Array.from({ length: count }, (_, rank) => bytes.subarray(rank * CHUNK_SIZE, (rank + 1) * CHUNK_SIZE));
  return { size: bytes.length, chunks, bytes };
}

export function fileChanged(path: ByteString): Failure {
  return new Failure("FILE_CHANGED", `'${path}' changed while it was being read`, { path });
}

/** The first `size` bytes of an open file. `path` names it in failures. */
export function descriptorContent(descriptor: number, size: number, path: ByteString): Content {
  function* chunks(): Iterable<Buffer> {
    const space = Buffer.allocUnsafe(Math.min(size, CHUNK_SIZE));
    for (let position = 0; position < size; position += space.length) {
      const chunk = space.subarray(0, Math.min(space.length, size - position));
      let count: number;
      try {
        count = readFully(descriptor, chunk, position);
      } catch (error) {
        throw ioFailure("unable to read", path, error);
      }
      if (count < chunk.length) throw fileChanged(path);
      yield chunk;
    }
  }
  return { size, chunks };
}

/** The whole content in memory. `path` names it in failures. */
export async function contentBytes(content: Content, path: ByteString, pacer: Pacer): Promise<Buffer> {
  if (content.bytes !== undefined) return content.bytes;
  if (content.size > constants.MAX_LENGTH) {
    throw new Failure("LIMIT_EXCEEDED", `'${path}' is too large to hold in memory`, { path });
  }
  let whole: Buffer | undefined;
  let filled = 0;
  for (const chunk of content.chunks()) {
    if (chunk.length === content.size) return chunk;
    whole ??= Buffer.allocUnsafe(content.size);
    filled += chunk.copy(whole, filled);
    if (pacer.due()) await pacer.pause();
  }
  return whole ?? Buffer.alloc(0);
}
