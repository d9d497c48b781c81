import { readdirSync } from "node:fs";
import { fileSource } from "../../base/byte-source.js";
import { type ByteString, osPath } from "../../base/bytes.js";
import { Failure, ioFailure, isMissing, isSystemFault } from "../../base/errors.js";
import { exists, lstatIfExists, statIfExists } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import type { ObjectDirectories } from "./alternates.js";
import { Pack } from "./pack.js";
import { PackIndex, type SearchKey, searchKeyOf } from "./pack-index.js";
import { ObjectDamage } from "./stored-object.js";

/** A search starts again only if the packs have changed while it ran, so chance does not reach this. */
const MOST_SEARCHES = 100;

/** Where objects are, as plain data that a worker thread can be given. */
export interface StoreLocation extends ObjectDirectories {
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
    return statIfExists(directory) ? readdirSync(osPath(directory), "latin1") : [];
  } catch (error) {
    if (isMissing(error)) return [];
    throw ioFailure("unable to read", directory, error);
  }
}

function packsIn(folder: ByteString): ByteString[] {
  const names = new Set(namesIn(folder));
  return [...names]
    .filter((name) => name.endsWith(".idx"))
    .map((name) => name.slice(0, -".idx".length))
    .filter((name) => names.has(`${name}.pack`))
    .map((name) => `${folder}/${name}`);
}

/**
 * Finds the file that holds an object.
 *
 * What is found is there, but one miss proves nothing: `git repack` may have just moved the object to a pack that is
 * not listed yet, or it may lie in a file that cannot be read. That is good enough for a writer, which then stores
 * another copy. Whoever takes a miss to mean that there is no such object goes through `search`.
 */
export class ObjectFiles {
  private location: ObjectDirectories;
  private readonly oidSize: number;
  private knownPacks: readonly PackFile[] | undefined;
  /** The packs that have a name with each first byte, and how many objects all have. */
  private readonly packsByFirstByte = new Map<number, PackFile[]>();
  private countInPacks = 0;
  /** The directories and the packs as last listed, also those that could not be opened. */
  private listed: ReadonlySet<ByteString> = new Set();
  /** When the folders of packs had last changed, as seen just before that listing. */
  private listedAt: string | undefined;
  private readonly packsEverSeen = new Set<ByteString>();
  private readonly looseNames = new Map<string, ObjectId[]>();
  /** Whether a listed pack has turned out to be gone. */
  private isOutdated = false;
  /** The first thing that could not be read in that listing, and in the current search. */
  private listingObstacle: Failure | undefined;
  private obstacle: Failure | undefined;

  /** `findDirectories` is for when the list of alternates may have changed. */
  constructor(
    location: StoreLocation,
    private readonly findDirectories: () => ObjectDirectories = () => location,
  ) {
    this.location = location;
    this.oidSize = location.oidSize;
    if (location.packs !== undefined) this.openPacks(location.packs);
  }

  /** The repository's own first. */
  get directories(): readonly ByteString[] {
    return this.location.directories;
  }

  /** For a worker thread, which will then rely on no pack that this thread has not seen. */
  snapshot(): StoreLocation {
    return {
      directories: this.directories,
      oidSize: this.oidSize,
      packs: this.packs.map(({ stem }) => stem),
    };
  }

  /**
   * Repeats `look` until it finds something, or the packs are the same after it as before it. Git stores an object's
   * new copy before it removes the old one, so a move cannot have hidden the object then. A miss is a failure if
   * something could not be read.
   */
  search<T>(look: () => T | undefined): T | undefined {
    for (let searches = 0; searches < MOST_SEARCHES; searches++) {
      this.obstacle = undefined;
      const found = look();
      if (found !== undefined) return found;
      const obstacle = this.obstacle ?? this.listingObstacle ?? this.location.obstacle;
      if (this.rescan()) continue;
      if (obstacle !== undefined) throw obstacle;
      return undefined;
    }
    throw new Failure("FILE_CHANGED", `the packs in '${this.directories[0]}' keep changing`);
  }

  /** Takes what a read has thrown, in the pack `stem` or else among the loose objects, for `search` to judge. */
  noteFailure(error: unknown, stem?: ByteString): void {
    if (error instanceof ObjectDamage) {
      const path = `${stem}.idx`;
      this.obstacle ??= new Failure("OBJECT_CORRUPT", `unable to use '${path}': ${error.message}`, { path });
    } else if (!(error instanceof Failure) || isSystemFault(error)) throw error;
    // A link that leads nowhere has not been moved by git, and would be listed again for ever.
    else if (!isMissing(error.cause) || lstatIfExists(error.path ?? "")?.isSymbolicLink())
      this.obstacle ??= error;
    else this.isOutdated ||= stem !== undefined;
  }

  /** Lists the packs again. Returns whether any have come or gone. */
  rescan(): boolean {
    const { listed, isOutdated } = this;
    this.location = this.findDirectories();
    this.isOutdated = false;
    this.looseNames.clear();
    this.listPacks();
    return (
      isOutdated || listed.size !== this.listed.size || [...listed].some((path) => !this.listed.has(path))
    );
  }

  loosePaths(oid: ObjectId): ByteString[] {
    return this.directories
      .map((directory) => `${directory}/${oid.slice(0, 2)}/${oid.slice(2)}`)
      .filter((path) => this.attempt(() => statIfExists(path)));
  }

  *packedCopies(oid: ObjectId): Generator<{ file: PackFile; rank: number }> {
    const key = searchKeyOf(oid);
    for (const file of this.packsThatMayHold(key)) {
      const rank = this.attempt(() => file.pack.index.rankOf(oid, key), file.stem) ?? -1;
      if (rank >= 0) yield { file, rank };
    }
  }

  has(oid: ObjectId): boolean {
    const isStored = (): boolean => !this.packedCopies(oid).next().done || this.loosePaths(oid).length > 0;
    return this.search(() => isStored() || undefined) ?? false;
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
    if (this.knownPacks === undefined) this.listPacks();
    return this.countInPacks;
  }

  /** Among them are the names that share most with `prefix`, of four digits or more, and two that start with it if two do. */
  namesAround(prefix: string): ObjectId[] {
    const key = searchKeyOf(prefix);
    for (let searches = 1; ; searches++) {
      const names = this.looseNamesIn(prefix.slice(0, 2)).slice();
      for (const { stem, pack } of this.packsThatMayHold(key))
        this.attempt(() => names.push(...pack.index.namesAround(prefix, key)), stem);
      if (!this.isOutdated || searches === MOST_SEARCHES) return names;
      this.rescan();
    }
  }

  private looseNamesIn(folder: string): ObjectId[] {
    const known = this.looseNames.get(folder);
    if (known !== undefined) return known;
    const lists = this.directories.map((each) => this.attempt(() => namesIn(`${each}/${folder}`)));
    const names = lists.flatMap((list) => list ?? []).map((name) => folder + name);
    if (!lists.includes(undefined)) this.looseNames.set(folder, names);
    // Some may have just moved into a new pack. A diff asks for many folders, and listing the packs for each is slow.
    if (this.knownPacks !== undefined && this.listedAt !== this.packFolderTimes()) this.isOutdated = true;
    return names;
  }

  private attempt<T>(read: () => T, stem?: ByteString): T | undefined {
    try {
      return read();
    } catch (error) {
      this.noteFailure(error, stem);
      return undefined;
    }
  }

  private packsThatMayHold({ firstByte }: SearchKey): readonly PackFile[] {
    if (this.knownPacks === undefined) this.listPacks();
    return this.packsByFirstByte.get(firstByte) ?? [];
  }

  private get packs(): readonly PackFile[] {
    return this.knownPacks ?? this.listPacks();
  }

  private packFolderTimes(): string {
    return this.directories.map((each) => this.attempt(() => statIfExists(`${each}/pack`))?.mtimeMs).join();
  }

  private listPacks(): readonly PackFile[] {
    const { obstacle } = this;
    this.obstacle = undefined;
    this.listedAt = this.packFolderTimes();
    const packs = this.openPacks(
      this.directories.flatMap((each) => this.attempt(() => packsIn(`${each}/pack`)) ?? []),
    );
    [this.listingObstacle, this.obstacle] = [this.obstacle, obstacle];
    return packs;
  }

  /** A pack never changes under its name, so what has been read of it is kept. */
  private openPacks(stems: readonly ByteString[]): readonly PackFile[] {
    const opened = new Map(this.knownPacks?.map((file) => [file.stem, file]));
    this.listed = new Set([...this.directories, ...stems]);
    this.knownPacks = stems.flatMap(
      (stem) => opened.get(stem) ?? this.attempt(() => this.open(stem), stem) ?? [],
    );
    this.countInPacks = this.knownPacks.reduce((sum, { pack }) => sum + pack.index.count, 0);
    this.packsByFirstByte.clear();
    for (const file of this.knownPacks)
      for (const byte of file.pack.index.firstBytes)
        if (!this.packsByFirstByte.get(byte)?.push(file)) this.packsByFirstByte.set(byte, [file]);
    return this.knownPacks;
  }

  private open(stem: ByteString): PackFile {
    const { oidSize } = this;
    this.packsEverSeen.add(stem);
    const index = new PackIndex(fileSource(`${stem}.idx`), oidSize);
    return { stem, pack: new Pack(index, fileSource(`${stem}.pack`), oidSize) };
  }
}
