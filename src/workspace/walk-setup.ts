import type { Strictness } from "../base/could-not-look.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { hasExtendedFlags } from "../index-format/find-entries.js";
import type { IndexedContent } from "../worktree/attributes.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { type Exclusions, loadIgnoreRules, STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import type { WalkedTree, WalkRules } from "../worktree/untracked.js";
import type { Workspace } from "./workspace.js";

/** An edit that changes this for an entry changes its length, and so makes a new table. */
const flaggedTables = new WeakMap<EntryTable, boolean>();

export function ignoreRulesOf(
  workspace: Workspace,
  exclusions: Exclusions = STANDARD_EXCLUSIONS,
  strictness: Strictness = {},
): IgnoreRules {
  const skipped: IndexedContent = (path, largest) => {
    const { entries } = workspace.index;
    if (!flaggedTables.has(entries)) flaggedTables.set(entries, hasExtendedFlags(entries, workspace.native));
    if (!flaggedTables.get(entries)) return undefined;
    const position = entries.find(path);
    return position >= 0 && entries.flags(position) & SKIP_WORKTREE
      ? workspace.indexedContent(path, largest)
      : undefined;
  };
  return loadIgnoreRules(workspace.repository, exclusions, skipped, strictness);
}

/** What a search for untracked files needs. The sparse directories that are on disk must have been expanded. */
export function walkedTreeOf(
  workspace: Workspace,
  exclusions: Exclusions = STANDARD_EXCLUSIONS,
  rules: WalkRules = ignoreRulesOf(workspace, exclusions),
): WalkedTree {
  const { context, workTree, index, repository } = workspace;
  const ignoreCase = repository.config.boolean("core.ignorecase") ?? false;
  const { gitDir, composesNames } = repository;
  return {
    context,
    workTree,
    gitDir,
    ignoreCase,
    composesNames,
    table: index.entries,
    rules,
    finder: workspace.cache?.untracked(exclusions),
  };
}
