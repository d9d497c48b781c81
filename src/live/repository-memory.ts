import { lstatSync, type Stats } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { isSystemFault } from "../base/errors.js";
import { isGitlink } from "../base/modes.js";
import { EntryTable } from "../index-format/entry-table.js";
import type { IndexState } from "../index-state/index-state.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import type { FileDigest, Memory, Scanned } from "../workspace/memory.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Exclusions } from "../worktree/ignore-sources.js";
import type { Walker } from "../worktree/untracked.js";
import { KeptFindings } from "./kept-findings.js";
import { KeptIndex } from "./kept-index.js";
import { KeptWalks } from "./kept-walks.js";
import { Recent } from "./recent.js";
import { compareTables } from "./table-difference.js";
import { WatchedTree } from "./watched-tree.js";
import type { Watcher } from "./watcher.js";

const RESULTS_KEPT = 32;
/** With more changed paths than this, and than this share of the entries, starting afresh is quicker. */
const MANY_PATHS = 2000;
const LARGE_SHARE = 1 / 16;

function tryLstat(path: ByteString): Stats | undefined {
  try {
    return lstatSync(osPath(path), { throwIfNoEntry: false });
  } catch (error) {
    if (isSystemFault(error)) throw error;
    return undefined;
  }
}

/**
 * What is known of one work tree and its index. Events only wait here; `begin` applies them, at the start of a call.
 * So what a call stores, however out of date, is struck out by the next if an event came after the call began.
 */
export class RepositoryMemory implements Memory {
  /** Set when nothing in here can be trusted any more. The owner must close it and make another. */
  isSpoiled = false;
  /** The paths of the submodules that the last scans have looked at. */
  readonly submodules = new Set<ByteString>();
  readonly walks: KeptWalks;
  /** For each path, whether it was only edited. */
  private waiting = new Map<ByteString, boolean>();
  private readonly watches: WatchedTree;
  private readonly keptIndex: KeptIndex;
  private readonly results = new Recent<{ value: unknown }>(RESULTS_KEPT);
  private readonly scans = new Map<string, KeptFindings>();
  private state: IndexState | undefined;
  /** The table that the findings and the watches are for. */
  private table = EntryTable.empty(0);
  private racyFrom = Number.POSITIVE_INFINITY;

  constructor(
    watcher: Watcher,
    private readonly workTree: ByteString,
    onChange: () => void,
  ) {
    this.watches = new WatchedTree(watcher, workTree, (path, isEdit) => {
      this.isSpoiled ||= path === "" || this.waiting.size > this.manyPaths;
      if (!this.isSpoiled) this.waiting.set(path, isEdit && this.waiting.get(path) !== false);
      onChange();
    });
    this.keptIndex = new KeptIndex(watcher, onChange);
    this.walks = new KeptWalks(this.watches, () => this.table);
  }

  /** Brings everything up to date. A failure half-way would lose events, so it spoils the memory. */
  begin(workspace: Workspace): void {
    const { watches, waiting } = this;
    const watchesBefore = watches.added;
    this.waiting = new Map();
    try {
      // A directory sorts before what is in it.
      for (const path of [...waiting.keys()].sort()) this.revise(path, waiting.get(path) === true);
      this.state = this.keptIndex.read(workspace);
      this.followIndex();
    } catch (error) {
      this.isSpoiled = true;
      throw error;
    }
    if (watches.added > watchesBefore) this.keptIndex.noteLateWatches();
    this.isSpoiled ||= !watches.has("");
  }

  index(): IndexState {
    if (this.state === undefined) throw new Error("the memory has not begun");
    return this.state;
  }

  async recall<T>(key: string, compute: () => Promise<T>): Promise<T> {
    const known = this.results.get(key);
    if (known !== undefined) return known.value as T;
    const value = await compute();
    this.results.set(key, { value });
    return value;
  }

  async findings<Found extends { readonly position: number }>(
    kind: string,
    selection: Selection | undefined,
    scan: (selection: Selection | undefined) => Promise<Scanned<Found>>,
  ): Promise<Found[]> {
    const { table } = this;
    const kept = this.scans.get(kind) ?? new KeptFindings(table.count);
    this.scans.set(kind, kept);
    const found = await kept.update(selection, scan);
    for (const { position } of found)
      if (isGitlink(table.mode(position))) this.submodules.add(table.path(position));
    return found as Found[];
  }

  async hashes(
    paths: readonly ByteString[],
    hash: (paths: readonly ByteString[]) => Promise<(FileDigest | undefined)[]>,
  ): Promise<(FileDigest | undefined)[]> {
    const kept = (path: ByteString): FileDigest | undefined => this.watches.hashesBeside(path)?.get(path);
    const due = paths.filter((path) => kept(path) === undefined);
    const hashed = new Map((await hash(due)).map((file, rank) => [due[rank], file]));
    for (const [path, file] of hashed) {
      if (file && tryLstat(`${this.workTree}/${path}`)?.nlink === 1)
        this.watches.hashesBeside(path)?.set(path, file);
    }
    return paths.map((path) => hashed.get(path) ?? kept(path));
  }

  walker(exclusions: Exclusions): Walker {
    return this.walks.walker(exclusions);
  }

  /** For when the rules have changed by which files are read or ignored. */
  forgetConclusions(): void {
    this.forgetContent();
    this.walks.forgetVisits("");
  }

  close(): void {
    this.watches.release("");
    this.keptIndex.close();
  }

  private get manyPaths(): number {
    return Math.max(MANY_PATHS, this.table.count * LARGE_SHARE);
  }

  private forgetContent(): void {
    this.scans.clear();
    this.results.clear();
    this.watches.forgetHashes();
  }

  /** An event has named the path. */
  private revise(path: ByteString, isEdit: boolean): void {
    const { table, watches } = this;
    const ranges = [table.rangeOfPath(path), table.rangeOfPrefix(`${path}/`)];
    for (const kept of this.scans.values()) for (const range of ranges) kept.unsettle(range);
    watches.hashesBeside(path)?.delete(path);
    this.noteRuleFile(path);
    if (!isEdit) {
      watches.release(`${path}/`);
      watches.watchTracked(table, `${path}/`);
    }
    const stats = tryLstat(`${this.workTree}/${path}`);
    // The file's other names get no event, and may not be known to have a link yet.
    if (stats?.isFile() && stats.nlink > 1) this.forgetConclusions();
    if (isEdit) return;
    this.walks.revise(path, stats);
    this.keptIndex.noteName(path, stats !== undefined);
  }

  private noteRuleFile(path: ByteString): void {
    const directory = directoryAbove(path);
    if (path === `${directory}.gitattributes`) this.forgetContent();
    if (path === `${directory}.gitignore`) this.walks.forgetVisits(directory);
  }

  /** The index may have been read anew, or a sparse one expanded. */
  followIndex(): void {
    const { entries, racyFrom } = this.index();
    if (entries === this.table) return;
    // An index that is dated earlier makes more entries racy.
    const difference =
      racyFrom < this.racyFrom ? undefined : compareTables(this.table, entries, this.manyPaths);
    this.table = entries;
    this.racyFrom = racyFrom;
    this.results.clear();
    this.submodules.clear();
    if (difference === undefined) {
      this.forgetContent();
      this.walks.forgetAll();
      this.watches.watchTracked(entries, "");
      return;
    }
    for (const [kind, kept] of this.scans) this.scans.set(kind, kept.movedTo(entries.count, difference.runs));
    for (const path of difference.paths) this.reviseEntry(path);
  }

  /** The index has gained, lost or changed the path. */
  private reviseEntry(path: ByteString): void {
    const { table, watches } = this;
    watches.watchWayTo(table, path);
    // Whether line ends are converted depends on the staged blob.
    watches.hashesBeside(path)?.delete(path);
    this.noteRuleFile(path);
    let untracked = withoutClosingSlash(path);
    for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
      const { start, end } = table.rangeOfPrefix(above);
      if (start === end) untracked = above.slice(0, -1);
    }
    this.walks.revise(untracked, tryLstat(`${this.workTree}/${untracked}`));
  }
}
