import type { ByteString } from "../base/bytes.js";
import { isDirectory } from "../base/modes.js";
import { expandSparseIndex } from "../index-state/sparse-index.js";
import type { Pathspec } from "../paths/pathspec.js";
import { compareWithHead } from "../status/head-comparison.js";
import { matchesEntry } from "../workspace/selection.js";
import type { Transaction } from "./transaction.js";

/**
 * The merged entries that differ from HEAD: what `--again` updates. A HEAD that cannot be read is a failure.
 * Git takes it for an unborn branch, and so stages every edit in the work tree.
 */
export async function stagedPaths(
  { editor, workspace }: Transaction,
  pathspec: Pathspec,
): Promise<ByteString[]> {
  const { index, objects, context } = workspace;
  await editor.settle(context.pacer);
  let { differing } = await compareWithHead(workspace);
  if (index.sparse && differing.some((position) => isDirectory(index.entries.mode(position)))) {
    expandSparseIndex(index, objects);
    ({ differing } = await compareWithHead(workspace));
  }
  const { entries } = index;
  return differing
    .filter((position) => entries.stage(position) === 0 && matchesEntry(pathspec, entries, position))
    .map((position) => entries.path(position));
}
