import { type ByteString, toBuffer } from "../../base/bytes.js";
import { writeFully } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import type { Pacer } from "../../base/pacer.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import type { WritableType } from "../object-id.js";
import type { ObjectFiles } from "../reading/object-files.js";

export interface StoredFile {
  readonly oid: ObjectId;
  readonly path: ByteString;
}

export interface StoredBytes {
  readonly oid: ObjectId;
  readonly type: WritableType;
  readonly bytes: Buffer;
}

/** Lists the files of a bulk add. Those whose blob is in a pack are wanted only if a pack has gone. */
export type StoredBatch = (includesPacked: boolean) => Iterable<StoredFile>;

/**
 * The objects that an operation has written or found stored. Until the index names them, they are garbage to git:
 * `git repack -ad` deletes packs of them, and `git prune` loose ones.
 */
export class NewObjects {
  private readonly single: (StoredFile | StoredBytes)[] = [];
  private readonly batches: StoredBatch[] = [];
  private readonly keepFiles: TemporaryFile[] = [];

  add(object: StoredFile | StoredBytes): void {
    this.single.push(object);
  }

  addBatch(batch: StoredBatch): void {
    this.batches.push(batch);
  }

  /** Has `git repack` leave a pack alone until `release`. To be called before the pack appears. */
  keepPack(stem: ByteString): void {
    const file = TemporaryFile.create(`${stem}.keep`, 0o644);
    this.keepFiles.push(file);
    writeFully(file.descriptor, toBuffer(`tsgit ${process.pid}, until it has written the index\n`));
    file.close();
  }

  /** The objects that have been removed again, or set aside as garbage. */
  async findLost(store: () => ObjectFiles, pacer: Pacer): Promise<(StoredFile | StoredBytes)[]> {
    const lost: (StoredFile | StoredBytes)[] = [];
    if (this.single.length + this.batches.length === 0) return lost;
    const files = store();
    const hasLostPack = files.hasLostPack();
    // `git gc` may have moved loose objects into a new pack.
    files.rescan();
    for (const objects of [this.single, ...this.batches.map((batch) => batch(hasLostPack))]) {
      for (const object of objects) {
        if (!files.hasOutsideCruft(object.oid)) lost.push(object);
        if (pacer.due()) await pacer.pause();
      }
    }
    return lost;
  }

  release(): void {
    for (const file of this.keepFiles.splice(0)) file.discard();
  }
}
