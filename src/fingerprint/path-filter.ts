import type { ByteString } from "../base/bytes.js";
import { STRICT } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import { requireShallow } from "../objects/tree.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { IgnoreList, ignoreRule, patternOfLine } from "../worktree/ignore-list.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import type { WalkRules } from "../worktree/untracked.js";
import type { FingerprintScope, Folder } from "./scope.js";

const ASKED_FOR: Folder = {
  path: "",
  isExcluded: false,
  isIncluded: false,
  names: "outside ignored folders",
};

const isNegation = (pattern: ByteString): boolean => pattern.startsWith("!");
const isName = (pattern: ByteString): boolean => !withoutClosingSlash(pattern).includes("/");

/** Patterns for the directories in which a pattern with a slash may match: "a/b/c" gives "/a" and "/a/b". */
function waysTo(pattern: ByteString): ByteString[] {
  const body = withoutClosingSlash(pattern.startsWith("/") ? pattern : `/${pattern}`);
  const slashes = [...body.matchAll(/\\?\/|\\./gs)].filter(([text]) => text.endsWith("/"));
  const ways = slashes.slice(1).map(({ index }) => body.slice(0, index));
  return body.endsWith("**") ? [...ways, body] : ways;
}

/** Git lets these match nothing. Here that would leave a file out of a key unnoticed. */
function requireUsable(pattern: ByteString): void {
  if (/^!?\/?$|(?:^!?|\/)\.\.?(?:\/|$)/.test(pattern))
    throw new Failure(
      "INVALID_ARGUMENT",
      `the pattern '${pattern}' can match nothing: it must name something inside the directory, without '.' or '..'`,
    );
}

/**
 * Applies the patterns of a scope from each of some directories, none of which lies inside another. Paths start at the
 * top of the work tree. As the rules of a walk, it "ignores" the untracked paths that do not count.
 */
export class PathFilter implements WalkRules {
  readonly identity: string;
  private readonly roots: ReadonlySet<ByteString>;
  private readonly aboveRoots = new Set<ByteString>();
  private readonly folders = new Map<ByteString, Folder | undefined>();
  private readonly excluded: IgnoreList;
  private readonly included: IgnoreList;
  /** The same without the names, for where those do not apply. */
  private readonly includedByPath: IgnoreList;
  private readonly ways: IgnoreList;
  private readonly hasNames: boolean;
  private standardRules: IgnoreRules | undefined;

  constructor(
    private readonly workspace: Workspace,
    directories: readonly ByteString[],
    private readonly scope: FingerprintScope,
  ) {
    const { tracked, top, onlyIncluded } = scope;
    const [include, exclude] = [scope.include, scope.exclude].map((lines = []) => lines.map(patternOfLine));
    for (const pattern of [...include, ...exclude]) requireUsable(pattern);
    this.identity = JSON.stringify([directories, tracked, include, exclude, top, onlyIncluded]);
    this.roots = new Set(directories.map((path) => path && `${path}/`));
    for (const path of directories)
      for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above))
        this.aboveRoots.add(above);
    const ignoreCase = workspace.repository.config.boolean("core.ignorecase") ?? false;
    const listOf = (patterns: readonly ByteString[]): IgnoreList =>
      new IgnoreList(
        patterns.map((pattern, rank) => ignoreRule("", rank + 1, pattern)),
        { ignoreCase },
      );
    const wanted = include.filter((pattern) => !isNegation(pattern));
    this.excluded = listOf(exclude);
    this.included = listOf(include);
    this.includedByPath = listOf(include.filter((pattern) => isNegation(pattern) || !isName(pattern)));
    this.ways = listOf(wanted.filter((pattern) => !isName(pattern)).flatMap(waysTo));
    this.hasNames = wanted.some(isName);
  }

  /** Whether the path stays out even if it is tracked. */
  leavesOut(path: ByteString, isDirectory: boolean): boolean {
    return (
      this.excludes(path, isDirectory) ||
      (this.scope.onlyIncluded === true && !this.includes(path, isDirectory))
    );
  }

  isIgnored(path: ByteString, isDirectory: boolean): boolean {
    if (isDirectory && this.aboveRoots.has(`${path}/`)) return false;
    if (this.excludes(path, isDirectory)) return true;
    return this.needsIncluding(path, isDirectory) && !this.includes(path, isDirectory);
  }

  ignoresDirectory(directory: ByteString): boolean {
    return this.isIgnored(withoutClosingSlash(directory), true);
  }

  /** The scope that carries these patterns on into the repository at the path. */
  scopeInside(path: ByteString): FingerprintScope {
    const { tracked, include, exclude, onlyIncluded } = this.scope;
    const top = this.folderAt(`${path}/`);
    const countsAnyway = this.workspace.index.entries.hasPath(path)
      ? !onlyIncluded
      : !this.needsIncluding(path, true);
    return { tracked, include, exclude, top, onlyIncluded: !countsAnyway && !top?.isIncluded };
  }

  private get rules(): IgnoreRules {
    this.standardRules ??= ignoreRulesOf(this.workspace, STANDARD_EXCLUSIONS, STRICT);
    return this.standardRules;
  }

  /** For an untracked path. */
  private needsIncluding(path: ByteString, isDirectory: boolean): boolean {
    return this.scope.tracked || this.scope.onlyIncluded || this.rules.isIgnored(path, isDirectory);
  }

  private excludes(path: ByteString, isDirectory: boolean): boolean {
    const folder = isDirectory ? this.folderAt(`${path}/`) : this.folderAround(path);
    if (folder === undefined || folder.isExcluded) return true;
    return !isDirectory && matches(this.excluded, folder, path, false);
  }

  /** For a directory: whether anything in it may be included. */
  private includes(path: ByteString, isDirectory: boolean): boolean {
    const folder = isDirectory ? this.folderAt(`${path}/`) : this.folderAround(path);
    if (folder === undefined) return false;
    if (!isDirectory) return this.includesChild(folder, path, false);
    if (folder.path === "") return Boolean(this.scope.include?.length);
    return (
      folder.isIncluded ||
      (this.hasNames && folder.names !== "nowhere") ||
      this.ways.ruleFor(withoutClosingSlash(folder.path), true) !== undefined
    );
  }

  private includesChild(folder: Folder, path: ByteString, isDirectory: boolean): boolean {
    const list = folder.names === "nowhere" ? this.includedByPath : this.included;
    return folder.isIncluded || matches(list, folder, path, isDirectory);
  }

  /** A file that was asked for by name is matched by that name. */
  private folderAround(file: ByteString): Folder | undefined {
    return this.folderAt(directoryAbove(file)) ?? (this.roots.has(`${file}/`) ? ASKED_FOR : undefined);
  }

  /** Undefined outside the directories asked for. */
  private folderAt(directory: ByteString): Folder | undefined {
    const known = this.folders.get(directory);
    if (known !== undefined || this.folders.has(directory)) return known;
    requireShallow(directory);
    const folder = this.describe(withoutClosingSlash(directory));
    this.folders.set(directory, folder);
    return folder;
  }

  private describe(path: ByteString): Folder | undefined {
    if (path === "") return this.roots.has("") ? (this.scope.top ?? ASKED_FOR) : undefined;
    const isIgnored = (): boolean => this.hasNames && this.rules.isIgnored(path, true);
    if (this.roots.has(`${path}/`)) return isIgnored() ? { ...ASKED_FOR, names: "everywhere" } : ASKED_FOR;
    const above = this.folderAt(directoryAbove(path));
    if (above === undefined || above.isExcluded) return above;
    return {
      path: `${pathIn(above, path)}/`,
      isExcluded: matches(this.excluded, above, path, true),
      isIncluded: this.includesChild(above, path, true),
      names: above.names === "outside ignored folders" && isIgnored() ? "nowhere" : above.names,
    };
  }
}

/** The path of the folder's child, from the directory asked for. */
function pathIn(folder: Folder, child: ByteString): ByteString {
  return folder.path + child.slice(child.lastIndexOf("/") + 1);
}

function matches(list: IgnoreList, folder: Folder, child: ByteString, isDirectory: boolean): boolean {
  return list.ruleFor(pathIn(folder, child), isDirectory)?.ignores === true;
}
