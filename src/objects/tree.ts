import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { entryModeFor, isDirectory, MODE_DIRECTORY } from "../base/modes.js";
import { corruptObject, type ObjectStore } from "./object-store.js";

const DEEPEST_TREE = 2048;

export interface TreeEntry {
  readonly path: ByteString;
  readonly mode: number;
  readonly oid: ObjectId;
}

/** The tree's own entries, with `prefix` ahead of their names. */
export function readTree(objects: ObjectStore, oid: ObjectId, prefix = ""): TreeEntry[] {
  const { type, data } = objects.read(oid);
  if (type !== "tree") throw corruptObject(oid, `it is a ${type}, not a tree`);
  const entries: TreeEntry[] = [];
  for (let at = 0; at < data.length; ) {
    const nameEnd = data.indexOf(0, at);
    const [, digits, name] =
      /^([0-7]{1,7}) (.+)$/s.exec(data.toString("latin1", at, Math.max(nameEnd, at))) ?? [];
    at = nameEnd + 1 + objects.hash.size;
    if (name === undefined || at > data.length) throw corruptObject(oid, "a tree entry is malformed");
    const mode = Number.parseInt(digits, 8);
    entries.push({
      path: prefix + name,
      mode: isDirectory(mode) ? MODE_DIRECTORY : entryModeFor(mode),
      oid: data.toString("hex", nameEnd + 1, at),
    });
  }
  return entries;
}

/** The files below a tree, in index order. `enter` is asked about each directory ("a/b/") and may decline it. */
export function* walkTree(
  objects: ObjectStore,
  root: ObjectId,
  prefix: ByteString,
  enter?: (directory: ByteString, oid: ObjectId) => boolean,
): Iterable<TreeEntry> {
  const open = [readTree(objects, root, prefix).reverse()];
  while (open.length > 0) {
    const entry = open[open.length - 1].pop();
    if (entry === undefined) open.pop();
    else if (!isDirectory(entry.mode)) yield entry;
    else if (enter?.(`${entry.path}/`, entry.oid) ?? true)
      open.push(readTree(objects, entry.oid, `${entry.path}/`).reverse());
    if (open.length > DEEPEST_TREE)
      throw new Failure("LIMIT_EXCEEDED", `tree ${root} is more than ${DEEPEST_TREE} directories deep`);
  }
}

/** What the tree has at `path`. */
export function findInTree(objects: ObjectStore, root: ObjectId, path: ByteString): TreeEntry | undefined {
  let entry: TreeEntry | undefined = { path: "", mode: MODE_DIRECTORY, oid: root };
  for (const name of path.split("/").filter(Boolean)) {
    entry =
      entry && isDirectory(entry.mode)
        ? readTree(objects, entry.oid).find((inner) => inner.path === name)
        : undefined;
  }
  return entry;
}
