import type { ByteString } from "../base/bytes.js";
import type { Pathspec } from "./pathspec.js";
import { EXACT, NO_MATCH, type PathspecItem } from "./pathspec-item.js";

/** Matches paths and remembers which arguments were of use, for `--error-unmatch`. */
export class PathspecTally {
  private readonly used = new Set<PathspecItem>();
  private readonly spent = new Set<PathspecItem>();

  constructor(private readonly pathspec: Pathspec) {}

  /**
   * Two oddities are git's. An item that has named a path exactly matches nothing more, not even that path's
   * other stages. And every exclusion counts as used once any path has been included.
   */
  matches(path: ByteString, isDirectory: boolean): boolean {
    if (this.pathspec.items.length === 0) return true;
    const { included, excluded } = this.pathspec.itemsNear(path);
    return this.tryEach(included, path, isDirectory) && !this.tryEach(excluded, path, isDirectory);
  }

  /** The arguments that matched nothing. */
  unmatched(): ByteString[] {
    const isUsed = (item: PathspecItem): boolean =>
      this.used.has(item) || (item.exclude && this.used.size > 0);
    const { items } = this.pathspec;
    const usedArguments = new Set(items.filter(isUsed).map((item) => item.argument));
    return items.map((item) => item.argument).filter((argument) => !usedArguments.has(argument));
  }

  private tryEach(items: readonly PathspecItem[], path: ByteString, isDirectory: boolean): boolean {
    let matched = false;
    for (const item of items) {
      const match = this.spent.has(item) ? NO_MATCH : item.match(path, isDirectory);
      if (match === NO_MATCH) continue;
      matched = true;
      this.used.add(item);
      if (match === EXACT) this.spent.add(item);
    }
    return matched;
  }
}
