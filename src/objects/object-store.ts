import { type ByteSource, fileSource } from "../base/byte-source.js";
import { Failure, isMissing } from "../base/errors.js";
import type { HashAlgorithm, ObjectId } from "../base/hash.js";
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
    this.files = new ObjectFiles({ directories: objectDirectories(repository), oidSize: this.hash.size });
  }

  has(oid: ObjectId): boolean {
    return (
      oid === this.hash.emptyTreeId || (this.files.packed(oid) ?? this.files.loosePath(oid)) !== undefined
    );
  }

  read(oid: ObjectId): StoredObject {
    if (oid === this.hash.emptyTreeId) return { type: "tree", data: Buffer.alloc(0) };
    return this.access(oid, {
      loose: (source) => parseLooseObject(source(0, LARGEST_OBJECT)),
      packed: (pack, offset) => pack.read(offset),
    });
  }

  info(oid: ObjectId): ObjectInfo {
    if (oid === this.hash.emptyTreeId) return { type: "tree", size: 0 };
    return this.access(oid, {
      loose: (source) => looseObjectInfo(source(0, OPENING_BYTES)),
      packed: (pack, offset) => pack.info(offset),
    });
  }

  private access<T>(named: ObjectId, reader: Reader<T>): T {
    const oid = this.replacementOf(named);
    // `git gc` may be moving the object into a new pack at this moment, hence the second look.
    const found = this.tryToAccess(oid, reader) ?? this.tryToAccess(oid, reader);
    if (found !== undefined) return found;
    const isPartial = this.repository.config.entries.some(({ key }) =>
      /^remote\..*\.promisor$|^extensions\.partialclone$/.test(key),
    );
    const reasons = isPartial ? ["this is a partial clone, and tsgit does not fetch missing objects"] : [];
    throw new Failure("OBJECT_MISSING", `unable to read ${oid}`, { reasons });
  }

  private tryToAccess<T>(oid: ObjectId, reader: Reader<T>): T | undefined {
    try {
      const packed = this.files.packed(oid);
      if (packed !== undefined)
        return reader.packed(packed.file.pack, packed.file.pack.index.offsetAt(packed.rank));
      const path = this.files.loosePath(oid);
      if (path !== undefined) return reader.loose(fileSource(path));
    } catch (error) {
      if (error instanceof ObjectDamage) throw corruptObject(oid, error.message);
      if (error instanceof OversizedObject)
        throw new Failure("LIMIT_EXCEEDED", `object ${oid} is larger than 2 GiB, too large to read`);
      if (!isMissing((error as Error).cause)) throw error;
    }
    this.files.rescan();
    return undefined;
  }

  private replacementOf(named: ObjectId): ObjectId {
    const { repository } = this;
    if (this.replaced === undefined) {
      const isWanted =
        repository.context.env.GIT_NO_REPLACE_OBJECTS === undefined &&
        repository.config.boolean("core.usereplacerefs") !== false;
      this.replaced = isWanted ? replacements(repository) : new Map();
    }
    let oid = named;
    for (let step = 0; this.replaced.has(oid); step++) {
      if (step === LONGEST_REPLACEMENT_CHAIN)
        throw new Failure("LIMIT_EXCEEDED", `replace depth too high for object ${named}`);
      oid = this.replaced.get(oid) ?? oid;
    }
    return oid;
  }
}
