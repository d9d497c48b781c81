import { crc32 } from "../../base/crc32.js";
import { writeFully } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";

import { compress, compressInBackground, QUICK_TO_COMPRESS } from "./compress.js";

export const PACK_HEADER_SIZE = 12;
const BLOB_TYPE = 3;
const LONGEST_ENTRY_HEADER = 10;
const BLOCK_SIZE = 1 << 20;

/** A pack that several threads fill at once. Each object has a slot, whose number the caller chooses. */
export interface OpenPack {
  readonly descriptor: number;
  readonly oidSize: number;
  readonly level: number;
  /** Where the next block goes. A thread takes its space by adding to this. */
  readonly end: BigInt64Array;
  /** Set for good once a write has failed and left a hole. */
  readonly broken: Int32Array;
  /** A hash table of slots plus one, by object name, since no object may be in a pack twice. */
  readonly claims: Int32Array;
  readonly oids: Uint8Array;
  /** 0 for a slot that holds nothing. */
  readonly offsets: Float64Array;
  readonly crcs: Uint32Array;
}

/** Returns the slot that is to pack the object: the first to ask. The name is in place before the claim can be seen. */
export function claim({ claims, oidSize, oids: names }: OpenPack, slot: number, oid: ObjectId): number {
  const oids = Buffer.from(names.buffer);
  const own = slot * oidSize;
  oids.write(oid, own, "hex");
  for (let bucket = oids.readUInt32BE(own) % claims.length; ; bucket = (bucket + 1) % claims.length) {
    const rival = Atomics.compareExchange(claims, bucket, 0, slot + 1) - 1;
    if (rival < 0) return slot;
    if (oids.toString("hex", rival * oidSize, (rival + 1) * oidSize) === oid) return rival;
  }
}

/** One thread's way into an `OpenPack`. Objects gather in a block, which costs one system call. */
export class PackAppender {
  private block: Buffer = Buffer.allocUnsafeSlow(BLOCK_SIZE);
  private filled = 0;
  private waiting: { slot: number; at: number }[] = [];

  constructor(private readonly pack: OpenPack) {}

  /** Returns a promise only for a large blob, whose bytes must stay as they are until then. */
  add(slot: number, oid: ObjectId, blob: Uint8Array): Promise<void> | undefined {
    if (claim(this.pack, slot, oid) !== slot) return undefined;
    const { level, broken } = this.pack;
    const fail = (): undefined => void Atomics.store(broken, 0, 1);
    if (blob.length > QUICK_TO_COMPRESS)
      return compressInBackground(blob, level)
        .then((compressed) => this.append(slot, blob.length, compressed))
        .catch(fail);
    try {
      return void this.append(slot, blob.length, compress(blob, level));
    } catch {
      return fail();
    }
  }

  /** Must be called before the pack is finished. */
  flush(): void {
    const { descriptor, end, offsets, broken } = this.pack;
    const start = Number(Atomics.add(end, 0, BigInt(this.filled)));
    try {
      writeFully(descriptor, this.block.subarray(0, this.filled), start);
    } catch {
      broken[0] = 1;
    }
    for (const { slot, at } of this.waiting) offsets[slot] = start + at;
    this.waiting = [];
    this.filled = 0;
  }

  private append(slot: number, size: number, compressed: Buffer): void {
    const needed = LONGEST_ENTRY_HEADER + compressed.length;
    if (this.filled + needed > this.block.length) this.flush();
    if (needed > this.block.length) this.block = Buffer.allocUnsafeSlow(needed);
    const { block, filled: start } = this;
    let at = start;
    // The type and the size's low four bits, then seven bits a byte while the top bit says more follow.
    block[at] = (BLOB_TYPE << 4) | (size & 0x0f);
    for (let rest = size >>> 4; rest > 0; rest >>>= 7) {
      block[at++] |= 0x80;
      block[at] = rest & 0x7f;
    }
    block.set(compressed, at + 1);
    this.filled = at + 1 + compressed.length;
    this.pack.crcs[slot] = crc32(block.subarray(start, this.filled));
    this.waiting.push({ slot, at: start });
  }
}
