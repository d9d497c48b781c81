import type { ByteSource } from "../../src/base/byte-source.js";

/** A parser, and valid inputs to damage. */
export interface Target {
  readonly samples: readonly Buffer[];
  readonly run: (input: Buffer) => unknown;
}

export function sourceOf(bytes: Buffer): ByteSource {
  return (position, length) => bytes.subarray(position, position + length);
}
