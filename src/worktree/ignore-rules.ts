import type { ByteString } from "../base/bytes.js";
import { directoryAbove } from "../paths/directories.js";
import { IgnoreList } from "./ignore-list.js";

export interface IgnoreSources {
  /** These outrank all others. */
  readonly commandLine: readonly ByteString[];
  /** The patterns that a directory holds for itself. The directory is "" or has a closing slash. */
  readonly perDirectory: (directory: ByteString) => readonly ByteString[];
  /** From files that cover the whole work tree. They rank lowest. */
  readonly general: readonly ByteString[];
  readonly ignoreCase: boolean;
}

/** What holds inside one directory. */
interface Scope {
  /** The directory is ignored, and no rule can bring back anything in it. */
  readonly ignored: boolean;
  /** Highest rank first. */
  readonly lists: readonly IgnoreList[];
}

/** Decides which paths are ignored. A directory's own rules are read when a path in it first comes up. */
export class IgnoreRules {
  private readonly commandLine: IgnoreList;
  private readonly scopes = new Map<ByteString, Scope>();

  constructor(private readonly sources: IgnoreSources) {
    this.commandLine = new IgnoreList(sources.commandLine, sources);
  }

  /** True also for a path inside an ignored directory. The path has no closing slash. */
  isIgnored(path: ByteString, isDirectory: boolean): boolean {
    return this.ignoresIn(this.scopeOf(directoryAbove(path)), path, isDirectory);
  }

  /** For a directory, with its closing slash, whose own rules will be needed next. */
  ignoresDirectory(directory: ByteString): boolean {
    return this.scopeOf(directory).ignored;
  }

  private ignoresIn(scope: Scope, path: ByteString, isDirectory: boolean): boolean {
    if (scope.ignored) return true;
    let verdict = this.commandLine.verdict(path, isDirectory);
    for (const list of scope.lists) verdict ??= list.verdict(path, isDirectory);
    return verdict === true;
  }

  private scopeOf(directory: ByteString): Scope {
    const known = this.scopes.get(directory);
    if (known) return known;
    const unread = [directory];
    while (unread[0] !== "" && !this.scopes.has(directoryAbove(unread[0])))
      unread.unshift(directoryAbove(unread[0]));
    let scope = this.scopes.get(directoryAbove(unread[0])) ?? {
      ignored: false,
      lists: [new IgnoreList(this.sources.general, this.sources)],
    };
    for (const inner of unread)
      scope = this.enter(inner, scope.lists, inner !== "" && this.ignoresIn(scope, inner.slice(0, -1), true));
    return scope;
  }

  private enter(base: ByteString, outer: readonly IgnoreList[], ignored: boolean): Scope {
    const { perDirectory, ignoreCase } = this.sources;
    const patterns = ignored ? [] : perDirectory(base);
    const lists = patterns.length === 0 ? outer : [new IgnoreList(patterns, { base, ignoreCase }), ...outer];
    const scope = { ignored, lists };
    this.scopes.set(base, scope);
    return scope;
  }
}
