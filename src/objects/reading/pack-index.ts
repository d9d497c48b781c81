import type { ByteSource } from "../../base/byte-source.js";
import type { ObjectId } from "../../base/hash.js";
import { ObjectDamage } from "./stored-object.js";

const SIGNATURE = 0xff744f63;
const FAN_OUT_SIZE = 256 * 4;
const LARGE_OFFSET = 2 ** 31;

/** The first four bytes of a name, or of two digits or more. They nearly always settle the order. */
export interface SearchKey {
  readonly firstByte: number;
  /** The next three, which compare as one small number. */
  readonly rest: number;
}

export function searchKeyOf(prefix: string): SearchKey {
  const bytes = Number.parseInt(prefix.slice(0, 8).padEnd(8, "0"), 16);
  return { firstByte: bytes >>> 24, rest: bytes & 0xffffff };
}

/** A pack's `.idx` file, version 1 or 2. The names are read in 256 parts, each when first needed. */
export class PackIndex {
  readonly count: number;
  /** The bytes that some name starts with. A small pack has few, and need not be asked for other names. */
  readonly firstBytes: number[] = [];
  /** For each byte, how many names start with it or with a smaller one. */
  private readonly fanOut: DataView;
  /** Version 1 has no header, and puts each offset ahead of its name. */
  private readonly isOld: boolean;
  private readonly namesAt: number;
  private readonly stride: number;
  private readonly parts = new Map<number, Buffer>();

  constructor(
    private readonly source: ByteSource,
    private readonly oidSize: number,
  ) {
    const opening = this.read(0, 8 + FAN_OUT_SIZE);
    this.isOld = opening.readUInt32BE(0) !== SIGNATURE;
    if (!this.isOld && opening.readUInt32BE(4) !== 2)
      throw new ObjectDamage("a pack index has an unknown version");
    this.namesAt = FAN_OUT_SIZE + (this.isOld ? 4 : 8);
    this.stride = oidSize + (this.isOld ? 4 : 0);
    this.fanOut = new DataView(opening.buffer, opening.byteOffset + (this.isOld ? 0 : 8), FAN_OUT_SIZE);
    let count = 0;
    for (let byte = 0; byte < 256; byte++) {
      const next = this.fanOut.getUint32(byte * 4);
      if (next === count) continue;
      if (next < count) throw new ObjectDamage("a pack index is out of order");
      this.firstBytes.push(byte);
      count = next;
    }
    this.count = count;
  }

  /** The object's place in the order of names, or -1. */
  rankOf(oid: ObjectId, key: SearchKey = searchKeyOf(oid)): number {
    const rank = this.search(key, oid);
    return this.restAt(key.firstByte, rank) === key.rest && this.nameAt(key.firstByte, rank) === oid
      ? rank
      : -1;
  }

  /** Of the names that share four digits with the hexadecimal `prefix`, one before it and two from it on. */
  namesAround(prefix: string, key: SearchKey): ObjectId[] {
    const { firstByte, rest } = key;
    const rank = this.search(key, prefix);
    const names: ObjectId[] = [];
    for (let near = rank - 1; near <= rank + 1; near++)
      if (this.restAt(firstByte, near) >> 16 === rest >> 16) names.push(this.nameAt(firstByte, near));
    return names;
  }

  offsetAt(rank: number): number {
    if (this.isOld) return this.read(FAN_OUT_SIZE + rank * this.stride, 4).readUInt32BE();
    const offsetsAt = this.namesAt + this.count * (this.oidSize + 4);
    const offset = this.read(offsetsAt + rank * 4, 4).readUInt32BE();
    if (offset < LARGE_OFFSET) return offset;
    const large = Number(
      this.read(offsetsAt + this.count * 4 + (offset - LARGE_OFFSET) * 8, 8).readBigUInt64BE(),
    );
    if (!Number.isSafeInteger(large)) throw new ObjectDamage("a pack index has an impossible offset");
    return large;
  }

  /** The checksum that ends the pack, if the index is whole. */
  packChecksum(): Buffer {
    const tablesEnd = this.isOld
      ? FAN_OUT_SIZE + this.count * this.stride
      : this.namesAt + this.count * (this.oidSize + 8);
    // Up to one 64-bit offset for each object comes first, and the index's own checksum last.
    const rest = this.source(tablesEnd, this.count * 8 + 2 * this.oidSize + 1);
    if (rest.length < 2 * this.oidSize || (rest.length - 2 * this.oidSize) % 8 !== 0)
      throw new ObjectDamage("a pack index has the wrong size");
    return rest.subarray(-2 * this.oidSize, -this.oidSize);
  }

  private namesFrom(firstByte: number): Buffer {
    let names = this.parts.get(firstByte);
    if (names === undefined) {
      const start = this.countBelow(firstByte);
      names = this.read(
        this.namesAt + start * this.stride,
        (this.countBelow(firstByte + 1) - start) * this.stride,
      );
      this.parts.set(firstByte, names);
    }
    return names;
  }

  /** As in a `SearchKey`. -1 unless the name at `rank` has this first byte. */
  private restAt(firstByte: number, rank: number): number {
    const start = this.countBelow(firstByte);
    if (rank < start || rank >= this.countBelow(firstByte + 1)) return -1;
    const names = this.namesFrom(firstByte);
    const at = (rank - start) * this.stride;
    return (names[at + 1] << 16) | (names[at + 2] << 8) | names[at + 3];
  }

  private nameAt(firstByte: number, rank: number): ObjectId {
    const at = (rank - this.countBelow(firstByte)) * this.stride;
    return this.namesFrom(firstByte).toString("hex", at, at + this.oidSize);
  }

  /** The rank of the first name that does not come before `prefix`. */
  private search({ firstByte, rest }: SearchKey, prefix: string): number {
    const names = this.namesFrom(firstByte);
    const start = this.countBelow(firstByte);
    let low = start;
    for (let high = this.countBelow(firstByte + 1); low < high; ) {
      const middle = (low + high) >>> 1;
      const at = (middle - start) * this.stride;
      const found = (names[at + 1] << 16) | (names[at + 2] << 8) | names[at + 3];
      if (found < rest || (found === rest && this.nameAt(firstByte, middle) < prefix)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private countBelow(firstByte: number): number {
    return firstByte === 0 ? 0 : this.fanOut.getUint32((firstByte - 1) * 4);
  }

  private read(position: number, length: number): Buffer {
    const bytes = this.source(position, length);
    if (bytes.length < length) throw new ObjectDamage("a pack index is cut short");
    return bytes;
  }
}
