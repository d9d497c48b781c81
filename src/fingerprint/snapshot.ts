import type { ByteString } from "../base/bytes.js";
import type { ObjectId } from "../base/hash.js";
import { MODE_DIRECTORY } from "../base/modes.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import { type Child, childrenOf, directoryIn } from "../index-format/entry-children.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { EntryTexts } from "../index-format/entry-texts.js";
import { CachedTrees } from "../index-format/extensions/cache-tree.js";
import { hashObject } from "../objects/object-id.js";
import { encodeTree, requireShallow, type TreeEntry } from "../objects/tree.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { newMemo } from "../workspace/cache.js";
import type { Workspace } from "../workspace/workspace.js";
import type { KeptEntries, NamedTrees } from "./kept-entries.js";

/** The index as it would be with some entries left out and some paths overridden. Nothing is stored. */
export class Snapshot {
  private readonly entries: EntryTable;
  private readonly known: CachedTrees;
  private readonly overridden: ReadonlyMap<ByteString, TreeEntry>;
  /** For each directory with an override below it, its children on the way to one. Directories end in a slash. */
  private readonly touched = new Map<ByteString, Set<ByteString>>();
  private readonly touchedTrees: NamedTrees = newMemo();

  constructor(
    private readonly workspace: Workspace,
    private readonly kept: KeptEntries,
    private readonly overrides: readonly TreeEntry[],
  ) {
    const { entries, cacheTree } = workspace.index;
    this.entries = entries;
    this.known = new CachedTrees(cacheTree, entries.oidSize, workspace.native);
    this.overridden = new Map(overrides.map((entry) => [entry.path, entry]));
    for (const { path } of overrides) {
      requireShallow(path);
      for (let child = path; child !== ""; child = directoryAbove(child)) {
        const siblings = this.touched.get(directoryAbove(child)) ?? new Set();
        if (siblings.has(child)) break;
        this.touched.set(directoryAbove(child), siblings.add(child));
      }
    }
  }

  fileAt(path: ByteString): TreeEntry | undefined {
    const position = this.entries.find(path);
    const file = this.overridden.get(path) ?? (position < 0 ? undefined : this.entryAt(position, path));
    return file?.mode ? file : undefined;
  }

  /** Undefined if the directory holds no file. */
  treeOf(directory: ByteString): Promise<ObjectId | undefined> {
    const trees = this.touched.has(directory) ? this.touchedTrees : this.kept.trees;
    return trees(directory, () => this.nameTree(directoryIn(this.entries, directory)));
  }

  /** In the order of paths. The index must not be sparse. */
  async files(): Promise<TreeEntry[]> {
    const { entries, overrides } = this;
    const { selection } = this.kept;
    const { pacer } = this.workspace.context;
    const texts = selection === undefined ? new EntryTexts(entries) : entries;
    const files: TreeEntry[] = [];
    let next = 0;
    for (let rank = 0; rank < (selection?.length ?? entries.count); rank++) {
      const position = selection?.[rank] ?? rank;
      const path = texts.path(position);
      for (; next < overrides.length && overrides[next].path <= path; next++)
        if (overrides[next].mode !== 0) files.push(overrides[next]);
      const isOverridden = next > 0 && overrides[next - 1].path === path;
      if (!isOverridden && !this.isLeftOut(position) && !this.isDisplaced(position, path))
        files.push({ path, mode: entries.mode(position), oid: texts.oid(position) });
      if (rank % 1024 === 0 && pacer.due()) await pacer.pause();
    }
    return files.concat(overrides.slice(next).filter(({ mode }) => mode !== 0));
  }

  private isLeftOut(position: number): boolean {
    return this.kept.leftOut?.entries[position] === 1;
  }

  /** A file has taken the place of a directory whose entries are not checked out. */
  private isDisplaced(position: number, path: ByteString): boolean {
    if (!(this.entries.flags(position) & SKIP_WORKTREE)) return false;
    for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
      if (this.overridden.get(above.slice(0, -1))?.mode) return true;
    }
    return false;
  }

  private entryAt(position: number, path: ByteString): TreeEntry | undefined {
    if (this.isLeftOut(position)) return undefined;
    return { path, mode: this.entries.mode(position), oid: this.entries.oid(position) };
  }

  private async nameTree(directory: Child): Promise<ObjectId | undefined> {
    const { path, start, end } = directory;
    const { entries, workspace } = this;
    requireShallow(path);
    const touched = this.touched.get(path);
    if (start < end && entries.comparePath(start, path) === 0) return entries.oid(start);
    const differs = touched || this.kept.leftOut?.directories.has(path);
    const cached = differs || start === end ? undefined : this.known.treeOf(path, end - start);
    if (cached !== undefined) return cached;
    await workspace.context.pacer.descend();
    const inIndex = new Map(Array.from(childrenOf(entries, directory), (child) => [child.path, child.start]));
    const children: TreeEntry[] = [];
    for (const key of touched ? [...new Set([...inIndex.keys(), ...touched])].sort() : inIndex.keys()) {
      const name = withoutClosingSlash(key);
      const override = this.overridden.get(name);
      const oid = name !== key && !override?.mode ? await this.treeOf(key) : undefined;
      if (oid !== undefined) children.push({ path: name, mode: MODE_DIRECTORY, oid });
      else if (name === key) {
        const file = override ?? this.entryAt(inIndex.get(key) ?? -1, key);
        if (file?.mode) children.push(file);
      }
    }
    return children.length === 0
      ? undefined
      : hashObject(workspace.repository.hash, "tree", encodeTree(children, path));
  }
}
