import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { requireOwnProcess } from "../base/own-process.js";
import { platform } from "../base/platform/current.js";
import { environmentSwitch } from "../base/setting-values.js";
import type { HashedFile } from "../hashing/regular-file.js";
import type { IndexEntry } from "../index-format/entry.js";
import { consultMonitor } from "../index-state/monitor-marks.js";
import { needsExpanding } from "../index-state/sparse-index.js";
import { isValidIndexPath, type PathProtection } from "../paths/valid-path.js";
import { Workspace } from "../workspace/workspace.js";
import { EntryEditor, STAGES } from "./entry-editor.js";
import { applyConfiguredFeatures } from "./index-features.js";
import { IndexLock } from "./index-lock.js";
import { WRITE_FAILED, writeIndex } from "./write-index.js";

/** Why the server leaves a call to the ordinary command. */
export const WRITES_INDEX = "it writes the index";

export interface Permissions {
  /** A path that the index does not have may be added. */
  readonly add?: boolean;
  /** Entries that collide with it as file and directory may be removed. */
  readonly replace?: boolean;
}

/** Attributes and line endings depend on what is staged, so its entries include the edits that wait in the editor. */
class EditedWorkspace extends Workspace {
  private startedEditor: EntryEditor | undefined;

  get editor(): EntryEditor {
    this.startedEditor ??= new EntryEditor(this.index, this.native);
    return this.startedEditor;
  }

  override findEntry(path: ByteString, stages: readonly number[]): IndexEntry | undefined {
    return stages.map((stage) => this.editor.get(path, stage)).find(Boolean);
  }
}

/** A locked index and the rules for changing its entries. `run` is the only way to get one. */
export class Transaction {
  readonly editor: EntryEditor;
  private readonly protection: PathProtection;
  private readonly givenNullId = new Set<ByteString>();

  private constructor(readonly workspace: EditedWorkspace) {
    const { config } = workspace.repository;
    this.editor = workspace.editor;
    this.protection = {
      protectNtfs: config.boolean("core.protectntfs") ?? true,
      protectHfs: config.boolean("core.protecthfs") ?? platform.protectsHfs,
    };
  }

  /**
   * Locks the index, reads it, runs `body`, and writes the result if anything changed. If `body` throws, the index
   * stays as it was. It has a workspace of its own: an index read before the lock could lose another writer's update.
   */
  static run<T>(
    { repository, counters }: Workspace,
    body: (transaction: Transaction) => Promise<T>,
    { requiresLock = false } = {},
  ): Promise<T> {
    requireOwnProcess(WRITES_INDEX);
    const workspace = new EditedWorkspace(repository, { counters });
    return workspace.use(() => Transaction.runLocked(workspace, body, requiresLock));
  }

  private static async runLocked<T>(
    workspace: EditedWorkspace,
    body: (transaction: Transaction) => Promise<T>,
    requiresLock: boolean,
  ): Promise<T> {
    const lock = await IndexLock.take(workspace.repository);
    // Like git, the command minds a lock that it cannot have only if there turns out to be something to write.
    if (requiresLock && lock instanceof Failure) throw lock;
    try {
      const transaction = new Transaction(workspace);
      if (lock instanceof IndexLock) {
        // What is staged from now on is racy too, however late the old index is dated, and if there is none.
        workspace.index.lockedAt = lock.takenAtSeconds;
        workspace.index.racyFrom = Math.min(workspace.index.racyFrom, lock.takenAtSeconds);
      }
      applyConfiguredFeatures(workspace);
      await consultMonitor(workspace.repository, workspace.index);
      const result = await body(transaction);
      if (workspace.index.changed) {
        if (lock instanceof Failure) throw new LockUnavailable(lock);
        transaction.refuseNullIds();
        await writeIndex(workspace, transaction.editor, lock);
      }
      return result;
    } finally {
      if (lock instanceof IndexLock) lock.release();
      workspace.newObjects.release();
    }
  }

  /** For when the caller's own code has run, and may have changed any file. */
  forgetWorkTree(): void {
    const { workspace } = this;
    workspace.forgetDirectories();
    workspace.forgetAttributes();
    if (workspace.index.monitor) workspace.index.monitor.asked = false;
  }

  isValidPath(path: ByteString, mode = 0): boolean {
    return isValidIndexPath(path, mode, this.protection);
  }

  /** To be awaited before the entries of these paths are looked up. */
  async openSparseDirectories(paths: readonly ByteString[]): Promise<void> {
    const { workspace } = this;
    if (!needsExpanding(workspace.repository, workspace.index, { paths })) return;
    await this.editor.settle(workspace.context.pacer);
    workspace.expandSparseIndex({ all: true });
  }

  /** A merged entry resolves the conflict at its path. */
  add(entry: IndexEntry, may: Permissions, source?: HashedFile): void {
    const { editor } = this;
    const { path, stage } = entry;
    if (!editor.has(path, stage)) {
      const resolves = stage === 0 && STAGES.some((other) => editor.has(path, other));
      if (!resolves && !may.add) throw cannotAdd(path);
      if (resolves) this.remove(path);
      const collisions = editor.collisionsWith(path, stage);
      if (collisions.length > 0 && !may.replace)
        throw cannotAdd(path, `'${path}' appears as both a file and as a directory`);
      for (const collision of collisions) editor.remove(collision, stage);
    }
    editor.put(entry, source);
    if (entry.oid === this.workspace.repository.hash.nullId) this.givenNullId.add(path);
  }

  /** Removes every stage of the path. */
  remove(path: ByteString): void {
    for (const stage of STAGES) this.editor.remove(path, stage);
  }

  private refuseNullIds(): void {
    const { hash, context } = this.workspace.repository;
    for (const path of this.givenNullId) {
      if (!STAGES.some((stage) => this.editor.get(path, stage)?.oid === hash.nullId)) continue;
      const reason = `cache entry has null sha1: ${path}`;
      if (environmentSwitch(context.env, "GIT_ALLOW_NULL_SHA1")) context.warn(reason);
      else throw new Failure("INVALID_ARGUMENT", WRITE_FAILED, { path, reasons: [reason] });
    }
  }
}

/** There was something to write, but the lock could not be had. */
export class LockUnavailable extends Failure {
  constructor({ code, summary, path, cause }: Failure) {
    super(code, summary, { path, cause });
  }
}

function cannotAdd(path: ByteString, ...reasons: ByteString[]): Failure {
  return new Failure("PATH_REJECTED", `${path}: cannot add to the index - missing --add option?`, {
    path,
    reasons,
  });
}
