import type { Stats } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { isSystemFault } from "../base/errors.js";
import { lstatIfExists } from "../base/files.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { directoryAbove } from "../paths/directories.js";
import { DirectoryMap } from "../paths/directory-map.js";
import { type Exclusions, STANDARD_FILES } from "../worktree/ignore-sources.js";
import {
  type PathState,
  TO_ENTER,
  type Untracked,
  Walk,
  type WalkedTree,
  type WalkOptions,
} from "../worktree/untracked.js";
import { LruMap } from "./lru-map.js";
import { SurveyCache } from "./survey-cache.js";
import type { WorkTreeWatches } from "./work-tree-watches.js";

const KINDS_OF_WALK = 16;
/** Entering so many takes about a millisecond. */
const FEW_DIRECTORIES = 50;

/** What a walk found in and below one directory. */
interface Visit {
  readonly stopAt: PathState | undefined;
  readonly highest: PathState;
  readonly untracked: readonly ByteString[];
  readonly ignored: readonly ByteString[];
}

/** The results of the searches for untracked files, directory by directory. */
export class WalkCache {
  survey: SurveyCache;
  /** The untracked directories with a `.git` in them that the walks have met, so that a waiting caller can watch those. */
  readonly nestedRepositories: DirectoryMap<ByteString>;
  /** The untracked directories that a key with patterns has entered. They stay watched, though they may be ignored. */
  readonly keptWatched: DirectoryMap<true>;
  /** By the options and rules of the walk. */
  private readonly visits = new LruMap<DirectoryMap<Visit>>(KINDS_OF_WALK);

  /** `unwatch` is told of each watched directory that has turned out to be ignored. */
  constructor(
    readonly watches: WorkTreeWatches,
    private readonly table: () => EntryTable,
    readonly unwatch: (directory: ByteString) => void,
    original?: WalkCache,
  ) {
    this.survey = new SurveyCache(watches, table, original?.survey);
    this.nestedRepositories = original?.nestedRepositories.copy() ?? new DirectoryMap();
    this.keptWatched = original?.keptWatched.copy() ?? new DirectoryMap();
    for (const [key, visits] of original?.visits.entries() ?? []) this.visits.set(key, visits.copy());
  }

  find(
    { patterns, files, perDirectory }: Exclusions,
    tree: WalkedTree,
    { pathspec, ...options }: WalkOptions,
    beforeLongWork: () => void,
  ): Promise<Untracked> {
    const isStandard = patterns.length === 0 && files.includes(STANDARD_FILES);
    // An edit to a file of another name is not known to change the rules.
    const isWatchedName = (perDirectory ?? ".gitignore") === ".gitignore";
    const scope = pathspec === undefined ? "" : pathspec.identity;
    const key = JSON.stringify([
      scope,
      options,
      patterns,
      files.map(String),
      perDirectory,
      tree.rules.identity,
    ]);
    if (this.visits.get(key) === undefined) beforeLongWork();
    const fresh = new DirectoryMap<Visit>();
    const visits =
      scope === undefined || !isWatchedName ? fresh : (this.visits.get(key) ?? this.visits.set(key, fresh));
    return new CachingWalk(
      tree,
      { pathspec, ...options },
      this,
      visits,
      isStandard && isWatchedName,
      beforeLongWork,
    ).run();
  }

  /** Something else may be at the path, on disk or in the index. */
  forgetPath(path: ByteString, stats: Stats | undefined): void {
    this.survey.updatePath(path, stats);
    this.nestedRepositories.removeTree(`${path}/`);
    this.forgetVisits(`${path}/`);
  }

  /** Those of the directory, of all below it, and of those above it, which hold its results. */
  forgetVisits(top: ByteString): void {
    this.keptWatched.removeTree(top);
    for (const visits of this.visits.values()) {
      visits.removeTree(top);
      visits.removeUpwards(directoryAbove(top));
    }
  }

  forgetAll(): void {
    this.visits.clear();
    this.keptWatched.removeTree("");
    this.nestedRepositories.removeTree("");
    this.survey = new SurveyCache(this.watches, this.table);
  }
}

/** Anything of that name counts, and so does what cannot be looked at: even a link that leads nowhere may come alive. */
function mayHoldGit(directory: ByteString): boolean {
  try {
    return lstatIfExists(`${directory}.git`) !== undefined;
  } catch (error) {
    if (isSystemFault(error)) throw error;
    return true;
  }
}

/** A walk that enters only the directories in or below which a name has changed. */
class CachingWalk extends Walk {
  /** Rises with each thing met whose change no event would announce. A visit during which it rose is not cached. */
  private unwatchedSpots = 0;
  private newlyCached = 0;

  /** Under other rules than the standard ones, `node_modules` may not be ignored, so no watch is added for them. */
  constructor(
    tree: WalkedTree,
    options: WalkOptions,
    private readonly cache: WalkCache,
    private readonly visits: DirectoryMap<Visit>,
    private readonly hasStandardRules: boolean,
    private readonly beforeLongWork: () => void,
  ) {
    super(tree, options, cache.survey);
  }

  override async visit(directory: ByteString, stopAt?: PathState): Promise<PathState> {
    const { untracked, ignored } = this;
    const known = this.visits.get(directory);
    if (known !== undefined && known.stopAt === stopAt) {
      for (const path of known.untracked) untracked.push(path);
      for (const path of known.ignored) ignored.push(path);
      return known.highest;
    }
    const before = {
      untracked: untracked.length,
      ignored: ignored.length,
      unwatchedSpots: this.unwatchedSpots,
    };
    const highest = await super.visit(directory, stopAt);
    if (this.unwatchedSpots === before.unwatchedSpots && this.cache.watches.has(directory)) {
      const found = { untracked: untracked.slice(before.untracked), ignored: ignored.slice(before.ignored) };
      this.visits.set(directory, { stopAt, highest, ...found });
      if (++this.newlyCached > FEW_DIRECTORIES) this.beforeLongWork();
    } else this.unwatchedSpots++;
    return highest;
  }

  /** It was entered before, under rules that still hold, so they need not be read. */
  protected override judgeTrackedDirectory(path: ByteString): PathState {
    return this.visits.get(`${path}/`) ? TO_ENTER : super.judgeTrackedDirectory(path);
  }

  protected override judgeDirectory(path: ByteString): Promise<PathState> {
    const { watches, keptWatched } = this.cache;
    const directory = `${path}/`;
    const isWatchedForNothing =
      this.hasStandardRules &&
      this.tree.rules.identity === undefined &&
      watches.has(directory) &&
      !keptWatched.get(directory) &&
      !this.tracked.hasEntriesIn(directory) &&
      this.tree.rules.isIgnored(path, true);
    if (isWatchedForNothing) this.cache.unwatch(directory);
    return super.judgeDirectory(path);
  }

  protected override judgeNewDirectory(directory: ByteString, ignored: boolean): Promise<PathState> {
    const { watches, nestedRepositories, keptWatched } = this.cache;
    const isWatched =
      this.hasStandardRules && !ignored ? watches.tryToWatch(directory) : watches.has(directory);
    if (isWatched && this.tree.rules.identity !== undefined) keptWatched.set(directory, true);
    // Whether a `.git` makes a repository depends on what is inside it.
    const holdsGit = isWatched && mayHoldGit(`${this.tree.workTree}/${directory}`);
    if (holdsGit) nestedRepositories.set(directory, directory);
    // "matching" lists an ignored directory whatever it holds.
    const contentCounts = !(ignored && this.options.ignoredToo === "matching");
    if (contentCounts && (!isWatched || holdsGit)) this.unwatchedSpots++;
    return super.judgeNewDirectory(directory, ignored);
  }
}
