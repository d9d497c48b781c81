import type { ByteString } from "../base/bytes.js";
import { isDirectory } from "../base/modes.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import type { ObjectStore } from "../objects/object-store.js";
import type { Repository } from "../repository/repository.js";
import { RealDirectories } from "../worktree/real-directories.js";
import { IndexRebuilder, type IndexState } from "./index-state.js";
import { expandSparseIndex } from "./sparse-index.js";

function presentButSkipped(entries: EntryTable, workTree: ByteString): number[] {
  const directories = new RealDirectories(workTree);
  const present: number[] = [];
  for (let position = 0; position < entries.count; position++) {
    if (!(entries.flags(position) & SKIP_WORKTREE)) continue;
    const path = entries.path(position);
    const obstacle = directories.obstacleTo(path);
    if (obstacle !== undefined) position = entries.rangeOfPrefix(obstacle.directory).end - 1;
    else if (directories.exists(path)) present.push(position);
  }
  return present;
}

/** In a sparse checkout, a skip-worktree entry whose file is on disk after all loses the flag. */
export function revealPresentFiles(
  repository: Repository,
  index: IndexState,
  objects: () => ObjectStore,
): void {
  const { config, workTree } = repository;
  if (workTree === undefined || !config.boolean("core.sparsecheckout")) return;
  if (config.boolean("sparse.expectfilesoutsideofpatterns")) return;
  let present = presentButSkipped(index.entries, workTree);
  if (present.some((position) => isDirectory(index.entries.mode(position)))) {
    expandSparseIndex(index, objects());
    present = presentButSkipped(index.entries, workTree);
  }
  if (present.length === 0) return;
  const rebuilder = new IndexRebuilder(index);
  let next = 0;
  for (const position of present) {
    const entry = index.entries.entry(position);
    rebuilder.keep(next, position);
    rebuilder.add({ ...entry, flags: entry.flags & ~SKIP_WORKTREE });
    next = position + 1;
  }
  rebuilder.keep(next, index.entries.count);
  rebuilder.finish();
}
