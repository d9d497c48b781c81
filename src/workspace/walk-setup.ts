import { SKIP_WORKTREE } from "../index-format/entry.js";
import { hasExtendedFlags } from "../index-format/find-entries.js";
import { expandIfOnDisk } from "../index-state/sparse-index.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { type Exclusions, loadIgnoreRules, STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import type { WalkedTree } from "../worktree/untracked.js";
import type { Workspace } from "./workspace.js";

export function ignoreRulesOf(
  workspace: Workspace,
  exclusions: Exclusions = STANDARD_EXCLUSIONS,
): IgnoreRules {
  let skipsAny: boolean | undefined;
  return loadIgnoreRules(workspace.repository, exclusions, (path) => {
    const { entries } = workspace.index;
    skipsAny ??= hasExtendedFlags(entries, workspace.native);
    if (!skipsAny) return undefined;
    const position = entries.find(path);
    return position >= 0 && entries.flags(position) & SKIP_WORKTREE
      ? workspace.indexedContent(path)
      : undefined;
  });
}

/** What a search for untracked files needs. A sparse index may be expanded. */
export function walkedTreeOf(workspace: Workspace, rules: IgnoreRules): WalkedTree {
  const { context, workTree, index, repository } = workspace;
  expandIfOnDisk(index, workTree, () => workspace.objects);
  const ignoreCase = repository.config.boolean("core.ignorecase") ?? false;
  const { gitDir, composesNames } = repository;
  return { context, workTree, gitDir, ignoreCase, composesNames, table: index.entries, rules };
}
