import type { ByteString } from "../base/bytes.js";
import type { HashAlgorithm, ObjectId } from "../base/hash.js";
import { MODE_AT, OID_AT, readStatData, SIZE_AT } from "../index-format/entry-layout.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { positionsOf } from "../index-format/find-entries.js";
import type { StoreLocation } from "../objects/reading/object-files.js";
import type { OpenPack } from "../objects/writing/pack-appender.js";
import type { ObjectWriteSettings } from "../objects/writing/settings.js";
import type { StoredBatch } from "../objects/writing/unreferenced-objects.js";
import { listOfPaths, type PathList, pathReader } from "./path-list.js";
import type { HashedFile } from "./regular-file.js";

/* Each file of a job has a number, its slot. `native/hash.c` knows the plans and the first two outcomes. */

/** A plan says what is asked for a file. */
export const LEAVE_OUT = 0;
export const HASH = 1;
/** The file's line endings are to be converted, which changes nothing unless it holds a CR. */
export const HASH_UNLESS_CR = 2;

/** An outcome says what became of a file. With any but this one, the slot has its record. */
export const NOT_HASHED = 0;
/** If the blob is stored, it is loose. */
export const HASHED = 1;
export const IN_OLD_PACK = 2;
export const IN_NEW_PACK = 3;

/** From this many files on, one pack is much cheaper than a loose object for each. */
export const FILES_FOR_A_PACK = 1000;

export interface HashJob {
  readonly workTree: ByteString;
  readonly hash: HashAlgorithm;
  readonly paths: PathList;
  /** The size that each file is expected to have. */
  readonly sizes: Uint32Array | undefined;
  readonly plans: Uint8Array;
  /** One number: how many of the plans are made. */
  readonly plannedCount: Int32Array;
  readonly outcomes: Uint8Array;
  /** For each slot, the stat data, mode and object name, laid out as in an index entry. */
  readonly records: Uint8Array;
  /** No `lstat` has yet shown the paths to be regular files. */
  readonly checksType: boolean;
  readonly wantsStat: boolean;
  readonly storage?: Storage;
}

export interface Storage {
  readonly settings: ObjectWriteSettings;
  readonly location: StoreLocation;
  readonly pack: OpenPack | undefined;
}

/** Results by slot, which stay arrays until one is asked for. Undefined for a file that is left to `hashFile`. */
export class BulkHashes {
  private readonly records: Buffer;
  private readonly view: DataView;
  private readonly recordSize: number;

  constructor(private readonly job: HashJob) {
    this.records = Buffer.from(job.records.buffer);
    this.view = new DataView(job.records.buffer);
    this.recordSize = OID_AT + job.hash.size;
  }

  /** Whether the file's blob is the entry's. */
  matches(slot: number, { view, offsets }: EntryTable, position: number): boolean | undefined {
    if (this.job.outcomes[slot] === NOT_HASHED) return undefined;
    for (let at = OID_AT; at < this.recordSize; at += 4) {
      if (this.view.getUint32(slot * this.recordSize + at) !== view.getUint32(offsets[position] + at))
        return false;
    }
    return true;
  }

  /** The blobs that are in no new pack, copied so that the arrays need not be kept for a few of them. */
  storedElsewhere(): StoredBatch {
    const { outcomes, paths, hash } = this.job;
    const pathAt = pathReader(paths);
    const [loose, packed] = [HASHED, IN_OLD_PACK].map((outcome) => {
      const chosen = positionsOf(outcomes, outcome);
      const oids = Buffer.allocUnsafe(chosen.length * hash.size);
      for (const [rank, slot] of chosen.entries())
        this.records.copy(
          oids,
          rank * hash.size,
          slot * this.recordSize + OID_AT,
          (slot + 1) * this.recordSize,
        );
      return { oids, paths: listOfPaths(chosen.map(pathAt)) };
    });
    return batchOf(loose, packed, hash.size);
  }

  oid(slot: number): ObjectId {
    return this.records.toString("hex", slot * this.recordSize + OID_AT, (slot + 1) * this.recordSize);
  }

  /** As the index would cache it. */
  size(slot: number): number {
    return this.view.getUint32(slot * this.recordSize + SIZE_AT);
  }

  /** Only if the request wanted stat data. */
  file(slot: number): HashedFile | undefined {
    const at = slot * this.recordSize;
    if (this.job.outcomes[slot] === NOT_HASHED) return undefined;
    return {
      oid: this.oid(slot),
      mode: this.view.getUint32(at + MODE_AT),
      stat: readStatData(this.view, at),
    };
  }
}

interface Blobs {
  readonly oids: Buffer;
  readonly paths: PathList;
}

function batchOf(loose: Blobs, packed: Blobs, oidSize: number): StoredBatch {
  return function* (includesPacked) {
    for (const { oids, paths } of includesPacked ? [loose, packed] : [loose]) {
      const pathAt = pathReader(paths);
      for (let rank = 0; rank < paths.starts.length; rank++)
        yield { path: pathAt(rank), oid: oids.toString("hex", rank * oidSize, (rank + 1) * oidSize) };
    }
  };
}
