import crypto, { createHash } from "node:crypto";
import type { Content } from "../base/content.js";
import { digest, type HashAlgorithm, type ObjectId } from "../base/hash.js";
import type { Pacer } from "../base/pacer.js";

export type WritableType = "blob" | "tree";

/** An object's name is the hash of this and its content. */
export function objectHeader(type: WritableType, size: number): string {
  return `${type} ${size}\0`;
}

export function hashObject(hash: HashAlgorithm, type: WritableType, bytes: Uint8Array): ObjectId {
  return digest(hash, Buffer.from(objectHeader(type, bytes.length)), bytes).toString("hex");
}

export const HEADER_ROOM = 32;

/** Node has it since 20.12, so an ES module cannot import it by name. */
let hashAtOnce: typeof crypto.hash | undefined;

/** Quicker for many small files. The `HEADER_ROOM` bytes of memory before `bytes` are overwritten. */
export function hashBlobInPlace(hash: HashAlgorithm, bytes: Buffer): ObjectId {
  hashAtOnce ??= crypto.hash;
  if (hashAtOnce === undefined) return hashObject(hash, "blob", bytes);
  const header = objectHeader("blob", bytes.length);
  const object = new Uint8Array(bytes.buffer, bytes.byteOffset - header.length, header.length + bytes.length);
  for (let at = 0; at < header.length; at++) object[at] = header.charCodeAt(at);
  return hashAtOnce(hash.name, object as Buffer);
}

const SMALL_BLOB = 1 << 20;

/** `alsoTake` sees exactly the bytes that were hashed, header first. */
export async function hashBlobContent(
  hash: HashAlgorithm,
  content: Content,
  pacer: Pacer,
  alsoTake?: (bytes: Buffer) => Promise<void>,
): Promise<ObjectId> {
  const header = Buffer.from(objectHeader("blob", content.size));
  if (alsoTake === undefined && content.size <= SMALL_BLOB)
    return digest(hash, header, ...Array.from(content.chunks(), (chunk) => Buffer.from(chunk))).toString(
      "hex",
    );
  const hasher = createHash(hash.name).update(header);
  await alsoTake?.(header);
  for (const chunk of content.chunks()) {
    hasher.update(chunk);
    await alsoTake?.(chunk);
    if (pacer.due()) await pacer.pause();
  }
  return hasher.digest("hex");
}
