import type { ByteSource } from "../../base/byte-source.js";
import type { ObjectId } from "../../base/hash.js";
import { ObjectDamage } from "./stored-object.js";

const SIGNATURE = 0xff744f63;
const FAN_OUT_SIZE = 256 * 4;
const LARGE_OFFSET = 2 ** 31;

export const firstByteOf = (prefix: string): number => Number.parseInt(prefix.slice(0, 2), 16);

/** A pack's `.idx` file, version 1 or 2. The names are read in 256 parts, each when first needed. */
export class PackIndex {
  readonly count: number;
  /** For each byte, how many names start with it or with a smaller one. */
  private readonly fanOut = new Uint32Array(256);
  /** Version 1 has no header, and puts each offset ahead of its name. */
  private readonly isOld: boolean;
  private readonly namesAt: number;
  private readonly stride: number;
  private readonly parts: (Buffer | undefined)[] = [];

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
    const table = new DataView(opening.buffer, opening.byteOffset + (this.isOld ? 0 : 8));
    let count = 0;
    for (let byte = 0; byte < 256; byte++) {
      const next = table.getUint32(byte * 4);
      if (next < count) throw new ObjectDamage("a pack index is out of order");
      count = next;
      this.fanOut[byte] = next;
    }
    this.count = count;
  }

  /** Reads nothing, and rules out most small packs. */
  hasNamesFrom(firstByte: number): boolean {
    return this.fanOut[firstByte] > this.countBelow(firstByte);
  }

  /** The object's place in the order of names, or -1. */
  rankOf(oid: ObjectId): number {
    const firstByte = firstByteOf(oid);
    const rank = this.search(firstByte, oid);
    return this.nameAt(firstByte, rank) === oid ? rank : -1;
  }

  /** The names nearest to the hexadecimal `prefix`, of two digits or more: one before it, and two from it on. */
  namesAround(prefix: string): ObjectId[] {
    const firstByte = firstByteOf(prefix);
    const rank = this.search(firstByte, prefix);
    return [rank - 1, rank, rank + 1].flatMap((near) => this.nameAt(firstByte, near) ?? []);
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
    const start = this.countBelow(firstByte);
    const count = this.countBelow(firstByte + 1) - start;
    this.parts[firstByte] ??= this.read(this.namesAt + start * this.stride, count * this.stride);
    return this.parts[firstByte];
  }

  /** Undefined unless the name at `rank` has this first byte. */
  private nameAt(firstByte: number, rank: number): ObjectId | undefined {
    const names = this.namesFrom(firstByte);
    const at = (rank - this.countBelow(firstByte)) * this.stride;
    return at >= 0 && at < names.length ? names.toString("hex", at, at + this.oidSize) : undefined;
  }

  /** The rank of the first name that does not come before `prefix`. */
  private search(firstByte: number, prefix: string): number {
    const names = this.namesFrom(firstByte);
    const start = this.countBelow(firstByte);
    // The next three bytes nearly always settle the order, and compare as one small number.
    const key = Number.parseInt(prefix.slice(2, 8).padEnd(6, "0"), 16);
    let low = start;
    for (let high = this.countBelow(firstByte + 1); low < high; ) {
      const middle = (low + high) >>> 1;
      const at = (middle - start) * this.stride;
      const found = (names[at + 1] << 16) | (names[at + 2] << 8) | names[at + 3];
      if (found < key || (found === key && (this.nameAt(firstByte, middle) ?? "") < prefix)) low = middle + 1;
      else high = middle;
    }
    return low;
  }

  private countBelow(firstByte: number): number {
    return firstByte === 0 ? 0 : this.fanOut[firstByte - 1];
  }

  private read(position: number, length: number): Buffer {
    const bytes = this.source(position, length);
    if (bytes.length < length) throw new ObjectDamage("a pack index is cut short");
    return bytes;
  }
}
