import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { isDirectory } from "../base/modes.js";
import { cachedTrees } from "../index-format/extensions/cache-tree.js";
import { headTree } from "../objects/revision.js";
import { walkTree } from "../objects/tree.js";
import type { Workspace } from "../workspace/workspace.js";

export interface HeadComparison {
  /** The entries that HEAD lacks or has otherwise. */
  readonly differing: number[];
  /** HEAD has a file that the index lacks. */
  readonly hasRemovals: boolean;
}

/** Directories that the index knows to be the same tree are not opened, so the cost follows the changes. */
export async function compareWithHead({
  index,
  objects,
  repository,
  context,
}: Workspace): Promise<HeadComparison> {
  const { entries, cacheTree } = index;
  const { pacer } = context;
  const tree = headTree(repository, objects);
  const known = cacheTree ? cachedTrees(cacheTree, entries.oidSize) : new Map<ByteString, ObjectId>();
  const same = new Uint8Array(entries.count);
  const differsFrom = (directory: ByteString, oid: ObjectId): boolean => {
    const { start, end } = entries.rangeOfPrefix(directory);
    const isOneEntry =
      end === start + 1 && isDirectory(entries.mode(start)) && entries.path(start) === directory;
    if ((isOneEntry ? entries.oid(start) : known.get(directory)) !== oid) return true;
    same.fill(1, start, end);
    return false;
  };
  let hasRemovals = false;
  if (tree !== undefined && differsFrom("", tree)) {
    for (const { path, mode, oid } of walkTree(objects, tree, "", differsFrom)) {
      const position = entries.find(path);
      if (position < 0) hasRemovals = true;
      else if (entries.mode(position) === mode && entries.oid(position) === oid) same[position] = 1;
      if (pacer.due()) await pacer.pause();
    }
  }
  const differing: number[] = [];
  for (let at = same.indexOf(0); at >= 0; at = same.indexOf(0, at + 1)) differing.push(at);
  return { differing, hasRemovals };
}
