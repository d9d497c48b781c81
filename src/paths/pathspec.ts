import { type ByteString, lowerAscii } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { groupBy } from "../base/group-by.js";
import { withoutClosingSlash } from "./directories.js";
import {
  type AttributeLookup,
  INSIDE,
  type Match,
  NO_MATCH,
  ON_THE_WAY,
  PathspecItem,
} from "./pathspec-item.js";
import { type GlobalMagic, invalidPathspec, parseMagic, readGlobalMagic } from "./pathspec-magic.js";
import { PatternIndex } from "./pattern-index.js";
import { PrefixSet } from "./prefix-set.js";
import { locateUserPath, outsideRepository, type UserLocation } from "./user-path.js";

export interface PathspecOptions extends UserLocation {
  readonly env: Environment;
  /** What is matched when no argument says what to include. */
  readonly whenEmpty: "cwd" | "everything";
  /** Called only for `attr:` magic, which is refused without it. */
  readonly attributesOf?: AttributeLookup;
}

/** Up to this many items, trying each costs less than looking them up. */
const FEW_ITEMS = 8;

function parentOf(path: ByteString): ByteString {
  return path.slice(0, Math.max(path.lastIndexOf("/"), 0));
}

/** Items by the directory or file that their matches lie in. */
class AnchoredItems {
  private readonly byAnchor: Map<ByteString, PathspecItem[]>;

  constructor(items: readonly PathspecItem[]) {
    this.byAnchor = groupBy(items, (item) => item.anchor);
  }

  /** `others`, and the items that are anchored at the path or above it. */
  addTo(others: readonly PathspecItem[], path: ByteString): readonly PathspecItem[] {
    if (this.byAnchor.size === 0) return others;
    let found = others;
    for (let anchor = path; ; anchor = parentOf(anchor)) {
      const here = this.byAnchor.get(anchor);
      if (here !== undefined) found = found.concat(here);
      if (anchor === "") return found;
    }
  }
}

/** Finds the items that bear on a path without trying them all: `xargs` passes thousands. */
class ItemSet {
  private forFiles: { plain: AnchoredItems; patterns: PatternIndex<PathspecItem> } | undefined;
  /** `oneBelow` has, for each directory, one item anchored somewhere inside it. */
  private forDirectories: { all: AnchoredItems; oneBelow: Map<ByteString, PathspecItem> } | undefined;

  constructor(readonly items: readonly PathspecItem[]) {}

  /** Every item that may match the path; and if it has a closing slash, one that leads through it. */
  near(path: ByteString): readonly PathspecItem[] {
    if (this.items.length <= FEW_ITEMS) return this.items;
    return path.endsWith("/") ? this.nearDirectory(path) : this.nearFile(path);
  }

  private nearFile(path: ByteString): readonly PathspecItem[] {
    this.forFiles ??= {
      plain: new AnchoredItems(this.items.filter((item) => item.isPlain)),
      patterns: new PatternIndex(
        this.items.filter((item) => !item.isPlain),
        (item) => item,
      ),
    };
    return this.forFiles.plain.addTo(this.forFiles.patterns.candidates(path), path);
  }

  private nearDirectory(directory: ByteString): readonly PathspecItem[] {
    this.forDirectories ??= { all: new AnchoredItems(this.items), oneBelow: oneItemBelowEach(this.items) };
    const below = this.forDirectories.oneBelow.get(parentOf(directory));
    return this.forDirectories.all.addTo(below ? [below] : [], directory);
  }
}

function oneItemBelowEach(items: readonly PathspecItem[]): Map<ByteString, PathspecItem> {
  const oneBelow = new Map<ByteString, PathspecItem>();
  for (const item of items)
    for (let above = parentOf(item.anchor); above && !oneBelow.has(above); above = parentOf(above))
      oneBelow.set(above, item);
  return oneBelow;
}

/** The paths that a command's arguments select. */
export class Pathspec {
  readonly matchesEverything: boolean;
  private readonly included: ItemSet;
  private readonly excluded: ItemSet;
  private heads: { exact: PrefixSet; folded: PrefixSet } | undefined;

  constructor(readonly items: readonly PathspecItem[]) {
    this.included = new ItemSet(items.filter((item) => !item.exclude));
    this.excluded = new ItemSet(items.filter((item) => item.exclude));
    this.matchesEverything =
      items.length === 0 ||
      (this.excluded.items.length === 0 && items.some((item) => item.matchesEverything));
  }

  /** Pathspecs with the same identity match the same paths. Those with `attr:` have none. */
  get identity(): string | undefined {
    const identities = this.items.map((item) => item.identity);
    return identities.includes(undefined) ? undefined : JSON.stringify(identities);
  }

  /** `isDirectory` lets `sub/` match the submodule `sub`. */
  matches(path: ByteString, isDirectory = false): boolean {
    if (this.matchesEverything) return true;
    const matching = (item: PathspecItem): boolean => item.match(path, isDirectory) !== NO_MATCH;
    return this.included.near(path).some(matching) && !this.excluded.near(path).some(matching);
  }

  /** For walking: how the pathspec bears on a directory, given with its closing slash. */
  matchDirectory(directory: ByteString): Match {
    if (this.items.length === 0) return INSIDE;
    const strongest = (set: ItemSet): Match =>
      set
        .near(directory)
        .reduce<Match>((best, item) => Math.max(best, item.matchOrLeadTo(directory)) as Match, NO_MATCH);
    const exclusion = strongest(this.excluded);
    return exclusion === NO_MATCH || exclusion === ON_THE_WAY ? strongest(this.included) : NO_MATCH;
  }

  /** The items that may match the path. */
  itemsNear(path: ByteString): { included: readonly PathspecItem[]; excluded: readonly PathspecItem[] } {
    return { included: this.included.near(path), excluded: this.excluded.near(path) };
  }

  /** Every match starts with one of these. They are sorted, and none starts with another. */
  literalPrefixes(): ByteString[] {
    if (this.matchesEverything) return [""];
    // `sub/` also matches the submodule `sub`.
    return new PrefixSet(this.included.items.map(({ fixedStart }) => withoutClosingSlash(fixedStart)))
      .prefixes;
  }

  /** Whether the path and some item agree as far as both go, up to the item's first wildcard. */
  sharesStart(path: ByteString): boolean {
    if (this.matchesEverything) return true;
    const heads = (ignoreCase: boolean): PrefixSet =>
      new PrefixSet(this.items.filter((item) => item.ignoreCase === ignoreCase).map((item) => item.head));
    this.heads ??= { exact: heads(false), folded: heads(true) };
    return this.heads.exact.overlaps(path) || this.heads.folded.overlaps(lowerAscii(path));
  }

  /**
   * A directory that holds every match: "" or a path with a closing slash. It is the deepest one, except
   * that git looks for none when the first item is an exclusion.
   */
  commonDirectory(): ByteString {
    if (this.items.length === 0 || this.items[0].exclude) return "";
    let common = this.items[0].fixedStart;
    for (const { fixedStart } of this.included.items) {
      while (!fixedStart.startsWith(common)) common = common.slice(0, -1);
    }
    return common.slice(0, common.lastIndexOf("/") + 1);
  }
}

function parseItem(argument: ByteString, global: GlobalMagic, options: PathspecOptions): PathspecItem {
  const magic = parseMagic(argument, global);
  if (magic.attributes && !options.attributesOf) {
    throw invalidPathspec(`${argument}: pathspec magic not supported by this command: 'attr'`);
  }
  const { pattern, top, prefixLength } = magic;
  const located =
    top || prefixLength !== undefined
      ? { path: pattern, inherited: Math.min(prefixLength ?? 0, pattern.length) }
      : locateUserPath(pattern, options);
  if (located === undefined) throw outsideRepository(pattern, options, `${argument}: `);
  return new PathspecItem(argument, located, magic, options.attributesOf);
}

function directoryItem(argument: ByteString, directory: ByteString): PathspecItem {
  return new PathspecItem(argument, { path: directory, inherited: directory.length }, { pattern: "" });
}

export function parsePathspec(args: readonly ByteString[], options: PathspecOptions): Pathspec {
  const fallback = options.whenEmpty === "cwd" ? options.prefix : "";
  if (args.length === 0) return new Pathspec(fallback === "" ? [] : [directoryItem(fallback, fallback)]);
  if (args.includes("")) {
    throw invalidPathspec(
      "empty string is not a valid pathspec. please use . instead if you meant to match all paths",
    );
  }
  const global = readGlobalMagic(options.env);
  const items = args.map((argument) => parseItem(argument, global, options));
  if (items.every((item) => item.exclude)) items.push(directoryItem(".", fallback));
  return new Pathspec(items);
}

/** Matches these paths from the top, and all below them, whatever bytes they hold. */
export function literalPathspec(paths: readonly ByteString[]): Pathspec {
  return new Pathspec(paths.map((path) => directoryItem(path, path)));
}
