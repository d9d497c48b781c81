import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { NO_STAT_DATA } from "../index-format/entry.js";
import { IndexRebuilder } from "../index-state/index-state.js";
import { resolveTree } from "../objects/revision.js";
import { walkTree } from "../objects/tree.js";
import { isValidIndexPath } from "../paths/valid-path.js";
import type { Workspace } from "../workspace/workspace.js";

/** Adds the tree's files that have no merged entry, at stage 1. To make room, conflicts move to stage 3. */
export async function overlayTree(
  { index, repository, objects, context: { pacer } }: Workspace,
  revision: ByteString,
): Promise<void> {
  const { entries } = index;
  const rebuilder = new IndexRebuilder(index);
  let kept = 0;
  const keepUntil = (end: number): void => {
    for (; kept < end; kept++) {
      if (entries.stage(kept) === 0) rebuilder.keep(kept, kept + 1);
      else rebuilder.add({ ...entries.entry(kept), stage: 3 });
    }
  };
  for (const { path, mode, oid } of walkTree(objects, resolveTree(repository, objects, revision), "")) {
    if (pacer.due()) await pacer.pause();
    if (entries.find(path) >= 0) continue;
    if (!isValidIndexPath(path, mode, { protectNtfs: false, protectHfs: false })) {
      throw new Failure("INVALID_PATH", `invalid path '${path}' in the tree of '${revision}'`, { path });
    }
    keepUntil(entries.lowerBound(path));
    rebuilder.add({ path, mode, oid, stage: 1, flags: 0, stat: NO_STAT_DATA });
  }
  keepUntil(entries.count);
  rebuilder.finish();
}
