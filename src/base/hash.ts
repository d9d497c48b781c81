import { createHash } from "node:crypto";
import { loadedNative } from "./native.js";

/** Lower-case hexadecimal. */
export type ObjectId = string;

export interface HashAlgorithm {
  readonly name: "sha1" | "sha256";
  /** Bytes in an object name. */
  readonly size: number;
  readonly nullId: ObjectId;
  readonly emptyBlobId: ObjectId;
  readonly emptyTreeId: ObjectId;
}

export const SHA1: HashAlgorithm = {
  name: "sha1",
  size: 20,
  nullId: "0".repeat(40),
  emptyBlobId: "e69de29bb2d1d6434b8b29ae775ad8c2e48c5391",
  emptyTreeId: "4b825dc642cb6eb9a060e54bf8d69288fbee4904",
};

export const SHA256: HashAlgorithm = {
  name: "sha256",
  size: 32,
  nullId: "0".repeat(64),
  emptyBlobId: "473a0f4c3be8a93681a267e3b1e9a7dcda1185436fe141f7749120a303721813",
  emptyTreeId: "6ef19b41225c5369f1c104d45d8d85efa9b057b53b14b4b9b939dd74decc5321",
};

export function digest(algorithm: HashAlgorithm, ...parts: readonly Uint8Array[]): Buffer {
  const result = Buffer.allocUnsafe(algorithm.size);
  if (loadedNative()?.digest?.({ parts, result })) return result;
  const hash = createHash(algorithm.name);
  for (const part of parts) hash.update(part);
  return hash.digest();
}

/** The object name that `text` spells out in full, in either case. */
export function parseObjectId(algorithm: HashAlgorithm, text: string): ObjectId | undefined {
  return text.length === algorithm.size * 2 && /^[0-9a-f]+$/i.test(text) ? text.toLowerCase() : undefined;
}
