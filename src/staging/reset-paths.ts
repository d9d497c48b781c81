import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { NO_STAT_DATA, SKIP_WORKTREE } from "../index-format/entry.js";
import { checkoutCone } from "../index-state/sparse-cone.js";
import { directoryAbove } from "../paths/directories.js";
import { literalPathspec } from "../paths/pathspec.js";
import { compareWithHead } from "../status/tree-versus-index.js";
import { selectPositions } from "../workspace/selection.js";
import { renewStatData } from "./refresh.js";
import type { Transaction } from "./transaction.js";

/** Gives the paths, and all below them, the entries that HEAD has, as `git reset -- <path>` does. */
export async function resetPaths(transaction: Transaction, paths: readonly ByteString[]): Promise<void> {
  const { editor, workspace } = transaction;
  const { index, repository, context } = workspace;
  if (paths.length === 0) return;
  await editor.settle(context.pacer);
  const differences = await compareWithHead(workspace, literalPathspec(paths));
  await transaction.openSparseDirectories(differences.map(({ path }) => path));
  const cone = checkoutCone(repository);
  for (const { path, inTree } of differences) {
    if (context.pacer.due()) await context.pacer.pause();
    // Without the flag, a file that is not checked out would count as deleted.
    const old = editor.get(path);
    const isLeftOut = old
      ? old.flags & SKIP_WORKTREE
      : cone !== undefined && path.includes("/") && !cone(directoryAbove(path));
    transaction.remove(path);
    if (inTree === undefined) continue;
    if (!transaction.isValidPath(path, inTree.mode))
      throw new Failure("INVALID_PATH", `Invalid path '${path}'`, { path });
    transaction.add(
      { ...inTree, stage: 0, flags: isLeftOut ? SKIP_WORKTREE : 0, stat: NO_STAT_DATA },
      { add: true, replace: true },
    );
  }
  if (repository.workTree === undefined) return;
  await editor.settle(context.pacer);
  const restored = differences
    .map(({ path }) => index.entries.find(path))
    .filter((position) => position >= 0);
  await renewStatData(transaction, { selection: selectPositions(restored) });
}
