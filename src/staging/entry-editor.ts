import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import type { Native } from "../base/native.js";
import type { Pacer } from "../base/pacer.js";
import type { HashedFile } from "../hashing/regular-file.js";
import type { IndexEntry } from "../index-format/entry.js";
import { encodedLength, writeEntry } from "../index-format/entry-layout.js";
import type { EntryTable, PositionRange } from "../index-format/entry-table.js";
import { addAncestors, invalidateCacheTree } from "../index-format/extensions/cache-tree.js";
import { emptied } from "../index-format/extensions/untracked-cache.js";
import { CHECKED, IndexRebuilder, type IndexState, MONITORED } from "../index-state/index-state.js";
import { directoryAbove } from "../paths/directories.js";
import { AddedEntries } from "./added-entries.js";

export const STAGES = [0, 1, 2, 3] as const;
/** So many new entries are worth merging into the table before more come. */
export const MANY_ADDED = 20_000;

/**
 * Changes entries in constant or logarithmic time. A replacement of the same length goes straight into the table;
 * removals and additions wait beside it until `settle`. It keeps the extensions true, and enforces no rules.
 */
export class EntryEditor {
  private added: AddedEntries[] = STAGES.map(() => new AddedEntries());
  private removed: Uint8Array | undefined;
  private readonly changedDirectories = new Set<ByteString>();
  private isGrowing = false;
  /** One step asks about the same path several times. */
  private lastLookup: { entries: EntryTable; path: ByteString; range: PositionRange } | undefined;

  constructor(
    private readonly index: IndexState,
    private readonly native: Native | undefined,
  ) {}

  /** How many new entries wait beside the table. */
  get waitingCount(): number {
    return this.added[0].byPath.size;
  }

  /** -1 if the entry is not in the table, or has been removed from it. */
  positionOf(path: ByteString, stage = 0): number {
    const { entries } = this.index;
    if (this.lastLookup?.path !== path || this.lastLookup.entries !== entries) {
      this.lastLookup = { entries, path, range: entries.rangeOfPath(path) };
    }
    const { start, end } = this.lastLookup.range;
    for (let position = start; position < end; position++) {
      if (entries.stage(position) === stage && !this.removed?.[position]) return position;
    }
    return -1;
  }

  has(path: ByteString, stage = 0): boolean {
    return this.positionOf(path, stage) >= 0 || this.added[stage].byPath.has(path);
  }

  get(path: ByteString, stage = 0): IndexEntry | undefined {
    const position = this.positionOf(path, stage);
    return position >= 0 ? this.index.entries.entry(position) : this.added[stage].byPath.get(path);
  }

  marksOf(path: ByteString): number {
    const position = this.positionOf(path);
    return position >= 0 ? this.index.marks[position] : (this.added[0].byPath.get(path)?.marks ?? 0);
  }

  /** The paths at one stage below a directory "a/b/". */
  *pathsIn(directory: ByteString, stage: number): Iterable<ByteString> {
    const { entries } = this.index;
    for (let position = entries.lowerBound(directory); position < entries.count; position++) {
      if (entries.comparePath(position, `${directory}\u0100`) > 0) break;
      if (entries.stage(position) === stage && !this.removed?.[position]) yield entries.path(position);
    }
    yield* this.added[stage].pathsIn(directory);
  }

  /** The entries that a file at `path` would collide with: files where its directories are, and all below it. */
  collisionsWith(path: ByteString, stage: number): ByteString[] {
    const collisions = [...this.pathsIn(`${path}/`, stage)];
    // A directory that was given an entry has been checked then, with all above it.
    for (
      let above = directoryAbove(path);
      above !== "" && !this.added[stage].hasAnyIn(above);
      above = directoryAbove(above)
    ) {
      if (this.has(above.slice(0, -1), stage)) collisions.push(above.slice(0, -1));
    }
    return collisions;
  }

  /** Nothing is known of the new entry, unless it is made from a `source` just hashed. */
  put(entry: IndexEntry, source?: HashedFile): void {
    const isNew = !this.has(entry.path, entry.stage);
    this.noteChange(entry.path, isNew);
    this.place(
      entry,
      source && describes(entry, source) ? CHECKED | (this.index.monitor ? MONITORED : 0) : 0,
    );
  }

  /** `--fsmonitor-valid`: the user's word is taken for the monitor's. */
  putVouchedFor(entry: IndexEntry): void {
    this.noteChange(entry.path, false);
    this.place(entry, MONITORED);
  }

  /** For new stat data or the assume-unchanged flag, which leave the entry's length and the cached trees as they are. */
  overwrite(position: number, entry: IndexEntry): void {
    const { bytes, view, offsets } = this.index.entries;
    this.index.verifyChecksum();
    bytes.fill(0, offsets[position], offsets[position + 1]);
    writeEntry(bytes, view, offsets[position], entry);
    this.index.marks[position] = 0;
    this.index.changed = true;
  }

  /** A conflict stage leaves a resolve-undo record behind. */
  remove(path: ByteString, stage: number): void {
    if (!this.has(path, stage)) return;
    const conflicted = stage > 0 ? this.get(path, stage) : undefined;
    if (conflicted !== undefined) {
      const sides = this.index.resolveUndo.get(path) ?? [undefined, undefined, undefined];
      this.index.resolveUndo.set(path, sides.with(stage - 1, { mode: conflicted.mode, oid: conflicted.oid }));
    }
    this.noteChange(path, true);
    const position = this.positionOf(path, stage);
    if (position >= 0) this.removeAt(position);
    else this.added[stage].delete(path);
  }

  /** Brings the table and the cached trees up to date. Positions change. */
  async settle(pacer: Pacer): Promise<void> {
    const { index, changedDirectories } = this;
    if (index.cacheTree !== undefined && changedDirectories.size > 0) {
      index.cacheTree = invalidateCacheTree(index.cacheTree, index.entries.oidSize, changedDirectories, {
        native: this.native,
      });
    }
    changedDirectories.clear();
    const addedStages = this.added.map(({ byPath }) => byPath).filter(({ size }) => size > 0);
    if (addedStages.length === 0 && this.removed === undefined) return;

    const { entries } = index;
    const rebuilder = new IndexRebuilder(index);
    let kept = 0;
    // Byte strings sort in byte order.
    const paths = addedStages.flatMap((byPath) => [...byPath.keys()]).sort();
    for (let rank = 0; rank < paths.length; rank++) {
      if (paths[rank] === paths[rank - 1]) continue;
      for (const byPath of addedStages) {
        const entry = byPath.get(paths[rank]);
        if (entry === undefined) continue;
        kept = this.keep(rebuilder, kept, placeOf(entries, entry, kept));
        rebuilder.add(entry, entry.marks);
      }
      if (rank % 1024 === 0 && pacer.due()) await pacer.pause();
    }
    this.keep(rebuilder, kept, entries.count);
    this.isGrowing ||= paths.length >= MANY_ADDED;
    rebuilder.finish(this.isGrowing);
    this.added = STAGES.map(() => new AddedEntries());
    this.removed = undefined;
  }

  private place(entry: IndexEntry, marks: number): void {
    const position = this.positionOf(entry.path, entry.stage);
    const { offsets, oidSize } = this.index.entries;
    if (position >= 0 && encodedLength(entry, oidSize) === offsets[position + 1] - offsets[position]) {
      this.overwrite(position, entry);
      this.index.marks[position] = marks;
      return;
    }
    if (position >= 0) this.removeAt(position);
    const { path, stage, mode, oid, flags, stat } = entry;
    this.added[stage].set({ path, stage, mode, oid, flags, stat, marks });
  }

  /** Keeps the entries of a range that have not been removed, and returns its end. */
  private keep(rebuilder: IndexRebuilder, start: number, end: number): number {
    const { removed } = this;
    let from = start;
    for (let position = start; removed !== undefined && position < end; position++) {
      if (!removed[position]) continue;
      rebuilder.keep(from, position);
      from = position + 1;
    }
    rebuilder.keep(from, end);
    return end;
  }

  private removeAt(position: number): void {
    this.removed ??= new Uint8Array(this.index.entries.count);
    this.removed[position] = 1;
  }

  private noteChange(path: ByteString, changesSetOfPaths: boolean): void {
    const { index } = this;
    index.changed = true;
    if (index.cacheTree !== undefined) addAncestors(this.changedDirectories, path);
    if (changesSetOfPaths && index.untrackedCache) index.untrackedCache = emptied(index.untrackedCache);
  }
}

function describes(entry: IndexEntry, file: HashedFile): boolean {
  return entry.oid === file.oid && entry.stat === file.stat && !isGitlink(entry.mode);
}

function placeOf(entries: EntryTable, { path, stage }: IndexEntry, from: number): number {
  let place = entries.lowerBound(path, from);
  while (place < entries.count && entries.comparePath(place, path) === 0 && entries.stage(place) < stage)
    place++;
  return place;
}
