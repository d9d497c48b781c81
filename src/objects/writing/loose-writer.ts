import { createDeflate } from "node:zlib";
import type { ByteString } from "../../base/bytes.js";
import { type Content, contentBytes, STREAMING_THRESHOLD } from "../../base/content.js";
import { ioFailure } from "../../base/errors.js";
import { writeFully } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import type { Pacer } from "../../base/pacer.js";
import { TemporaryFile } from "../../base/temporary-files.js";
import { applySharedPermissions, flushToDisk } from "../../repository/write-policy.js";
import { hashBlobContent, hashObject, objectHeader, type WritableType } from "../object-id.js";
import { compress, ensureDirectory, type ObjectWriteSettings, READ_ONLY } from "./settings.js";

/** Writes each object to a temporary file and renames it, so that no reader ever sees half of one. */
export class LooseWriter {
  private readonly knownDirectories = new Set<ByteString>();

  /** `freshen` says whether the object exists already, and protects it from pruning if so. */
  constructor(
    readonly settings: ObjectWriteSettings,
    readonly freshen: (oid: ObjectId) => boolean,
  ) {}

  store(type: WritableType, bytes: Uint8Array): ObjectId {
    const oid = hashObject(this.settings.hash, type, bytes);
    if (this.freshen(oid)) return oid;
    const object = Buffer.concat([Buffer.from(objectHeader(type, bytes.length)), bytes]);
    let file: TemporaryFile | undefined;
    try {
      file = this.createIn(this.directoryFor(oid));
      writeFully(file.descriptor, compress(object, this.settings.level));
      return this.install(file, oid);
    } catch (error) {
      throw this.abandon(file, error);
    }
  }

  async storeBlob(content: Content, path: ByteString, pacer: Pacer): Promise<ObjectId> {
    if (content.size <= STREAMING_THRESHOLD) return this.store("blob", contentBytes(content, path));
    const oid = await hashBlobContent(this.settings.hash, content, pacer);
    if (this.freshen(oid)) return oid;
    let file: TemporaryFile | undefined;
    try {
      file = this.createIn(this.settings.directory);
      // The file may have changed since the first pass, so the object is named after what this one compresses.
      return this.install(file, await this.stream(content, file.descriptor, pacer));
    } catch (error) {
      throw this.abandon(file, error);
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

  private abandon(file: TemporaryFile | undefined, error: unknown): Error {
    file?.discard();
    return ioFailure("unable to write an object in", this.settings.directory, error);
  }
}
