import { type ByteSource, fileSource } from "../base/byte-source.js";
import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { HashAlgorithm, ObjectId } from "../base/hash.js";
import { tooLarge } from "../base/whole-file.js";
import { replacements } from "../repository/refs/resolve.js";
import type { Repository } from "../repository/repository.js";
import { objectDirectories } from "./reading/alternates.js";
import { looseObjectInfo, parseLooseObject } from "./reading/loose-object.js";
import { ObjectFiles } from "./reading/object-files.js";
import type { Pack } from "./reading/pack.js";
import {
  LARGEST_OBJECT,
  ObjectDamage,
  type ObjectInfo,
  OPENING_BYTES,
  OversizedObject,
  type StoredObject,
} from "./reading/stored-object.js";

const LONGEST_REPLACEMENT_CHAIN = 5;

interface Reader<T> {
  readonly loose: (source: ByteSource) => T;
  readonly packed: (pack: Pack, offset: number) => T;
}

export function corruptObject(oid: ObjectId, problem: string): Failure {
  return new Failure("OBJECT_CORRUPT", `object ${oid} is corrupt: ${problem}`);
}

/** Reads a repository's objects, loose or packed, its own or borrowed. */
export class ObjectStore {
  readonly files: ObjectFiles;
  readonly hash: HashAlgorithm;
  private replaced: ReadonlyMap<ObjectId, ObjectId> | undefined;

  constructor(private readonly repository: Repository) {
    this.hash = repository.hash;
    this.files = new ObjectFiles(
      { ...objectDirectories(repository, repository.context.warn), oidSize: this.hash.size },
      // Once is enough for each warning.
      () => objectDirectories(repository, () => {}),
    );
  }

  get isPartialClone(): boolean {
    return this.repository.config.entries.some(({ key }) =>
      /^remote\..*\.promisor$|^extensions\.partialclone$/.test(key),
    );
  }

  /** What is read in place of which object: see git-replace(1). */
  get replacements(): ReadonlyMap<ObjectId, ObjectId> {
    const { repository } = this;
    const { env } = repository.context;
    this.replaced ??=
      env.GIT_NO_REPLACE_OBJECTS === undefined && repository.config.boolean("core.usereplacerefs") !== false
        ? replacements(repository, env.GIT_REPLACE_REF_BASE)
        : new Map();
    return this.replaced;
  }

  /** Where that cannot be told, as beside a pack that cannot be read, it is a failure. */
  has(oid: ObjectId): boolean {
    return oid === this.hash.emptyTreeId || this.files.has(oid);
  }

  /** `path` is the file that has this content, to be named if it is missing. */
  read(oid: ObjectId, path?: ByteString): StoredObject {
    if (oid === this.hash.emptyTreeId) return { type: "tree", data: Buffer.alloc(0) };
    return this.access(oid, path, {
      loose: (source) => parseLooseObject(source(0, LARGEST_OBJECT)),
      packed: (pack, offset) => pack.read(offset),
    });
  }

  /** An intent-to-add entry names the empty blob, which need not have been stored. */
  readBlob(oid: ObjectId, largest?: number): Buffer {
    if (oid === this.hash.emptyBlobId) return Buffer.alloc(0);
    if (largest !== undefined && this.info(oid).size > largest) throw tooLarge(`object ${oid}`, largest);
    const { type, data } = this.read(oid);
    if (type !== "blob") throw new Failure("INVALID_ARGUMENT", `object ${oid} is a ${type}, not a blob`);
    return data;
  }

  info(oid: ObjectId, path?: ByteString): ObjectInfo {
    if (oid === this.hash.emptyTreeId) return { type: "tree", size: 0 };
    return this.access(oid, path, {
      loose: (source) => looseObjectInfo(source(0, OPENING_BYTES)),
      packed: (pack, offset) => pack.info(offset),
    });
  }

  private access<T>(named: ObjectId, path: ByteString | undefined, reader: Reader<T>): T {
    const oid = this.replacementOf(named);
    const found = this.files.search(() => this.tryToAccess(oid, reader));
    if (found !== undefined) return found;
    const reasons = [
      ...(this.isPartialClone ? ["this is a partial clone, and tsgit does not fetch missing objects"] : []),
      ...(path === undefined ? [] : [`the stored content of '${path}' is missing`]),
    ];
    throw new Failure("OBJECT_MISSING", `unable to read ${oid}`, { path, reasons });
  }

  /** A copy that is damaged or cannot be read is passed over if there is another. */
  private tryToAccess<T>(oid: ObjectId, reader: Reader<T>): T | undefined {
    let damage: Failure | undefined;
    for (const { read, stem } of this.copiesOf(oid, reader)) {
      try {
        return read();
      } catch (error) {
        if (error instanceof OversizedObject)
          throw new Failure("LIMIT_EXCEEDED", `object ${oid} is larger than 2 GiB, too large to read`);
        if (error instanceof ObjectDamage) damage ??= corruptObject(oid, error.message);
        else this.files.failedReads.note(error, stem);
      }
    }
    if (damage !== undefined) throw damage;
    return undefined;
  }

  private *copiesOf<T>(oid: ObjectId, reader: Reader<T>): Iterable<{ read: () => T; stem?: ByteString }> {
    for (const { file, rank } of this.files.packedCopies(oid))
      yield { read: () => reader.packed(file.pack, file.pack.index.offsetAt(rank)), stem: file.stem };
    for (const path of this.files.loosePaths(oid)) yield { read: () => reader.loose(fileSource(path)) };
  }

  private replacementOf(named: ObjectId): ObjectId {
    const replaced = this.replacements;
    let oid = named;
    for (let step = 0; replaced.has(oid); step++) {
      if (step === LONGEST_REPLACEMENT_CHAIN)
        throw new Failure("LIMIT_EXCEEDED", `replace depth too high for object ${named}`);
      oid = replaced.get(oid) ?? oid;
    }
    return oid;
  }
}
