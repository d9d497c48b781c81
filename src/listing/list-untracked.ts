import type { ByteString } from "../base/bytes.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { Pathspec } from "../paths/pathspec.js";
import { walkedTreeOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { NO_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { findUntracked, withoutReplacedFiles } from "../worktree/untracked.js";
import type { ListedUntracked, ListRequest } from "./request.js";

/** A checkout would have to remove it: the index has a file where one of its directories is, or the reverse. */
function isInTheWay(entries: EntryTable, path: ByteString): boolean {
  for (let slash = path.indexOf("/"); slash >= 0; slash = path.indexOf("/", slash + 1)) {
    if (entries.find(path.slice(0, slash)) >= 0) return true;
  }
  // Git looks only at the next entry, so a name such as "a.b" hides "a/b" from it.
  const next = entries.rangeOfPath(path).end;
  return next < entries.count && entries.path(next).startsWith(`${path}/`);
}

/** The untracked paths, and those of them that are in the way of a checkout. */
export async function listUntracked(
  workspace: Workspace,
  request: ListRequest,
  pathspec: Pathspec,
  rules: IgnoreRules,
): Promise<Record<ListedUntracked["kind"], readonly ByteString[]>> {
  const { others, killed, ignored, directory, hidesEmptyDirectories } = request;
  const tree = walkedTreeOf(workspace, request.exclusions ?? NO_EXCLUSIONS, rules);
  const found = await findUntracked(tree, {
    pathspec,
    ignored,
    directories: directory,
    hideEmpty: hidesEmptyDirectories,
    knownDirectoriesOnly: !others,
  });
  const paths = ignored ? found.ignored : found.untracked;
  return {
    other: others ? withoutReplacedFiles(tree.table, paths) : [],
    killed: killed ? paths.filter((path) => isInTheWay(tree.table, path)) : [],
  };
}
