import type { ByteString } from "../base/bytes.js";
import { sortedRecords } from "../index-format/extensions/resolve-undo.js";
import type { Pathspec } from "../paths/pathspec.js";
import { requireWorkTree } from "../repository/repository.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import { NO_EXCLUSIONS } from "../worktree/ignore-sources.js";
import { listEntries } from "./list-entries.js";
import { listUntracked } from "./list-untracked.js";
import { overlayTree } from "./overlay-tree.js";
import { type ListedResolution, type ListReceiver, type ListRequest, sparseNeedsOf } from "./request.js";

function listResolutions({ index }: Workspace, pathspec: Pathspec): ListedResolution[] {
  return sortedRecords(index.resolveUndo)
    .filter(([path]) => pathspec.matches(path))
    .flatMap(([path, sides]) =>
      sides.flatMap((side, rank) =>
        side ? [{ kind: "resolve-undo" as const, path, ...side, stage: rank + 1 }] : [],
      ),
    );
}

/**
 * Gives `receive` what `ls-files` shows, in its order. The request comes from `completeRequest`. With
 * `receiveUntracked`, the untracked paths go there instead, many at once.
 */
export async function listFiles(
  workspace: Workspace,
  request: ListRequest,
  pathspec: Pathspec,
  receive: ListReceiver,
  receiveUntracked?: (paths: readonly ByteString[]) => void,
): Promise<void> {
  const { cached, deleted, modified, others, killed, ignored, existing, exclusions, withTree } = request;
  if (deleted || modified || others || killed || ignored || existing) requireWorkTree(workspace.repository);
  workspace.prepareToVerify(request.verify);
  const rules = ignoreRulesOf(workspace, exclusions ?? NO_EXCLUSIONS);
  workspace.expandSparseIndex(sparseNeedsOf(request));
  if (withTree !== undefined) await overlayTree(workspace, withTree);
  if (others || killed) {
    const untracked = await listUntracked(workspace, request, pathspec, rules);
    for (const kind of ["other", "killed"] as const) {
      receiveUntracked?.(untracked[kind]);
      for (const path of receiveUntracked ? [] : untracked[kind]) {
        const pending = receive({ kind, path });
        if (pending) await pending;
      }
    }
  }
  if (cached || deleted || modified)
    await listEntries(workspace, { request, pathspec, ignoredBy: ignored ? rules : undefined, receive });
  for (const resolution of request.resolveUndo ? listResolutions(workspace, pathspec) : [])
    await receive(resolution);
}
