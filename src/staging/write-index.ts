import { Failure, ioFailure } from "../base/errors.js";
import { encodeMonitorRecord } from "../index-format/extensions/fsmonitor.js";
import { encodeResolveUndo } from "../index-format/extensions/resolve-undo.js";
import { encodeUntrackedCache } from "../index-format/extensions/untracked-cache.js";
import { type ExtensionData, serializeIndex } from "../index-format/serialize.js";
import { type IndexState, MONITORED } from "../index-state/index-state.js";
import { skipsHash } from "../index-state/settings.js";
import { matchSparsitySettings } from "../index-state/sparse-index.js";
import { runHook } from "../repository/programs.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EntryEditor } from "./entry-editor.js";
import type { IndexLock } from "./index-lock.js";
import { prepareSplit } from "./shared-index.js";
import { smudgeHiddenEdits } from "./smudge.js";

export const WRITE_FAILED = "Unable to write new index file";

/** Any extension not listed here is dropped, since nothing has kept it true. */
function extensionsOf({
  cacheTree,
  resolveUndo,
  untrackedCache,
  monitor,
  marks,
  sparse,
}: IndexState): ExtensionData {
  const unchecked = (): Uint8Array => marks.map((mark) => (mark & MONITORED ? 0 : 1));
  return {
    TREE: cacheTree,
    REUC: resolveUndo.size > 0 ? encodeResolveUndo(resolveUndo) : undefined,
    UNTR: untrackedCache && encodeUntrackedCache(untrackedCache),
    FSMN: monitor?.token === undefined ? undefined : encodeMonitorRecord(monitor.token, unchecked()),
    sdir: sparse ? Buffer.alloc(0) : undefined,
  };
}

function onLockFile<T>(lock: IndexLock, write: () => T): T {
  try {
    return write();
  } catch (error) {
    throw error instanceof Failure
      ? error
      : ioFailure("unable to write", lock.path, error).causing(WRITE_FAILED);
  }
}

/** The one place where an index is written. */
export async function writeIndex(workspace: Workspace, editor: EntryEditor, lock: IndexLock): Promise<void> {
  const { index, repository, context } = workspace;
  const { config, hash } = repository;
  const policy = workspace.writePolicy;
  const skipHash = skipsHash(config);
  index.verifyChecksum();
  await editor.settle(context.pacer);
  matchSparsitySettings(
    repository,
    index,
    () => workspace.objects,
    (tree) => workspace.objectWriter.store("tree", tree),
  );

  const times = { locked: lock.takenAtSeconds, noted: onLockFile(lock, () => lock.nowSeconds()) };
  const mtimeSeconds = await smudgeHiddenEdits(workspace, editor, times);

  const split = index.split && prepareSplit(repository, index, policy);
  const extensions = { link: split?.link, ...extensionsOf(index) };
  const pieces = serializeIndex(split?.entries ?? index.entries, extensions, {
    version: index.version,
    hash,
    skipHash,
    native: workspace.native,
  });
  // The last chance for a signal or an abort to leave the old index in place.
  await context.pacer.pause();
  onLockFile(lock, () => lock.replaceIndex(pieces, mtimeSeconds, policy));
  split?.afterCommit?.();
  await runHook(repository, "post-index-change", ["0", "1"]);
}
