import { type ByteString, lowerAscii } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import { realPathIfExists } from "../base/files.js";
import { isGitlink } from "../base/modes.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { Pathspec } from "../paths/pathspec.js";
import { INSIDE, NO_MATCH, ON_THE_WAY } from "../paths/pathspec-item.js";
import { PrefixSet } from "../paths/prefix-set.js";
import { holdsRepository } from "../repository/nested.js";
import { DirectorySurvey, type Names } from "./directory-survey.js";
import type { IgnoreRules } from "./ignore-rules.js";
import { type NameKind, SurveyRecord } from "./survey-record.js";
import { type TrackedPaths, trackedPaths } from "./tracked-paths.js";

/** Says which untracked paths a walk passes over. */
export interface WalkRules extends Pick<IgnoreRules, "isIgnored" | "ignoresDirectory"> {
  /** Set for rules that depart from the ignore rules they rest on. Those with the same identity depart alike. */
  readonly identity?: string;
}

/** A work tree and its index. */
export interface WalkedTree {
  readonly context: Context;
  readonly workTree: ByteString;
  readonly gitDir: ByteString;
  readonly ignoreCase: boolean;
  readonly composesNames: boolean;
  /** None of its sparse directories is on disk. */
  readonly table: EntryTable;
  readonly rules: WalkRules;
  /** A live view's, which reuses what earlier walks have found. */
  readonly finder?: UntrackedFinder;
}

/** The paths on disk that the index lacks, sorted. Those of directories end with a slash. */
export interface Untracked {
  readonly untracked: ByteString[];
  readonly ignored: ByteString[];
}

export type UntrackedFinder = (tree: WalkedTree, options: WalkOptions) => Promise<Untracked>;

export interface WalkOptions {
  readonly pathspec?: Pathspec;
  /** Find the ignored paths instead of the others. */
  readonly ignored?: boolean;
  /** Find both. With "matching", a directory is ignored as a whole just if a rule matches it. */
  readonly ignoredToo?: "traditional" | "matching";
  /** A directory that cannot be read is a failure, not a warning. */
  readonly isStrict?: boolean;
  /** Name a directory that holds no tracked file, instead of its content. */
  readonly directories?: boolean;
  /** With `directories`, leave out those with nothing to list in them. */
  readonly hideEmpty?: boolean;
  /** Skip the directories whose path the index does not know, as a file or as a directory. */
  readonly knownDirectoriesOnly?: boolean;
}

/** What a path turns out to be. A directory is the highest of what it holds. */
const NOTHING = 0;
/** A directory that is not listed itself, but whose content may be. */
export const TO_ENTER = 1;
const IGNORED = 2;
const UNTRACKED = 3;
export type PathState = typeof NOTHING | typeof TO_ENTER | typeof IGNORED | typeof UNTRACKED;

export class Walk {
  readonly untracked: ByteString[] = [];
  readonly ignored: ByteString[] = [];
  private readonly wantsIgnored: boolean;
  private readonly pathspec: Pathspec;
  private readonly commonDirectory: ByteString;
  private readonly selected: PrefixSet;
  private readonly survey: DirectorySurvey;
  protected readonly tracked: TrackedPaths;

  constructor(
    protected readonly tree: WalkedTree,
    protected readonly options: WalkOptions,
    record: SurveyRecord = new SurveyRecord(),
  ) {
    this.wantsIgnored = Boolean(options.ignored || options.ignoredToo);
    this.pathspec = options.pathspec ?? new Pathspec([]);
    this.commonDirectory = this.pathspec.commonDirectory();
    this.selected = new PrefixSet(this.pathspec.literalPrefixes());
    this.survey = new DirectorySurvey(
      tree.context,
      tree.workTree,
      tree.table,
      tree.composesNames,
      record,
      options.isStrict,
    );
    this.tracked = trackedPaths(tree.table, tree.ignoreCase);
  }

  async run(): Promise<Untracked> {
    await this.visit("");
    return { untracked: this.untracked.sort(), ignored: this.ignored.sort() };
  }

  /** With `stopAt`, nothing is collected, and the visit ends at the first state that high. */
  async visit(directory: ByteString, stopAt?: PathState): Promise<PathState> {
    const { pacer } = this.tree.context;
    let highest: PathState = NOTHING;
    await pacer.descend();
    const names = await this.list(directory);
    const isNew = directory !== "" && !this.tracked.hasEntriesIn(directory);
    for (let rank = 0; rank < names.length; rank++) {
      if (rank % 64 === 63 && pacer.due()) await pacer.pause();
      const { 0: name, 1: kind } = names[rank];
      if ((this.tree.ignoreCase ? lowerAscii(name) : name) === ".git") continue;
      const path = directory + name;
      const isDirectory = kind === "directory" || kind === "tracked directory";
      let state: PathState;
      if (kind === "tracked directory") state = this.judgeTrackedDirectory(path);
      else state = isDirectory ? await this.judgeDirectory(path) : this.judgeFile(path, kind, isNew);
      const inside = state === TO_ENTER ? await this.visit(`${path}/`, stopAt) : NOTHING;
      highest = Math.max(highest, state, inside) as PathState;
      if (stopAt === undefined) this.collect(isDirectory ? `${path}/` : path, state);
      if (stopAt !== undefined && highest >= stopAt) break;
    }
    return highest;
  }

  private collect(path: ByteString, state: PathState): void {
    if (state === UNTRACKED && !this.options.ignored) this.untracked.push(path);
    else if (state === IGNORED && this.wantsIgnored) this.ignored.push(path);
  }

  private list(directory: ByteString): Names | Promise<Names> {
    if (directory.length < this.commonDirectory.length) return this.nextStepDown(directory);
    // A survey reads all the tracked directories below, which is a waste if few of them are selected.
    const worthSurvey = this.selected.covers(directory);
    return worthSurvey ? this.survey.listUntracked(directory) : this.survey.listAll(directory);
  }

  private nextStepDown(directory: ByteString): Names {
    const path = this.commonDirectory.slice(0, this.commonDirectory.indexOf("/", directory.length));
    const name = path.slice(directory.length);
    // Only `:(top)` lets such names through, and they must not lead out of the work tree.
    const exists = !/^\.{0,2}$/.test(name) && this.survey.hasDirectory(path);
    return exists ? [[name, "directory"]] : [];
  }

  private judgeFile(path: ByteString, kind: NameKind, isInNewDirectory: boolean): PathState {
    // A survey compares names exactly.
    const mayBeTracked = !isInNewDirectory && (kind === "file" || this.tree.ignoreCase);
    if ((mayBeTracked && this.tracked.modeOf(path) !== undefined) || !this.pathspec.matches(path))
      return NOTHING;
    return this.tree.rules.isIgnored(path, false) ? IGNORED : UNTRACKED;
  }

  protected judgeTrackedDirectory(path: ByteString): PathState {
    if (!this.pathspec.sharesStart(path)) return NOTHING;
    return !this.wantsIgnored && this.tree.rules.ignoresDirectory(`${path}/`) ? IGNORED : TO_ENTER;
  }

  protected async judgeDirectory(path: ByteString): Promise<PathState> {
    if (!this.pathspec.sharesStart(path)) return NOTHING;
    const mode = this.tracked.modeOf(path);
    const hasEntries = this.tracked.hasEntriesIn(`${path}/`);
    if (this.options.knownDirectoriesOnly && mode === undefined && !hasEntries) return NOTHING;
    const ignored = this.tree.rules.isIgnored(path, true);
    if (ignored && !this.wantsIgnored) return IGNORED;
    if (mode !== undefined && isGitlink(mode)) return NOTHING;
    return hasEntries ? TO_ENTER : this.judgeNewDirectory(`${path}/`, ignored);
  }

  protected async judgeNewDirectory(directory: ByteString, ignored: boolean): Promise<PathState> {
    // Git does not hold an ignored directory against the pathspec any further.
    const match = ignored ? INSIDE : this.pathspec.matchDirectory(directory);
    if (match === NO_MATCH) return NOTHING;
    const asWhole = ignored ? IGNORED : UNTRACKED;
    if (this.isOtherRepository(directory)) return match === ON_THE_WAY ? NOTHING : asWhole;
    if (ignored && this.options.ignoredToo === "matching") return IGNORED;
    if (!this.options.directories || match === ON_THE_WAY) return TO_ENTER;
    if (this.options.ignoredToo && !ignored) return this.summarize(directory);
    if (this.options.hideEmpty) return this.probe(directory, ignored);
    return this.options.ignored && !ignored ? this.collectIgnored(directory) : asWhole;
  }

  private probe(directory: ByteString, ignored: boolean): Promise<PathState> {
    return this.visit(directory, ignored ? IGNORED : UNTRACKED);
  }

  /** As in git, a directory in which everything is ignored is listed as well as its content. */
  private async collectIgnored(directory: ByteString): Promise<PathState> {
    const state = await this.visit(directory);
    return state === NOTHING ? UNTRACKED : state;
  }

  /** An untracked directory stands for its untracked content, and what is ignored in it is listed beside it. */
  private async summarize(directory: ByteString): Promise<PathState> {
    const [untrackedBefore, ignoredBefore] = [this.untracked.length, this.ignored.length];
    const state = await this.visit(directory);
    this.untracked.length = untrackedBefore;
    if (state !== IGNORED) return state === UNTRACKED ? UNTRACKED : NOTHING;
    if (this.options.ignoredToo === "matching") return NOTHING;
    this.ignored.length = ignoredBefore;
    return IGNORED;
  }

  private isOtherRepository(directory: ByteString): boolean {
    const absolute = `${this.tree.workTree}/${directory.slice(0, -1)}`;
    return (
      holdsRepository(absolute) && realPathIfExists(`${absolute}/.git`) !== realPathIfExists(this.tree.gitDir)
    );
  }
}

export function findUntracked(tree: WalkedTree, options: WalkOptions = {}): Promise<Untracked> {
  return tree.finder?.(tree, options) ?? new Walk(tree, options).run();
}

/** Git lists no directory whose path the index has as a file. */
export function withoutReplacedFiles(table: EntryTable, paths: readonly ByteString[]): ByteString[] {
  return paths.filter((path) => !path.endsWith("/") || !table.hasPath(path.slice(0, -1)));
}
