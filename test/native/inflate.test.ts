import * as zlib from "node:zlib";
import { beforeEach, describe, expect, it, vi } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { loadNative } from "../../src/base/native.js";
import { Pack } from "../../src/objects/reading/pack.js";

vi.mock("node:zlib", async (original) => {
  const real = await original();
  return { ...real, inflateSync: vi.fn(real.inflateSync) };
});

/** Reads a pack that has only this blob, and counts the reads of its compressed data. */
function readPacked(size, compressed) {
  const header = [0x30 | (size & 0x0f)];
  for (let rest = size >> 4; rest > 0; rest >>= 7) {
    header[header.length - 1] |= 0x80;
    header.push(rest & 0x7f);
  }
  const bytes = Buffer.concat([Buffer.from(header), compressed]);
  let reads = 0;
  const source = (at, length) => {
    if (at > 0) reads++;
    return bytes.subarray(at, at + length);
  };
  return { data: new Pack(undefined, source, 20).read(0).data, reads };
}

describe.runIf(loadNative({})?.inflate)("the addon alone inflates a packed object", () => {
  beforeEach(() => vi.clearAllMocks());

  it("that does not compress, from one read", () => {
    const noise = Buffer.from(new Random(1).bytes(900_000));
    const { data, reads } = readPacked(noise.length, zlib.deflateSync(noise));
    expect([data.equals(noise), reads, zlib.inflateSync.mock.calls.length]).toEqual([true, 1, 0]);
  });

  it("that outruns the first read", () => {
    const stream = zlib.deflateSync("text");
    const emptyBlocks = Buffer.from("000000ffff".repeat(50), "hex");
    const padded = Buffer.concat([stream.subarray(0, 2), emptyBlocks, stream.subarray(2)]);
    expect(readPacked(4, padded)).toEqual({ data: Buffer.from("text"), reads: 2 });
    expect(() => readPacked(4, padded.subarray(0, -1))).toThrow("a pack is cut short");
    expect(zlib.inflateSync).not.toHaveBeenCalled();
  });
});
