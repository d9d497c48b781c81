import { createReadStream } from "node:fs";
import { createInflate } from "node:zlib";
import { fileSource } from "../../base/byte-source.js";
import { type ByteString, osPath } from "../../base/bytes.js";
import { isSystemFault } from "../../base/errors.js";
import { statIfExists, touch } from "../../base/files.js";
import { type ObjectId, SHA1, SHA256 } from "../../base/hash.js";
import type { Pacer } from "../../base/pacer.js";
import { hashObject, objectHeader } from "../object-id.js";
import { parseLooseObject } from "../reading/loose-object.js";
import type { ObjectFiles } from "../reading/object-files.js";
import { isCruft, type PackFile } from "../reading/pack-list.js";
import { LARGEST_OBJECT, ObjectDamage, OversizedObject } from "../reading/stored-object.js";

/** A copy that git could not read is no copy. */
function isReadable(read: () => boolean): boolean {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof ObjectDamage || error instanceof OversizedObject) && isSystemFault(error))
      throw error;
    return false;
  }
}

async function inflatesTo(path: ByteString, size: number, pacer: Pacer): Promise<boolean> {
  const inflate = createInflate({ chunkSize: 1 << 18 });
  const file = createReadStream(osPath(path), { highWaterMark: 1 << 20 }).on("error", (error) =>
    inflate.destroy(error),
  );
  let inflated = 0;
  try {
    for await (const chunk of file.pipe(inflate)) {
      inflated += chunk.length;
      pacer.throwIfAborted();
    }
    return inflated === size;
  } catch {
    pacer.throwIfAborted();
    return false;
  } finally {
    file.destroy();
  }
}

/** Says whether an object need not be written: git can read a copy, and that is now too recent for `git gc` to prune. */
export class ExistingObjects {
  private readonly usablePacks = new WeakMap<PackFile, boolean>();

  /** Without `readsPacked`, an object in a pack that is whole is taken on trust, as git takes it. */
  constructor(
    private readonly files: ObjectFiles,
    private readonly readsPacked: boolean,
  ) {}

  /** Says where the copy is. Without the object's `bytes`, a loose blob is held against its name. */
  freshen(oid: ObjectId, bytes?: Uint8Array): "packed" | "loose" | undefined {
    if (this.freshenPacked(oid, this.readsPacked ? bytes : undefined)) return "packed";
    const holdsBytes = (path: ByteString): boolean =>
      isReadable(() => {
        const { data } = parseLooseObject(fileSource(path)(0, LARGEST_OBJECT));
        return bytes
          ? data.equals(bytes)
          : hashObject(oid.length === SHA1.size * 2 ? SHA1 : SHA256, "blob", data) === oid;
      });
    // Git gives up at the first loose copy, if that is damaged.
    const [path] = this.files.loosePaths(oid);
    return path !== undefined && holdsBytes(path) && touch(path) ? "loose" : undefined;
  }

  /** For a blob that is not held in memory. */
  async freshenLarge(oid: ObjectId, size: number, pacer: Pacer): Promise<boolean> {
    if (this.freshenPacked(oid, undefined)) return true;
    const [path] = this.files.loosePaths(oid);
    return (
      path !== undefined &&
      (await inflatesTo(path, objectHeader("blob", size).length + size, pacer)) &&
      touch(path)
    );
  }

  private freshenPacked(oid: ObjectId, expected: Uint8Array | undefined): boolean {
    for (const { file, rank } of this.files.packedCopies(oid)) {
      const { pack } = file;
      if (!this.isUsable(file)) continue;
      if (
        expected === undefined ||
        isReadable(() => pack.read(pack.index.offsetAt(rank)).data.equals(expected))
      )
        return true;
    }
    return false;
  }

  private isUsable(file: PackFile): boolean {
    const path = `${file.stem}.pack`;
    const isUsable =
      this.usablePacks.get(file) ??
      // A pack of unreachable objects keeps a time for each, which only a rewrite can change.
      (!isCruft(file) && isReadable(() => file.pack.fitsIndex(statIfExists(path)?.size ?? 0)) && touch(path));
    this.usablePacks.set(file, isUsable);
    return isUsable;
  }
}
