import type { ByteString } from "../base/bytes.js";
import { directoryAbove, isDirectlyIn } from "../paths/directories.js";
import { IgnoreList, type IgnoreRule } from "./ignore-list.js";

export interface IgnoreSources {
  /** These outrank all others. */
  readonly commandLine: readonly IgnoreRule[];
  /** The rules that a directory holds for itself. The directory is "" or has a closing slash. */
  readonly perDirectory: (directory: ByteString) => readonly IgnoreRule[];
  /** From files that cover the whole work tree. They rank lowest. */
  readonly general: readonly IgnoreRule[];
  readonly ignoreCase: boolean;
}

/** What holds inside one directory. */
interface Scope {
  /** Ignores the directory or one above it. No other rule can then bring back anything in it. */
  readonly ignoredBy: IgnoreRule | undefined;
  /** Highest rank first. */
  readonly lists: readonly IgnoreList[];
}

/** Decides which paths are ignored. A directory's own rules are read when a path in it first comes up. */
export class IgnoreRules {
  private readonly commandLine: IgnoreList;
  private readonly scopes = new Map<ByteString, Scope>();
  /** Paths come directory by directory. */
  private last: { directory: ByteString; scope: Scope } | undefined;

  constructor(private readonly sources: IgnoreSources) {
    this.commandLine = new IgnoreList(sources.commandLine, sources);
  }

  /** True also for a path inside an ignored directory. The path has no closing slash. */
  isIgnored(path: ByteString, isDirectory: boolean): boolean {
    return this.ruleFor(path, isDirectory)?.ignores === true;
  }

  /** The rule that decides, which may be a `!` rule, or one that ignores a directory above the path. */
  ruleFor(path: ByteString, isDirectory: boolean): IgnoreRule | undefined {
    if (this.last === undefined || !isDirectlyIn(this.last.directory, path)) {
      const directory = directoryAbove(path);
      this.last = { directory, scope: this.scopeOf(directory) };
    }
    return this.ruleIn(this.last.scope, path, isDirectory);
  }

  /** The directory is "" or has a closing slash. Its own rules are not read, since it may turn out to be unreadable. */
  ignoresDirectory(directory: ByteString): boolean {
    return directory !== "" && this.isIgnored(directory.slice(0, -1), true);
  }

  private ruleIn(scope: Scope, path: ByteString, isDirectory: boolean): IgnoreRule | undefined {
    if (scope.ignoredBy !== undefined) return scope.ignoredBy;
    let rule = this.commandLine.ruleFor(path, isDirectory);
    for (const list of scope.lists) rule ??= list.ruleFor(path, isDirectory);
    return rule;
  }

  private scopeOf(directory: ByteString): Scope {
    const known = this.scopes.get(directory);
    if (known) return known;
    const unread = [directory];
    while (unread[0] !== "" && !this.scopes.has(directoryAbove(unread[0])))
      unread.unshift(directoryAbove(unread[0]));
    let scope = this.scopes.get(directoryAbove(unread[0])) ?? {
      ignoredBy: undefined,
      lists: [new IgnoreList(this.sources.general, this.sources)],
    };
    for (const inner of unread) {
      const rule = inner === "" ? undefined : this.ruleIn(scope, inner.slice(0, -1), true);
      scope = this.enter(inner, scope.lists, rule?.ignores ? rule : undefined);
    }
    return scope;
  }

  private enter(base: ByteString, outer: readonly IgnoreList[], ignoredBy: IgnoreRule | undefined): Scope {
    const { perDirectory, ignoreCase } = this.sources;
    const rules = ignoredBy ? [] : perDirectory(base);
    const lists = rules.length === 0 ? outer : [new IgnoreList(rules, { base, ignoreCase }), ...outer];
    const scope = { ignoredBy, lists };
    this.scopes.set(base, scope);
    return scope;
  }
}
