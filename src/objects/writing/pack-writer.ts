import { createHash } from "node:crypto";
import type { ByteString } from "../../base/bytes.js";
import { descriptorContent } from "../../base/content.js";
import { ioFailure, systemCode } from "../../base/errors.js";
import { writeFully } from "../../base/files.js";
import { digest } from "../../base/hash.js";
import type { Pacer } from "../../base/pacer.js";
import { sharedArray } from "../../base/shared-memory.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import { applySharedPermissions, flushInBackground, flushToDisk } from "../../repository/write-policy.js";
import { type OpenPack, PACK_HEADER_SIZE } from "./pack-appender.js";
import { ensureDirectory, type ObjectWriteSettings, READ_ONLY } from "./settings.js";
import type { NewObjects } from "./unreferenced-objects.js";

const INDEX_HEADER = Buffer.from("\xfftOc\0\0\0\x02", "latin1");
const FAN_OUT = 256;
/** From here on, an offset goes into the table of 64-bit ones. */
const LARGE_OFFSET = 2 ** 31;

function slotsByName({ oids, oidSize, offsets }: OpenPack): Uint32Array {
  const used = new Uint32Array(offsets.length).map((_, slot) => slot).filter((slot) => offsets[slot] > 0);
  const names = Buffer.from(oids.buffer);
  // Six bytes nearly always settle the order, and compare as one number.
  const keys = new Float64Array(offsets.length).map((_, slot) => names.readUIntBE(slot * oidSize, 6));
  const nameOf = (slot: number): Buffer => names.subarray(slot * oidSize, (slot + 1) * oidSize);
  return used.sort((left, right) => keys[left] - keys[right] || nameOf(left).compare(nameOf(right)));
}

/** Version 2 of the pack index, without its own checksum. */
function encodePackIndex(pack: OpenPack, slots: Uint32Array, packChecksum: Buffer): Buffer[] {
  const { oids, oidSize, offsets, crcs } = pack;
  const fanOut = Buffer.alloc(FAN_OUT * 4);
  const names = Buffer.alloc(slots.length * oidSize);
  const checksums = Buffer.alloc(slots.length * 4);
  const smallOffsets = Buffer.alloc(slots.length * 4);
  const largeOffsets: number[] = [];
  const counts = new Uint32Array(FAN_OUT);
  slots.forEach((slot, rank) => {
    counts[oids[slot * oidSize]]++;
    for (let at = 0; at < oidSize; at++) names[rank * oidSize + at] = oids[slot * oidSize + at];
    checksums.writeUInt32BE(crcs[slot], rank * 4);
    const offset = offsets[slot];
    smallOffsets.writeUInt32BE(
      offset < LARGE_OFFSET ? offset : LARGE_OFFSET + largeOffsets.push(offset) - 1,
      rank * 4,
    );
  });
  for (let byte = 0, total = 0; byte < FAN_OUT; byte++) {
    total += counts[byte];
    fanOut.writeUInt32BE(total, byte * 4);
  }
  const large = Buffer.alloc(largeOffsets.length * 8);
  for (const [rank, offset] of largeOffsets.entries()) large.writeBigUInt64BE(BigInt(offset), rank * 8);
  return [INDEX_HEADER, fanOut, names, checksums, smallOffsets, large, packChecksum];
}

/** Makes one pack of new blobs. Nothing is visible until `finish` renames the pack, and then its index. */
export class PackWriter {
  readonly pack: OpenPack;
  private readonly directory: ByteString;
  private readonly files: TemporaryFile[] = [];

  /** Undefined if no file can be created. That may not matter: every object may exist already. */
  static tryToStart(settings: ObjectWriteSettings, slots: number): PackWriter | undefined {
    try {
      return new PackWriter(settings, slots);
    } catch {
      return undefined;
    }
  }

  private constructor(
    private readonly settings: ObjectWriteSettings,
    slots: number,
  ) {
    this.directory = `${settings.directory}/pack`;
    const oidSize = settings.hash.size;
    this.pack = {
      descriptor: this.create("tmp_pack_").descriptor,
      oidSize,
      level: settings.level,
      end: sharedArray(BigInt64Array, 1).fill(BigInt(PACK_HEADER_SIZE)),
      broken: sharedArray(Int32Array, 1),
      claims: sharedArray(Int32Array, slots * 2),
      oids: sharedArray(Uint8Array, slots * oidSize),
      offsets: sharedArray(Float64Array, slots),
      crcs: sharedArray(Uint32Array, slots),
    };
  }

  /** False if the pack could not be put in place: `git prune` has taken its file, or another writer its name. */
  async finish(pacer: Pacer, newObjects: NewObjects): Promise<boolean> {
    const slots = slotsByName(this.pack);
    if (slots.length === 0) return true;
    const { hash, policy } = this.settings;
    try {
      const checksum = await this.seal(slots.length, pacer);
      const pieces = encodePackIndex(this.pack, slots, checksum);
      const indexFile = this.create("tmp_idx_");
      for (const piece of [...pieces, digest(hash, ...pieces)]) writeFully(indexFile.descriptor, piece);
      await flushInBackground(policy, "pack", this.pack.descriptor);
      flushToDisk(policy, "pack-metadata", indexFile.descriptor);
      const stem = `${this.directory}/pack-${checksum.toString("hex")}`;
      newObjects.keepPack(stem);
      for (const file of this.files) {
        applySharedPermissions(policy, file.path);
        file.renameTo(`${stem}.${file === indexFile ? "idx" : "pack"}`);
      }
      return true;
    } catch (error) {
      if (systemCode(error) === "ENOENT" || systemCode(error) === "EEXIST") return false;
      throw ioFailure("unable to write a pack in", this.directory, error);
    }
  }

  /** Removes whatever `finish` has not put in place. */
  discard(): void {
    for (const file of this.files) file.discard();
  }

  /** The checksum covers the count in the header, which is known only now, so the pack is read back. */
  private async seal(count: number, pacer: Pacer): Promise<Buffer> {
    const { descriptor } = this.pack;
    const size = Number(this.pack.end[0]);
    const header = Buffer.from("PACK\0\0\0\x02\0\0\0\0", "latin1");
    header.writeUInt32BE(count, 8);
    // On Windows, the threads' writes at given positions may have moved the descriptor's own.
    writeFully(descriptor, header, 0);
    const hasher = createHash(this.settings.hash.name);
    for (const chunk of descriptorContent(descriptor, size, this.files[0].path).chunks()) {
      hasher.update(chunk);
      if (pacer.due()) await pacer.pause();
    }
    const checksum = hasher.digest();
    writeFully(descriptor, checksum, size);
    return checksum;
  }

  private create(prefix: string): TemporaryFile {
    ensureDirectory(this.directory, this.settings.policy);
    const file = TemporaryFile.createUnique(`${this.directory}/${prefix}`, READ_ONLY);
    this.files.push(file);
    return file;
  }
}
