import type { ByteString } from "../base/bytes.js";
import type { Pathspec } from "../paths/pathspec.js";
import { compareWithHead } from "../status/tree-versus-index.js";
import type { Transaction } from "./transaction.js";

/**
 * The merged entries that differ from HEAD: what `--again` updates. A HEAD that cannot be read is a failure.
 * Git takes it for an unborn branch, and so stages every edit in the work tree.
 */
export async function stagedPaths(
  { editor, workspace }: Transaction,
  pathspec: Pathspec,
): Promise<ByteString[]> {
  await editor.settle(workspace.context.pacer);
  const differences = await compareWithHead(workspace, pathspec);
  const { entries } = workspace.index;
  return differences
    .filter(
      ({ position, inSparseDirectory }) =>
        inSparseDirectory || (position >= 0 && entries.stage(position) === 0),
    )
    .map(({ path }) => path);
}
