import { type ByteString, compareBytes } from "../base/bytes.js";
import { couldNotLook, STRICT } from "../base/could-not-look.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory, isGitlink, MODE_GITLINK } from "../base/modes.js";
import { sideBySide } from "../base/side-by-side.js";
import { hashPaths } from "../hashing/hash-paths.js";
import { OUR_STAGE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { TreeEntry } from "../objects/tree.js";
import { withoutClosingSlash } from "../paths/directories.js";
import type { Pathspec } from "../paths/pathspec.js";
import { scanEntries } from "../stat/scan.js";
import { fileModeOf } from "../stat/stat-bits.js";
import { CLOSE_LOOK } from "../stat/stat-match.js";
import type { Hasher } from "../workspace/cache.js";
import type { Selection } from "../workspace/selection.js";
import { ignoreRulesOf, walkedTreeOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { STANDARD_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { recordedMode } from "../worktree/stat-settings.js";
import { findUntracked } from "../worktree/untracked.js";
import type { PathFilter } from "./path-filter.js";

interface Search {
  readonly pathspec: Pathspec;
  /** The entries to compare with their files. */
  readonly selection: Selection | undefined;
  readonly seeksUntracked: boolean;
  readonly filter: PathFilter | undefined;
  /** What stands for the repository at a path: its commit, or something else if its files differ from that. */
  readonly nameNested: (path: ByteString) => Promise<ObjectId | undefined>;
}

function oldMode(entries: EntryTable, path: ByteString): number | undefined {
  const { start, end } = entries.rangeOfPath(path);
  return start < end ? entries.mode(Math.max(entries.find(path, OUR_STAGE), start)) : undefined;
}

/**
 * How `git add -A` would change the index, in the order of paths. Mode 0 removes a path. Unlike git, this looks
 * behind the assume-unchanged and skip-worktree flags, since a key must follow the content.
 */
export async function findOverrides(
  workspace: Workspace,
  { pathspec, selection, seeksUntracked, filter, nameNested }: Search,
): Promise<TreeEntry[]> {
  const { index, context, statSettings } = workspace;
  const tree = walkedTreeOf(
    workspace,
    STANDARD_EXCLUSIONS,
    filter ?? ignoreRulesOf(workspace, STANDARD_EXCLUSIONS, STRICT),
  );
  const { entries } = index;
  const ignoresSubmodule = (path: ByteString): boolean => filter?.leavesOut(path, true) === true;
  const [untracked, statuses] = await sideBySide(
    context.pacer,
    async () => (seeksUntracked ? (await findUntracked(tree, { pathspec, ...STRICT })).untracked : []),
    () =>
      scanEntries(workspace, {
        depth: "stat",
        selection,
        closeLook: CLOSE_LOOK,
        assumed: "distrust",
        ignoresSubmodule,
      }),
  );
  const overrides = new Map<ByteString, TreeEntry>();
  const files = new Set(untracked.filter((path) => !path.endsWith("/")));
  const nested = new Set(untracked.filter((path) => path.endsWith("/")).map(withoutClosingSlash));
  for (const { position, verdict, statMatch } of statuses) {
    if (verdict.kind === "inaccessible") couldNotLook(context, verdict.failure, STRICT);
    const path = entries.path(position);
    const isFolder = statMatch !== undefined && isDirectory(fileModeOf(statMatch.statBits));
    const counts = statMatch !== undefined && !filter?.leavesOut(path, isFolder);
    // A submodule that is not checked out keeps its commit.
    const isKept = counts && isFolder && isGitlink(entries.mode(position));
    overrides.set(path, { path, mode: isKept ? MODE_GITLINK : 0, oid: entries.oid(position) });
    if (counts) (isFolder ? nested : files).add(path);
  }
  const paths = [...files];
  const hash: Hasher = (due) => hashPaths(workspace, due);
  for (const [rank, file] of (await (workspace.cache?.hashes(paths, hash) ?? hash(paths))).entries()) {
    const path = paths[rank];
    if (file)
      overrides.set(path, {
        path,
        mode: recordedMode(statSettings, file.mode, oldMode(entries, path)),
        oid: file.oid,
      });
  }
  for (const path of nested) {
    const oid = await nameNested(path);
    if (oid !== undefined) overrides.set(path, { path, mode: MODE_GITLINK, oid });
  }
  return [...overrides.values()].sort((left, right) => compareBytes(left.path, right.path));
}
