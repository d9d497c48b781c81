import { createDeflate } from "node:zlib";
import type { ByteString } from "../../base/bytes.js";
import { bufferContent, type Content, contentBytes, STREAMING_THRESHOLD } from "../../base/content.js";
import { ioFailure, systemCode } from "../../base/errors.js";
import { writeFully } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import type { Pacer } from "../../base/pacer.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import { applySharedPermissions, flushToDisk } from "../../repository/write-policy.js";
import { hashBlobContent, hashObject, objectHeader, type WritableType } from "../object-id.js";
import { compress, compressInBackground, QUICK_TO_COMPRESS } from "./compress.js";
import type { ExistingObjects } from "./existing-objects.js";
import { ensureDirectory, type ObjectWriteSettings, READ_ONLY } from "./settings.js";

/** `git gc` removes empty folders, and `git prune` temporary files too, at any moment. */
const ATTEMPTS = 5;

/** Writes each object to a temporary file and renames it, so that no reader ever sees half of one. */
export class LooseWriter {
  private readonly knownDirectories = new Set<ByteString>();

  constructor(
    readonly settings: ObjectWriteSettings,
    readonly existing: ExistingObjects,
  ) {}

  /** Holds up the thread for as long as compressing takes. */
  store(type: WritableType, bytes: Uint8Array): ObjectId {
    const oid = hashObject(this.settings.hash, type, bytes);
    if (this.existing.freshen(oid, bytes)) return oid;
    return this.write(oid, compress(wholeObject(type, bytes), this.settings.level));
  }

  async storeBlob(content: Content, path: ByteString, pacer: Pacer): Promise<ObjectId> {
    if (content.size > STREAMING_THRESHOLD) return this.storeLarge(content, pacer);
    const bytes = await contentBytes(content, path, pacer);
    if (bytes.length <= QUICK_TO_COMPRESS) return this.store("blob", bytes);
    const oid = await hashBlobContent(this.settings.hash, bufferContent(bytes), pacer);
    if (this.existing.freshen(oid, bytes)) return oid;
    return this.write(oid, await compressInBackground(wholeObject("blob", bytes), this.settings.level));
  }

  private write(oid: ObjectId, compressed: Buffer): ObjectId {
    for (let attempt = 1; ; attempt++) {
      let file: TemporaryFile | undefined;
      try {
        file = this.createIn(this.directoryFor(oid));
        writeFully(file.descriptor, compressed);
        return this.install(file, oid);
      } catch (error) {
        this.abandon(file, error, attempt);
      }
    }
  }

  private async storeLarge(content: Content, pacer: Pacer): Promise<ObjectId> {
    const oid = await hashBlobContent(this.settings.hash, content, pacer);
    if (await this.existing.freshenLarge(oid, content.size, pacer)) return oid;
    for (let attempt = 1; ; attempt++) {
      let file: TemporaryFile | undefined;
      try {
        file = this.createIn(this.settings.directory);
        // The file may have changed since the first pass, so the object is named after what this one compresses.
        return this.install(file, await this.stream(content, file.descriptor, pacer));
      } catch (error) {
        this.abandon(file, error, attempt);
      }
    }
  }

  private async stream(content: Content, descriptor: number, pacer: Pacer): Promise<ObjectId> {
    const deflate = createDeflate({ level: this.settings.level, chunkSize: 1 << 18 });
    const drained = new Promise<void>((resolve, reject) => deflate.once("end", resolve).on("error", reject));
    let failed: (error: unknown) => void = () => {};
    drained.catch((error) => failed(error));
    deflate.on("data", (compressed: Buffer) => {
      try {
        writeFully(descriptor, compressed);
      } catch (error) {
        deflate.destroy(error as Error);
      }
    });
    const feed = (bytes: Buffer): Promise<void> =>
      new Promise((resolve, reject) => {
        failed = reject;
        deflate.write(bytes, (error) => (error ? reject(deflate.errored ?? error) : resolve()));
      });
    try {
      const oid = await hashBlobContent(this.settings.hash, content, pacer, feed);
      deflate.end();
      await drained;
      return oid;
    } finally {
      deflate.removeAllListeners("data").destroy();
    }
  }

  private directoryFor(oid: ObjectId): ByteString {
    const directory = `${this.settings.directory}/${oid.slice(0, 2)}`;
    if (!this.knownDirectories.has(directory)) ensureDirectory(directory, this.settings.policy);
    this.knownDirectories.add(directory);
    return directory;
  }

  /** `git gc` knows this prefix, and removes what a killed process leaves. */
  private createIn(directory: ByteString): TemporaryFile {
    return TemporaryFile.createUnique(`${directory}/tmp_obj_`, READ_ONLY);
  }

  private install(file: TemporaryFile, oid: ObjectId): ObjectId {
    flushToDisk(this.settings.policy, "loose-object", file.descriptor);
    applySharedPermissions(this.settings.policy, file.path);
    file.renameTo(`${this.directoryFor(oid)}/${oid.slice(2)}`);
    return oid;
  }

  /** Returns only if another attempt is worth making. */
  private abandon(file: TemporaryFile | undefined, error: unknown, attempt: number): void {
    file?.discard();
    this.knownDirectories.clear();
    if (systemCode(error) !== "ENOENT" || attempt === ATTEMPTS)
      throw ioFailure("unable to write an object in", this.settings.directory, error);
  }
}

function wholeObject(type: WritableType, bytes: Uint8Array): Buffer {
  return Buffer.concat([Buffer.from(objectHeader(type, bytes.length)), bytes]);
}
