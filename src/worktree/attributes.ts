import type { ByteString } from "../base/bytes.js";
import type { ObjectStore } from "../objects/object-store.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { PatternIndex } from "../paths/pattern-index.js";
import type { Repository } from "../repository/repository.js";
import type { Assignment, AttributeFile, AttributeRule, AttributeValue, Macros } from "./attribute-rules.js";
import { AttributeSources, type IndexedContent } from "./attribute-sources.js";
import { AttributeTree } from "./attribute-tree.js";

export type { IndexedContent };

/** True if set, false if unset, absent if unspecified. */
export type PathAttributes = ReadonlyMap<ByteString, AttributeValue>;

export interface AttributeReader {
  of(path: ByteString): PathAttributes;
  /** Whether any file directly in the directory could have an attribute. */
  hasRulesIn(directory: ByteString): boolean;
}

/** The files that apply in a directory, strongest first. A directory without a file shares its parent's scope. */
type Scope = readonly AttributeFile[];

/** What the files that apply everywhere contribute. */
interface Top {
  readonly sources: AttributeSources;
  /** `info/attributes`, which outranks every other file. */
  readonly info: AttributeFile | undefined;
  readonly scope: Scope;
  readonly macros: Macros;
}

const NONE: PathAttributes = new Map();
const BINARY_MACRO: readonly Assignment[] = [
  { name: "diff", value: false },
  { name: "merge", value: false },
  { name: "text", value: false },
];

/** The attributes of paths, as `git check-attr` finds them. Each file is read once, when first needed. */
export class Attributes {
  private loadedTop: Top | undefined;
  private readonly scopes = new Map<ByteString, Scope>();
  private readonly lookUpAll = this.lookup(() => true);

  constructor(
    private readonly repository: Repository,
    private readonly indexed: IndexedContent,
    private readonly objects: () => ObjectStore,
  ) {}

  /** `path` starts at the top of the work tree. A closing slash marks a directory. */
  of(path: ByteString): PathAttributes {
    return this.lookUpAll.of(path);
  }

  /** For when the files may have changed. */
  forget(): void {
    this.loadedTop = undefined;
    this.scopes.clear();
  }

  /** A faster `of` that is right about `names` only: it never tries the rules that cannot affect them. */
  restrictedTo(names: readonly ByteString[]): AttributeReader {
    return this.lookup(({ name }) => names.includes(name) || this.top.macros.has(name));
  }

  private lookup(matters: (assignment: Assignment) => boolean): AttributeReader {
    const rulesByFile = new WeakMap<AttributeFile, PatternIndex<AttributeRule>>();
    const rulesOf = (file: AttributeFile): PatternIndex<AttributeRule> => {
      let rules = rulesByFile.get(file);
      if (rules === undefined) {
        const relevant = file.rules.filter((rule) => rule.assignments.some(matters));
        rules = new PatternIndex(relevant, ({ pattern }) => pattern);
        rulesByFile.set(file, rules);
      }
      return rules;
    };
    const of = (path: ByteString): PathAttributes => {
      const isDirectory = path.endsWith("/");
      const name = withoutClosingSlash(path);
      const scope = this.scopeOf(directoryAbove(path));
      const assignments: Assignment[] = [];
      for (let rank = scope.length - 1; rank >= 0; rank--) {
        for (const rule of rulesOf(scope[rank]).candidates(name)) {
          if (rule.pattern.matches(name, isDirectory)) assignments.push(...rule.assignments);
        }
      }
      return assignments.length === 0 ? NONE : resolve(assignments, this.top.macros);
    };
    return {
      of,
      hasRulesIn: (directory) => this.scopeOf(directory).some((file) => rulesOf(file).items.length > 0),
    };
  }

  private get top(): Top {
    this.loadedTop ??= loadTop(
      new AttributeSources(this.repository, this.indexed, AttributeTree.of(this.repository, this.objects)),
    );
    return this.loadedTop;
  }

  private scopeOf(directory: ByteString): Scope {
    const { sources, info, scope: topScope } = this.top;
    const unread: ByteString[] = [];
    let scope: Scope | undefined;
    for (let at = directory; scope === undefined; at = directoryAbove(at)) {
      scope = at === "" ? topScope : this.scopes.get(at);
      if (scope === undefined) unread.push(at);
    }
    for (const at of unread.reverse()) {
      const file = sources.directoryFile(at);
      if (file !== undefined) scope = scope.toSpliced(info === undefined ? 0 : 1, 0, file);
      this.scopes.set(at, scope);
    }
    return scope;
  }
}

function loadTop(sources: AttributeSources): Top {
  const weaker = [sources.systemFile(), sources.userFile(), sources.directoryFile("")];
  const info = sources.infoFile();
  const files = [...weaker, info].filter((file) => file !== undefined);
  const macros = new Map([["binary", BINARY_MACRO], ...files.flatMap((file) => [...file.macros])]);
  return { sources, info, scope: files.reverse(), macros };
}

/** The last word on each attribute counts. A macro is expanded only where that word sets it. */
function resolve(pending: Assignment[], macros: Macros): PathAttributes {
  const decided = new Set<ByteString>();
  const values = new Map<ByteString, AttributeValue>();
  for (let next = pending.pop(); next !== undefined; next = pending.pop()) {
    const { name, value } = next;
    if (decided.has(name)) continue;
    decided.add(name);
    if (value !== undefined) values.set(name, value);
    if (value === true) pending.push(...(macros.get(name) ?? []));
  }
  return values;
}
