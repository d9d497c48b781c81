import { type ByteString, lowerAscii } from "../base/bytes.js";
import { withoutClosingSlash } from "./directories.js";
import type { AttributeCondition, Magic } from "./pathspec-magic.js";
import type { Clues } from "./pattern-index.js";
import type { LocatedPath } from "./user-path.js";
import { literalLength, Wildcard } from "./wildmatch.js";

/** A path's attributes: `true` for set, `false` for unset, absent for unspecified. */
export type AttributeLookup = (
  path: ByteString,
) => Pick<ReadonlyMap<ByteString, boolean | ByteString>, "get">;

/** How a pathspec bears on a path. Where several do, the highest counts. */
export const NO_MATCH = 0;
/** The path lies inside the directory that the pathspec names. */
export const INSIDE = 1;
/** The path is a directory inside which the pathspec may match something. */
export const ON_THE_WAY = 2;
export const BY_WILDCARD = 3;
export const EXACT = 4;
export type Match = typeof NO_MATCH | typeof INSIDE | typeof ON_THE_WAY | typeof BY_WILDCARD | typeof EXACT;

/** One pathspec, resolved against the current directory. */
export class PathspecItem implements Clues {
  readonly exclude: boolean;
  /** The bytes that every match starts with, but for the closing slash of a directory. */
  readonly fixedStart: ByteString;
  /** The longest whole path that every match is, or lies inside. */
  readonly anchor: ByteString;
  /** From the top of the work tree; lowered if case is ignored. */
  private readonly pattern: ByteString;
  /** The part of `pattern` before any wildcard. */
  readonly head: ByteString;
  private readonly wildcard: Wildcard | undefined;
  readonly ignoreCase: boolean;
  /** Variables can turn these on as well as the argument can. */
  private readonly rules: string;
  private readonly conditions: readonly AttributeCondition[];

  constructor(
    readonly argument: ByteString,
    { path, inherited }: LocatedPath,
    magic: Magic,
    private readonly attributesOf?: AttributeLookup,
  ) {
    this.exclude = magic.exclude === true;
    this.ignoreCase = magic.icase === true;
    this.rules = `${magic.glob} ${magic.icase} ${magic.exclude}`;
    this.conditions = magic.attributes ?? [];
    this.pattern = this.fold(path);
    // The name of the current directory is never a wildcard, and its case always counts.
    const headLength = magic.literal ? path.length : inherited + literalLength(path.slice(inherited));
    this.head = this.pattern.slice(0, headLength);
    this.fixedStart = path.slice(0, this.ignoreCase ? inherited : headLength);
    if (headLength < path.length) {
      this.wildcard = new Wildcard(path.slice(headLength), { pathname: magic.glob, ignoreCase: magic.icase });
    }
    const isWholePath = this.fixedStart === path && !path.endsWith("/");
    this.anchor = isWholePath ? path : path.slice(0, Math.max(this.fixedStart.lastIndexOf("/"), 0));
  }

  /** Undefined if what it matches depends on more than names. */
  get identity(): readonly ByteString[] | undefined {
    return this.conditions.length === 0
      ? [this.argument, this.pattern, this.head, this.fixedStart, this.rules]
      : undefined;
  }

  get matchesEverything(): boolean {
    return this.pattern === "" && this.conditions.length === 0;
  }

  /** It matches just its anchor and what lies inside, if the attributes are right. */
  get isPlain(): boolean {
    return this.wildcard === undefined && !this.ignoreCase;
  }

  /** `sub/` also matches the submodule `sub`, so no literal ends in a slash. */
  literals(): ByteString[] {
    // A pattern also matches the name that is spelled just like it, in which a backslash is a byte like any other.
    const runs = this.pattern.includes("\\") ? [] : (this.wildcard?.literals() ?? []);
    return [this.head, ...runs].map(withoutClosingSlash);
  }

  match(path: ByteString, isDirectory: boolean): Match {
    const match = this.matchName(path, isDirectory);
    return match !== NO_MATCH && this.meetsConditions(path) ? match : NO_MATCH;
  }

  /** Like `match`, but may also answer `ON_THE_WAY`. `directory` has its closing slash. */
  matchOrLeadTo(directory: ByteString): Match {
    const match = this.matchName(directory, false);
    if (match === NO_MATCH && !this.leadsInto(directory)) return NO_MATCH;
    // A quirk of git: it does not enter an untracked directory that fails `attr:`, though files in it may pass.
    if (!this.meetsConditions(directory)) return NO_MATCH;
    return match === NO_MATCH ? ON_THE_WAY : match;
  }

  private leadsInto(directory: ByteString): boolean {
    if (!this.agreesInCase(directory)) return false;
    const text = this.fold(directory);
    return this.pattern.startsWith(text) || (this.wildcard !== undefined && text.startsWith(this.head));
  }

  private matchName(path: ByteString, isDirectory: boolean): Match {
    const { pattern } = this;
    if (pattern === "") return INSIDE;
    if (!this.agreesInCase(path)) return NO_MATCH;
    const text = this.fold(path);
    // A pattern with wildcards also matches the name that is spelled just like it.
    if (text.startsWith(pattern)) {
      if (text.length === pattern.length) return EXACT;
      if (pattern.endsWith("/") || text[pattern.length] === "/") return INSIDE;
    } else if (isDirectory && pattern === `${text}/`) {
      return EXACT;
    }
    return text.startsWith(this.head) && this.wildcard?.matches(text, this.head.length)
      ? BY_WILDCARD
      : NO_MATCH;
  }

  private agreesInCase(path: ByteString): boolean {
    return !this.ignoreCase || path.startsWith(this.fixedStart) || this.fixedStart.startsWith(path);
  }

  private meetsConditions(path: ByteString): boolean {
    if (this.conditions.length === 0) return true;
    const attributes = this.attributesOf?.(path);
    return this.conditions.every(({ name, value }) => attributes?.get(name) === value);
  }

  private fold(text: ByteString): ByteString {
    return this.ignoreCase ? lowerAscii(text) : text;
  }
}
