import { describeCause, Failure, ioFailure } from "../base/errors.js";
import { storeBytes } from "../hashing/hash-file.js";
import { encodeMonitorRecord } from "../index-format/extensions/fsmonitor.js";
import { encodeResolveUndo } from "../index-format/extensions/resolve-undo.js";
import { encodeUntrackedCache } from "../index-format/extensions/untracked-cache.js";
import { type ExtensionData, serializeIndex } from "../index-format/serialize.js";
import { type IndexState, MONITORED } from "../index-state/index-state.js";
import { skipsHash } from "../index-state/settings.js";
import { matchSparsitySettings } from "../index-state/sparse-index.js";
import { findHooks, runHooks } from "../repository/hooks.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EntryEditor } from "./entry-editor.js";
import type { IndexLock } from "./index-lock.js";
import { restoreLostObjects } from "./restore-objects.js";
import { type PreparedSplit, prepareSplit } from "./shared-index.js";
import { smudgeAfterWrite, smudgeBeforeWrite } from "./smudge.js";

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

async function onLockFile<T>(lock: IndexLock, write: () => T | Promise<T>): Promise<T> {
  try {
    return await write();
  } catch (error) {
    throw error instanceof Failure
      ? error
      : ioFailure("unable to write", lock.path, error).causing(WRITE_FAILED);
  }
}

/** Returns the second in which the new index is dated, and its split part if it has one. */
async function writeToLock(
  workspace: Workspace,
  lock: IndexLock,
): Promise<{ writtenAt: number; split?: PreparedSplit }> {
  const { index, repository, writePolicy, native } = workspace;
  const split = index.split && prepareSplit(repository, index, writePolicy);
  const extensions = { link: split?.link, ...extensionsOf(index) };
  const layout = {
    version: index.version,
    hash: repository.hash,
    skipHash: skipsHash(repository.config),
    native,
  };
  const pieces = serializeIndex(split?.entries ?? index.entries, extensions, layout);
  return { writtenAt: await onLockFile(lock, () => lock.write(pieces, writePolicy)), split };
}

/** The index has been replaced, so nothing that goes wrong now may make the update look as if it had failed. */
async function afterReplacing({ context }: Workspace, step: () => void | Promise<void>): Promise<void> {
  try {
    await step();
  } catch (error) {
    try {
      if (!context.pacer.signal?.aborted) context.warn(describeCause(error));
    } catch {
      // Nor may the handler of warnings.
    }
  }
}

/** The one place where an index is written. */
export async function writeIndex(workspace: Workspace, editor: EntryEditor, lock: IndexLock): Promise<void> {
  const { index, repository, context, writePolicy } = workspace;
  const hooks = findHooks(repository, "post-index-change");
  index.verifyChecksum();
  await editor.settle(context.pacer);
  matchSparsitySettings(
    repository,
    index,
    () => workspace.objects,
    (tree) => storeBytes(workspace, "tree", tree),
  );

  let checkedAt = await onLockFile(lock, () => lock.nowSeconds());
  await smudgeBeforeWrite(workspace, editor, checkedAt);
  let written = await writeToLock(workspace, lock);
  while (await smudgeAfterWrite(workspace, editor, checkedAt, written.writtenAt)) {
    checkedAt = written.writtenAt;
    written = await writeToLock(workspace, lock);
  }
  // The last chance for a signal or an abort to leave the old index in place.
  await context.pacer.pause();
  await restoreLostObjects(workspace);
  await onLockFile(lock, () => lock.replaceIndex(writePolicy));
  workspace.newObjects.release();
  await afterReplacing(workspace, () => written.split?.afterCommit?.());
  await afterReplacing(workspace, () => runHooks(repository, hooks, ["0", "1"]));
}
