import type { ObjectId } from "../base/hash.js";
import type { ObjectStore } from "../objects/object-store.js";
import { DEEPEST_TREE, readTree, sortKey, tooDeep } from "../objects/tree.js";
import { absent, type FilePair } from "./file-pair.js";

/** The files that differ between two trees, in index order. Undefined stands for the empty tree. */
export function* treePairs(
  objects: ObjectStore,
  trees: readonly (ObjectId | undefined)[],
  prefix = "",
  depth = 0,
): Iterable<FilePair> {
  const [old, next] = trees.map((tree) => {
    if (tree !== undefined && depth > DEEPEST_TREE) throw tooDeep(tree);
    return new Map((tree ? readTree(objects, tree, prefix) : []).map((entry) => [sortKey(entry), entry]));
  });
  for (const key of [...new Set([...old.keys(), ...next.keys()])].sort()) {
    const [before, after] = [old.get(key) ?? absent(key), next.get(key) ?? absent(key)];
    if (before.oid === after.oid && before.mode === after.mode) continue;
    if (key.endsWith("/")) yield* treePairs(objects, [before.oid, after.oid], key, depth + 1);
    else yield { before, after };
  }
}
