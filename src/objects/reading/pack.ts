import type { ByteSource } from "../../base/byte-source.js";
import { applyDelta, deltaSizes } from "./delta.js";
import type { PackIndex } from "./pack-index.js";
import {
  inflateExactly,
  inflateOpening,
  ObjectDamage,
  type ObjectInfo,
  type ObjectType,
  OPENING_BYTES,
  type StoredObject,
} from "./stored-object.js";

const TYPES: readonly (ObjectType | undefined)[] = [undefined, "commit", "tree", "blob", "tag"];
const DELTA_BY_OFFSET = 6;
const DELTA_BY_NAME = 7;
const HEADER_SIZE = 12;
const LONGEST_HEADER = 64;
/** Git makes no chain longer than 4,095. */
const LONGEST_DELTA_CHAIN = 10_000;
const CACHED_BYTES = 32 << 20;

interface PackEntry {
  readonly offset: number;
  /** Of the delta, if it is one. */
  readonly size: number;
  readonly dataAt: number;
  /** Its type; or for a delta, where its base is. */
  readonly origin: ObjectType | number;
}

/** Reads the objects of one pack, by their offsets. */
export class Pack {
  /** Neighbouring trees are mostly deltas against the same few bases. */
  private readonly recent = new Map<number, StoredObject>();
  private recentBytes = 0;

  constructor(
    readonly index: PackIndex,
    private readonly source: ByteSource,
    private readonly oidSize: number,
  ) {}

  /** Git reads nothing from a pack whose header and checksum are not those that its index expects. */
  fitsIndex(size: number): boolean {
    const header = this.source(0, HEADER_SIZE);
    return (
      size >= HEADER_SIZE + this.oidSize &&
      /^PACK\0\0\0[\x02\x03]....$/s.test(header.toString("latin1")) &&
      header.readUInt32BE(8) === this.index.count &&
      this.source(size - this.oidSize, this.oidSize).equals(this.index.packChecksum())
    );
  }

  info(offset: number): ObjectInfo {
    const { deltas, base } = this.chainFrom(offset);
    const size =
      deltas.length === 0
        ? base.size
        : deltaSizes(inflateOpening(this.source(deltas[0].dataAt, OPENING_BYTES))).resultSize;
    return { type: base.origin as ObjectType, size };
  }

  read(offset: number): StoredObject {
    const { deltas, base } = this.chainFrom(offset, this.recent);
    // A walk reads each commit once, and a diff each blob. Keeping them all would cost more than reading them.
    if (deltas.length === 0 && (base.origin === "commit" || base.origin === "blob"))
      return this.recent.get(offset) ?? { type: base.origin, data: this.inflate(base) };
    let object =
      this.recent.get(base.offset) ?? this.remember(base, base.origin as ObjectType, this.inflate(base));
    for (const delta of deltas.reverse())
      object = this.remember(delta, object.type, applyDelta(object.data, this.inflate(delta)));
    return object;
  }

  /** The deltas on the way to a whole object, or to one that is `known`. */
  private chainFrom(
    offset: number,
    known?: ReadonlyMap<number, unknown>,
  ): { deltas: PackEntry[]; base: PackEntry } {
    const deltas: PackEntry[] = [];
    let entry = this.entryAt(offset);
    while (typeof entry.origin === "number" && !known?.has(entry.offset)) {
      if (deltas.push(entry) > LONGEST_DELTA_CHAIN)
        throw new ObjectDamage(`its chain of deltas is longer than ${LONGEST_DELTA_CHAIN}`);
      entry = this.entryAt(entry.origin);
    }
    return { deltas, base: entry };
  }

  private entryAt(offset: number): PackEntry {
    const header = this.source(offset, LONGEST_HEADER);
    let at = 0;
    const next = (): number => {
      if (at === header.length) throw new ObjectDamage("a pack entry is cut short");
      return header[at++];
    };
    const first = next();
    let size = first & 0x0f;
    for (let scale = 16; header[at - 1] & 0x80; scale *= 128) size += (next() & 0x7f) * scale;
    const kind = (first >> 4) & 7;
    let origin: ObjectType | number | undefined = TYPES[kind];
    if (kind === DELTA_BY_OFFSET) {
      let distance = next() & 0x7f;
      while (header[at - 1] & 0x80) distance = (distance + 1) * 128 + (next() & 0x7f);
      if (distance > 0 && distance < offset) origin = offset - distance;
    } else if (kind === DELTA_BY_NAME && at + this.oidSize <= header.length) {
      const rank = this.index.rankOf(header.toString("hex", at, at + this.oidSize));
      at += this.oidSize;
      if (rank >= 0) origin = this.index.offsetAt(rank);
    }
    if (origin === undefined || !Number.isSafeInteger(size))
      throw new ObjectDamage("a pack entry is invalid");
    return { offset, size, dataAt: offset + at, origin };
  }

  /** The pack does not say where compressed data ends, so more is read until it does. */
  private inflate({ dataAt, size }: PackEntry): Buffer {
    // Data that does not compress grows by a little.
    for (let length = Math.min(size + Math.ceil(size / 1024) + 128, 1 << 20); ; length *= 4) {
      const compressed = this.source(dataAt, length);
      const data = inflateExactly(compressed, size);
      if (data !== undefined) return data;
      if (compressed.length < length) throw new ObjectDamage("a pack is cut short");
    }
  }

  private remember({ offset }: PackEntry, type: ObjectType, data: Buffer): StoredObject {
    const object = { type, data };
    this.recent.set(offset, object);
    this.recentBytes += data.length;
    for (const [oldest, { data: forgotten }] of this.recent) {
      if (this.recentBytes <= CACHED_BYTES) break;
      this.recent.delete(oldest);
      this.recentBytes -= forgotten.length;
    }
    return object;
  }
}
