import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import type { Native } from "../../base/native.js";
import { directoryAbove } from "../../paths/directories.js";
import { IndexDamage } from "../damage.js";

/*
 * TREE remembers the tree object of each directory, depth first. A node is "<name>\0<entries> <subtrees>\n"
 * and the tree's name, which is left out when <entries> is negative: the directory has changed since.
 * Directories are written here as "" for the root and "a/b/" for the rest.
 */

const MINUS = 0x2d;
const ZERO = 0x30;

/** Steps through the nodes. It makes no objects, because every command checks every node. */
class NodeCursor {
  start = 0;
  nameEnd = 0;
  /** Negative for a directory that has changed. */
  entries = 0;
  subtrees = 0;
  end = 0;

  constructor(
    readonly data: Buffer,
    private readonly oidSize: number,
    private readonly native?: Native,
  ) {}

  advance(): void {
    const { data } = this;
    let at = this.end;
    this.start = at;
    while (at < data.length && data[at] !== 0) at++;
    this.nameEnd = at;
    const changed = data[at + 1] === MINUS;
    this.end = at + (changed ? 2 : 1);
    this.entries = changed ? -this.number(0x20) : this.number(0x20);
    this.subtrees = this.number(0x0a);
    if (this.entries >= 0) this.end += this.oidSize;
  }

  /** Steps past everything below the current node. */
  skipSubtrees(): void {
    const { data, oidSize, end: start, subtrees: count } = this;
    const end =
      count > 0 && count <= data.length && start < data.length
        ? (this.native?.skipCachedTrees({ data, oidSize, start, count }) ?? -1)
        : -1;
    if (end >= 0) this.end = end;
    let awaited = end >= 0 ? 0 : count;
    while (awaited > 0) {
      this.advance();
      awaited += this.subtrees - 1;
    }
  }

  private number(terminator: number): number {
    const { data, end: start } = this;
    let value = 0;
    let at = start;
    for (; data[at] >= ZERO && data[at] <= ZERO + 9; at++) value = value * 10 + data[at] - ZERO;
    if (at === start || data[at] !== terminator) throw malformed();
    this.end = at + 1;
    return value;
  }
}

function malformed(): IndexDamage {
  return new IndexDamage("the TREE extension is malformed");
}

/** Returns how many entries the root claims to cover, or a negative number if it makes no claim. */
export function checkCacheTree(data: Buffer, oidSize: number, native: Native | undefined): number {
  const node = new NodeCursor(data, oidSize, native);
  node.advance();
  const covered = node.entries;
  node.skipSubtrees();
  if (node.end !== data.length) throw malformed();
  return covered;
}

interface CachedDirectory {
  readonly path: ByteString;
  readonly parent: CachedDirectory | undefined;
  readonly start: number;
  readonly nameEnd: number;
  readonly end: number;
  readonly valid: boolean;
  subtrees: number;
}

/**
 * Walks depth first, but not below a directory that `enter` declines.
 * Returns, for each directory reported, where its bytes end: past its subtrees if it was declined.
 */
function visitDirectories(node: NodeCursor, enter: (directory: CachedDirectory) => boolean): number[] {
  const open: { directory: CachedDirectory; awaited: number }[] = [];
  const subtreeEnds: number[] = [];
  do {
    node.advance();
    const { start, nameEnd, end, subtrees } = node;
    const above = open.at(-1);
    const path = above ? `${above.directory.path}${node.data.toString("latin1", start, nameEnd)}/` : "";
    const directory = {
      path,
      parent: above?.directory,
      start,
      nameEnd,
      end,
      valid: node.entries >= 0,
      subtrees,
    };
    if (above) above.awaited--;
    if (enter(directory)) open.push({ directory, awaited: subtrees });
    else node.skipSubtrees();
    subtreeEnds.push(node.end);
    while (open.at(-1)?.awaited === 0) open.pop();
  } while (open.length > 0);
  return subtreeEnds;
}

/** Looks up the trees that are known. Only the nodes on the way to those that are asked for are decoded. */
export class CachedTrees {
  /** Where each directory's node starts. */
  private readonly starts = new Map<ByteString, number>([["", 0]]);
  private readonly opened = new Set<ByteString>();
  private readonly node: NodeCursor | undefined;

  constructor(
    data: Buffer | undefined,
    private readonly oidSize: number,
    native: Native | undefined,
  ) {
    this.node = data && new NodeCursor(data, oidSize, native);
  }

  /** A node that does not cover just the directory's `entries` is not believed. */
  treeOf(directory: ByteString, entries: number): ObjectId | undefined {
    const node = this.seek(directory);
    return node?.entries === entries
      ? node.data.toString("hex", node.end - this.oidSize, node.end)
      : undefined;
  }

  private seek(directory: ByteString): NodeCursor | undefined {
    if (directory !== "") this.open(directoryAbove(directory));
    const start = this.starts.get(directory);
    if (this.node === undefined || start === undefined) return undefined;
    this.node.end = start;
    this.node.advance();
    return this.node;
  }

  private open(directory: ByteString): void {
    if (this.opened.has(directory)) return;
    this.opened.add(directory);
    const node = this.seek(directory);
    for (let left = node?.subtrees ?? 0; node !== undefined && left > 0; left--) {
      node.advance();
      this.starts.set(`${directory}${node.data.toString("latin1", node.start, node.nameEnd)}/`, node.start);
      node.skipSubtrees();
    }
  }
}

/** Adds the directories that hold `path`. */
export function addAncestors(directories: Set<ByteString>, path: ByteString): void {
  for (let above = directoryAbove(path); !directories.has(above); above = directoryAbove(above))
    directories.add(above);
}

/**
 * Marks the `changed` directories so, and forgets the `dropped` ones with all below them.
 * `changed` must hold the ancestors of both kinds.
 */
export function invalidateCacheTree(
  data: Buffer,
  oidSize: number,
  changed: ReadonlySet<ByteString>,
  { dropped = new Set(), native }: { dropped?: ReadonlySet<ByteString>; native?: Native },
): Buffer {
  const visited: CachedDirectory[] = [];
  const subtreeEnds = visitDirectories(new NodeCursor(data, oidSize, native), (directory) => {
    visited.push(directory);
    if (directory.parent && dropped.has(directory.path)) directory.parent.subtrees--;
    return changed.has(directory.path) && !dropped.has(directory.path);
  });
  const parts = visited.flatMap(({ path, start, nameEnd, subtrees }, order) => {
    if (dropped.has(path)) return [];
    if (!changed.has(path)) return [data.subarray(start, subtreeEnds[order])];
    return [data.subarray(start, nameEnd + 1), Buffer.from(`-1 ${subtrees}\n`)];
  });
  return Buffer.concat(parts);
}
