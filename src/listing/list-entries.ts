import type { ByteString } from "../base/bytes.js";
import { couldNotLook } from "../base/could-not-look.js";
import { isDirectory, isGitlink } from "../base/modes.js";
import { withoutClosingSlash } from "../paths/directories.js";
import type { Pathspec } from "../paths/pathspec.js";
import { openSubmodule, requireKnownHead } from "../repository/nested.js";
import { findAbsent } from "../stat/absent-files.js";
import { CLEAN, type EntryStatus } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { SubmoduleSettings } from "../status/submodule-settings.js";
import { type Selection, selectByPathspec, selectedPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { IgnoreRules } from "../worktree/ignore-rules.js";
import { type ListedEntry, type ListReceiver, type ListRequest, sparseNeedsOf } from "./request.js";

export interface EntryListing {
  readonly request: ListRequest;
  readonly pathspec: Pathspec;
  /** If given, only the entries that these rules ignore are listed. */
  readonly ignoredBy: IgnoreRules | undefined;
  readonly receive: ListReceiver;
}

async function findChanges(
  workspace: Workspace,
  { deleted, modified, verify }: ListRequest,
  selection: Selection | undefined,
): Promise<Map<number, EntryStatus>> {
  if (!deleted && !modified) return new Map();
  const depth = modified ? (verify ?? "content") : "presence";
  const statuses = await scanEntries(workspace, {
    depth,
    selection,
    assumed: "locate",
    comparesUnmerged: true,
  });
  const { entries } = workspace.index;
  for (const { position, verdict } of statuses) {
    if (verdict.kind === "inaccessible")
      couldNotLook(workspace.context, verdict.failure, { verify }, "error");
    else if (verify && verdict === CLEAN && isGitlink(entries.mode(position)))
      requireKnownHead(workspace.repository, entries.path(position));
  }
  return new Map(
    statuses
      .filter(({ verdict }) => verdict !== CLEAN)
      .map((entryStatus) => [entryStatus.position, entryStatus]),
  );
}

function kindsOf(
  { cached, unmerged, deleted, modified }: ListRequest,
  stage: number,
  entryStatus: EntryStatus | undefined,
): ListedEntry["kind"][] {
  const kinds: ListedEntry["kind"][] = cached && (!unmerged || stage > 0) ? ["cached"] : [];
  if (deleted && (entryStatus?.verdict.kind === "deleted" || entryStatus?.verdict.kind === "inaccessible"))
    kinds.push("deleted");
  if (modified && entryStatus !== undefined) kinds.push("modified");
  return kinds;
}

async function listSubmodule(
  outer: Workspace,
  path: ByteString,
  name: ByteString,
  listing: EntryListing,
  prefix: ByteString,
): Promise<void> {
  const repository = openSubmodule(outer.repository, path, name);
  if (repository === undefined) return;
  await outer.inside(repository, (workspace) => {
    workspace.expandSparseIndex(sparseNeedsOf(listing.request));
    return listEntries(workspace, listing, `${prefix}${path}/`);
  });
}

/** `prefix` is the place of the workspace in the outermost work tree. */
export async function listEntries(workspace: Workspace, listing: EntryListing, prefix = ""): Promise<void> {
  const { request, pathspec, ignoredBy, receive } = listing;
  const { pacer } = workspace.context;
  const { entries } = workspace.index;
  const submodules = request.recurseSubmodules ? new SubmoduleSettings(workspace) : undefined;
  const selection = submodules ? undefined : await selectByPathspec(workspace, pathspec);
  const changes = await findChanges(workspace, request, selection);
  const absent = request.existing ? await findAbsent(workspace, selection) : undefined;
  let previous: ByteString | undefined;
  for (const position of request.cached ? selectedPositions(entries, selection) : changes.keys()) {
    if (position % 256 === 0 && pacer.due()) await pacer.pause();
    const entryStatus = changes.get(position);
    const kinds = kindsOf(request, entries.stage(position), entryStatus);
    if (kinds.length === 0 || absent?.has(position)) continue;
    const ownPath = entries.path(position);
    const path = prefix + ownPath;
    const mode = entries.mode(position);
    const isFolder = isGitlink(mode) || isDirectory(mode);
    if (
      ignoredBy?.isIgnored(withoutClosingSlash(path), isFolder) === false ||
      (request.deduplicate && path === previous)
    )
      continue;
    previous = path;
    if (isGitlink(mode) && submodules?.isActive(ownPath)) {
      await listSubmodule(workspace, ownPath, submodules.nameOf(ownPath) ?? "", listing, prefix);
    } else if (submodules === undefined || pathspec.matches(path, isFolder)) {
      for (const kind of request.deduplicate ? kinds.slice(0, 1) : kinds) {
        const pending = receive({
          kind,
          path,
          workspace,
          position,
          entryStatus: kind === "cached" ? undefined : entryStatus,
        });
        if (pending) await pending;
      }
    }
  }
}
