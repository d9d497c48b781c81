import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { exists, namesIfExists, statIfExists } from "../../base/files.js";
import type { ObjectId } from "../../base/hash.js";
import type { ObjectDirectories } from "./alternates.js";
import { FailedReads } from "./failed-reads.js";
import { searchKeyOf } from "./pack-index.js";
import { isCruft, type PackFile, PackList } from "./pack-list.js";

/** A search starts again only if the packs have changed while it ran, so chance does not reach this. */
const MOST_SEARCHES = 100;

/** Where objects are, as plain data that a worker thread can be given. */
export interface StoreLocation extends ObjectDirectories {
  readonly oidSize: number;
  /** The packs to start with, without ".pack", if they are not to be looked for. */
  readonly packs?: readonly ByteString[];
}

/**
 * Finds the file that holds an object.
 *
 * What is found is there, but one miss proves nothing: `git repack` may have just moved the object to a pack that is
 * not listed yet, or it may lie in a file that cannot be read. That is good enough for a writer, which then stores
 * another copy. Whoever takes a miss to mean that there is no such object goes through `search`.
 */
export class ObjectFiles {
  /** Since the current search began, or the packs were last listed. */
  failedReads = new FailedReads();
  private location: ObjectDirectories;
  private readonly oidSize: number;
  private knownList: PackList | undefined;
  private readonly packsEverSeen = new Set<ByteString>();
  private readonly looseNames = new Map<string, ObjectId[]>();

  /** `findDirectories` is for when the list of alternates may have changed. */
  constructor(
    location: StoreLocation,
    private readonly findDirectories: () => ObjectDirectories = () => location,
  ) {
    this.location = location;
    this.oidSize = location.oidSize;
    if (location.packs !== undefined) this.listPacks(location.packs);
  }

  /** The repository's own first. */
  get directories(): readonly ByteString[] {
    return this.location.directories;
  }

  /** For a worker thread, which will then rely on no pack that this thread has not seen. */
  snapshot(): StoreLocation {
    const packs = this.list.packs.map(({ stem }) => stem);
    return { directories: this.directories, oidSize: this.oidSize, packs };
  }

  /**
   * Repeats `look` until it finds something, or the packs are the same after it as before it. Git stores an object's
   * new copy before it removes the old one, so a move cannot have hidden the object then. A miss is a failure if
   * something could not be read.
   */
  search<T>(look: () => T | undefined): T | undefined {
    for (let searches = 0; searches < MOST_SEARCHES; searches++) {
      this.failedReads = new FailedReads();
      const found = look();
      if (found !== undefined) return found;
      const { list, failedReads, location } = this;
      this.rescan();
      if (failedReads.hasMissedPack || list.failedReads.hasMissedPack || !this.list.isSameAs(list)) continue;
      const obstacle = failedReads.obstacle ?? list.failedReads.obstacle ?? location.obstacle;
      if (obstacle !== undefined) throw obstacle;
      return undefined;
    }
    throw new Failure("FILE_CHANGED", `the packs in '${this.directories[0]}' keep changing`);
  }

  /** For when packs may have come or gone. */
  rescan(): void {
    this.location = this.findDirectories();
    this.failedReads = new FailedReads();
    this.looseNames.clear();
    this.listPacks();
  }

  loosePaths(oid: ObjectId): ByteString[] {
    return this.directories
      .map((directory) => `${directory}/${oid.slice(0, 2)}/${oid.slice(2)}`)
      .filter((path) => this.failedReads.attempt(() => statIfExists(path)));
  }

  *packedCopies(oid: ObjectId): Generator<{ file: PackFile; rank: number }> {
    const key = searchKeyOf(oid);
    for (const file of this.list.withFirstByte(key.firstByte)) {
      const rank = this.failedReads.attempt(() => file.pack.index.rankOf(oid, key), file.stem) ?? -1;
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
    return this.list.objectCount;
  }

  /** Among them are the nearest names that share four digits with `prefix`, and two that start with it if two do. */
  namesAround(prefix: string): ObjectId[] {
    const key = searchKeyOf(prefix);
    const folder = prefix.slice(0, 2);
    for (let searches = 1; ; searches++) {
      const { list, failedReads } = this;
      const known = this.looseNames.get(folder);
      const names = (known ?? this.listLoose(folder)).slice();
      for (const { stem, pack } of list.withFirstByte(key.firstByte))
        failedReads.attempt(() => names.push(...pack.index.namesAround(prefix, key)), stem);
      // Loose objects may have moved into a new pack before their folder was listed.
      const mayHaveMoved = failedReads.hasMissedPack || (known === undefined && list.seemsOutdated());
      if (!mayHaveMoved || searches === MOST_SEARCHES) return names;
      this.rescan();
    }
  }

  private listLoose(folder: string): ObjectId[] {
    const lists = this.directories.map((each) =>
      this.failedReads.attempt(() => namesIfExists(`${each}/${folder}`)),
    );
    const names = lists.flatMap((list) => list ?? []).map((name) => folder + name);
    if (!lists.includes(undefined)) this.looseNames.set(folder, names);
    return names;
  }

  private get list(): PackList {
    return this.knownList ?? this.listPacks();
  }

  private listPacks(stems?: readonly ByteString[]): PackList {
    this.knownList = new PackList(this.directories, this.oidSize, { stems, earlier: this.knownList });
    for (const stem of this.knownList.stems) this.packsEverSeen.add(stem);
    return this.knownList;
  }
}
