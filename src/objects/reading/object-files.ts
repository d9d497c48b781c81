import { existsSync, readdirSync } from "node:fs";
import { fileSource } from "../../base/byte-source.js";
import { type ByteString, osPath } from "../../base/bytes.js";
import { ioFailure, isMissing } from "../../base/errors.js";
import { touch } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import { Pack } from "./pack.js";
import { PackIndex } from "./pack-index.js";
import { ObjectDamage } from "./stored-object.js";

/** Where objects are, as plain data that a worker thread can be given. */
export interface StoreLocation {
  readonly directories: readonly ByteString[];
  readonly oidSize: number;
}

interface PackFile {
  /** Without ".pack". */
  readonly stem: ByteString;
  readonly pack: Pack;
  isFresh?: boolean;
}

function namesIn(directory: ByteString): ByteString[] {
  try {
    return existsSync(osPath(directory)) ? readdirSync(osPath(directory), "latin1") : [];
  } catch (error) {
    if (isMissing(error)) return [];
    throw ioFailure("unable to read", directory, error);
  }
}

/** A damaged or vanished index only hides its objects: they may exist elsewhere, or be written anew. */
function unlessUnusable<T>(look: () => T): T | undefined {
  try {
    return look();
  } catch (error) {
    if (error instanceof ObjectDamage || isMissing((error as Error).cause)) return undefined;
    throw error;
  }
}

/** Finds the file that holds an object. */
export class ObjectFiles {
  private knownPacks: PackFile[] | undefined;
  private readonly looseNames = new Map<string, ObjectId[]>();

  constructor(readonly location: StoreLocation) {}

  loosePath(oid: ObjectId): ByteString | undefined {
    const paths = this.location.directories.map(
      (directory) => `${directory}/${oid.slice(0, 2)}/${oid.slice(2)}`,
    );
    return paths.find((path) => existsSync(osPath(path)));
  }

  packed(oid: ObjectId): { file: PackFile; rank: number } | undefined {
    for (const file of this.packs) {
      const rank = unlessUnusable(() => file.pack.index.rankOf(oid)) ?? -1;
      if (rank >= 0) return { file, rank };
    }
    return undefined;
  }

  /** Whether the object exists and is now too recent for `git gc` to prune. If not, it must be written. */
  freshen(oid: ObjectId): boolean {
    const file = this.packed(oid)?.file;
    // A pack of unreachable objects keeps a time for each, which only a rewrite can change.
    if (file !== undefined)
      file.isFresh ??= !existsSync(osPath(`${file.stem}.mtimes`)) && touch(`${file.stem}.pack`);
    if (file?.isFresh) return true;
    const path = this.loosePath(oid);
    return path !== undefined && touch(path);
  }

  get packedCount(): number {
    return this.packs.reduce((sum, { pack }) => sum + pack.index.count, 0);
  }

  /** Among them are the names nearest to the hexadecimal `prefix`, and two that start with it if two do. */
  namesAround(prefix: string): ObjectId[] {
    const folder = prefix.slice(0, 2);
    const loose =
      this.looseNames.get(folder) ??
      this.location.directories.flatMap((directory) =>
        namesIn(`${directory}/${folder}`).map((name) => folder + name),
      );
    this.looseNames.set(folder, loose);
    return [
      ...loose,
      ...this.packs.flatMap(({ pack }) => unlessUnusable(() => pack.index.namesAround(prefix)) ?? []),
    ];
  }

  /** For when packs may have come or gone. */
  rescan(): void {
    this.knownPacks = undefined;
  }

  private get packs(): readonly PackFile[] {
    this.knownPacks ??= this.location.directories.flatMap((directory) => this.packsIn(`${directory}/pack`));
    return this.knownPacks;
  }

  private packsIn(folder: ByteString): PackFile[] {
    const { oidSize } = this.location;
    const names = new Set(namesIn(folder));
    return [...names].flatMap((name) => {
      if (!name.endsWith(".idx") || !names.has(name.replace(/idx$/, "pack"))) return [];
      const stem = `${folder}/${name.slice(0, -".idx".length)}`;
      const index = unlessUnusable(() => new PackIndex(fileSource(`${stem}.idx`), oidSize));
      return index ? [{ stem, pack: new Pack(index, fileSource(`${stem}.pack`), oidSize) }] : [];
    });
  }
}
