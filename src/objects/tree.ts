import { type ByteString, toBuffer } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import type { ObjectId } from "../base/hash.js";
import { entryModeFor, isDirectory, MODE_DIRECTORY } from "../base/modes.js";
import { withoutClosingSlash } from "../paths/directories.js";
import { corruptObject, type ObjectStore } from "./object-store.js";

export const DEEPEST_TREE = 2048;
const SHOWN_OF_DEEP_PATH = 60;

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

/** The reverse of `readTree`. The entries are in order. */
export function encodeTree(entries: readonly TreeEntry[], prefix: ByteString): Buffer {
  const records = entries.map(
    ({ mode, path, oid }) =>
      `${mode.toString(8)} ${path.slice(prefix.length)}\0${Buffer.from(oid, "hex").toString("latin1")}`,
  );
  return toBuffer(records.join(""));
}

/** A tree's entries sort as if each directory had its closing slash. */
export function sortKey({ path, mode }: TreeEntry): ByteString {
  return isDirectory(mode) ? `${path}/` : path;
}

/** For code that recurses through the directories of a path. An index may hold paths of any depth. */
export function requireShallow(path: ByteString): void {
  if (path.length <= DEEPEST_TREE || path.split("/", DEEPEST_TREE + 2).length <= DEEPEST_TREE + 1) return;
  const summary = `'${path.slice(0, SHOWN_OF_DEEP_PATH)}...' is more than ${DEEPEST_TREE} directories deep`;
  throw new Failure("LIMIT_EXCEEDED", summary, { path });
}

export function tooDeep(root: ObjectId): Failure {
  return new Failure("LIMIT_EXCEEDED", `tree ${root} is more than ${DEEPEST_TREE} directories deep`);
}

/** The files below a tree, in index order. */
export function* walkTree(objects: ObjectStore, root: ObjectId, prefix: ByteString): Iterable<TreeEntry> {
  const open = [readTree(objects, root, prefix).reverse()];
  while (open.length > 0) {
    const entry = open[open.length - 1].pop();
    if (entry === undefined) open.pop();
    else if (!isDirectory(entry.mode)) yield entry;
    else open.push(readTree(objects, entry.oid, `${entry.path}/`).reverse());
    if (open.length > DEEPEST_TREE) throw tooDeep(root);
  }
}

/** What the tree has at `path`. With a closing slash, that must be a directory. */
export function findInTree(objects: ObjectStore, root: ObjectId, path: ByteString): TreeEntry | undefined {
  let entry: TreeEntry | undefined = { path: "", mode: MODE_DIRECTORY, oid: root };
  for (const name of path === "" ? [] : withoutClosingSlash(path).split("/")) {
    entry =
      entry && isDirectory(entry.mode)
        ? readTree(objects, entry.oid).find((inner) => inner.path === name)
        : undefined;
  }
  return entry && path.endsWith("/") && !isDirectory(entry.mode) ? undefined : entry;
}
