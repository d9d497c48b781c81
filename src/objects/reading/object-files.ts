import { readdirSync } from "node:fs";
import { fileSource } from "../../base/byte-source.js";
import { type ByteString, osPath } from "../../base/bytes.js";
import { ioFailure, isMissing } from "../../base/errors.js";
import { exists } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import { Pack } from "./pack.js";
import { PackIndex } from "./pack-index.js";
import { ObjectDamage } from "./stored-object.js";

/** Where objects are, as plain data that a worker thread can be given. */
export interface StoreLocation {
  readonly directories: readonly ByteString[];
  readonly oidSize: number;
  /** The packs to start with, without ".pack", if they are not to be looked for. */
  readonly packs?: readonly ByteString[];
}

export interface PackFile {
  /** Without ".pack". */
  readonly stem: ByteString;
  readonly pack: Pack;
}

export function isCruft({ stem }: PackFile): boolean {
  return exists(`${stem}.mtimes`);
}

function namesIn(directory: ByteString): ByteString[] {
  try {
    return exists(directory) ? readdirSync(osPath(directory), "latin1") : [];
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
  private readonly packsEverSeen = new Set<ByteString>();
  private readonly looseNames = new Map<string, ObjectId[]>();

  constructor(private readonly location: StoreLocation) {
    this.knownPacks = location.packs?.flatMap((stem) => this.open(stem) ?? []);
  }

  /** For a worker thread, which will then rely on no pack that this thread has not seen. */
  snapshot(): StoreLocation {
    return { ...this.location, packs: this.packs.map(({ stem }) => stem) };
  }

  loosePaths(oid: ObjectId): ByteString[] {
    return this.location.directories
      .map((directory) => `${directory}/${oid.slice(0, 2)}/${oid.slice(2)}`)
      .filter(exists);
  }

  *packedCopies(oid: ObjectId): Generator<{ file: PackFile; rank: number }> {
    for (const file of this.packs) {
      const rank = unlessUnusable(() => file.pack.index.rankOf(oid)) ?? -1;
      if (rank >= 0) yield { file, rank };
    }
  }

  has(oid: ObjectId): boolean {
    return !this.packedCopies(oid).next().done || this.loosePaths(oid).length > 0;
  }

  /** A cruft pack does not count: it holds what git has found unreachable, and `git repack -ad` drops it whole. */
  hasOutsideCruft(oid: ObjectId): boolean {
    return this.loosePaths(oid).length > 0 || [...this.packedCopies(oid)].some(({ file }) => !isCruft(file));
  }

  /** Whether a pack that was here has been removed since. */
  hasLostPack(): boolean {
    return [...this.packsEverSeen].some((stem) => !exists(`${stem}.pack`));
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
    const names = new Set(namesIn(folder));
    return [...names]
      .filter((name) => name.endsWith(".idx") && names.has(name.replace(/idx$/, "pack")))
      .flatMap((name) => this.open(`${folder}/${name.slice(0, -".idx".length)}`) ?? []);
  }

  private open(stem: ByteString): PackFile | undefined {
    const { oidSize } = this.location;
    this.packsEverSeen.add(stem);
    const index = unlessUnusable(() => new PackIndex(fileSource(`${stem}.idx`), oidSize));
    return index && { stem, pack: new Pack(index, fileSource(`${stem}.pack`), oidSize) };
  }
}
