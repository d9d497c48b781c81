import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { entryModeFor } from "../base/modes.js";
import { NO_STAT_DATA } from "../index-format/entry.js";
import { STAGES } from "./entry-editor.js";
import type { Transaction } from "./transaction.js";

/** Brings back the conflict that a path's resolve-undo record remembers. Without a record, nothing happens. */
export async function unresolve(transaction: Transaction, path: ByteString): Promise<void> {
  const { editor, workspace } = transaction;
  const sides = workspace.index.resolveUndo.get(path);
  if (sides === undefined) return;
  if (!transaction.isValidPath(path)) throw new Failure("INVALID_PATH", `Invalid path '${path}'`, { path });
  await transaction.openSparseDirectories([path]);
  const isUnmerged = !editor.has(path) && STAGES.some((stage) => editor.has(path, stage));
  if (!isUnmerged) {
    editor.remove(path, 0);
    sides.forEach((side, rank) => {
      if (side === undefined) return;
      const entry = {
        path,
        stage: rank + 1,
        mode: entryModeFor(side.mode),
        oid: side.oid,
        flags: 0,
        stat: NO_STAT_DATA,
      };
      transaction.add(entry, { add: true, replace: false });
    });
  }
  workspace.index.resolveUndo.delete(path);
}

export function clearResolveUndo({ workspace: { index } }: Transaction): void {
  index.changed ||= index.resolveUndo.size > 0;
  index.resolveUndo.clear();
}
