import type { ByteString } from "../base/bytes.js";
import { realPathIfExists, statIfExists } from "../base/files.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import type { IndexState } from "../index-state/index-state.js";
import { loadIndex } from "../index-state/load.js";
import { isInSparseDirectory } from "../index-state/sparse-index.js";
import { directoryAbove } from "../paths/directories.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EventQueue, Watch, WatchEvent } from "./event-queue.js";
import { areAlike, type FileStamp, stampOf, UNKNOWN } from "./file-stamp.js";

/** Reading so many bytes, and comparing them with the last index, takes about a millisecond. */
const SMALL_INDEX = 256 << 10;

function isLarge(path: ByteString): boolean {
  return (statIfExists(path)?.size ?? 0) > SMALL_INDEX;
}

/**
 * The index, read again only when it may differ. Two writes in one tick of the clock can leave the same stat data,
 * and a watch is lost when a folder above it is replaced, so both are asked.
 */
export class IndexCache {
  /** What reading it gives also depends on which of its paths are on disk. */
  isSparse = false;
  private state: IndexState | undefined;
  /** Undefined if the file must be read. */
  private stamp: FileStamp | undefined;
  private watch: Watch | undefined;

  constructor(private readonly events: EventQueue) {}

  read(workspace: Workspace): IndexState {
    const { repository } = workspace;
    const stamp = stampOf(repository.indexPath);
    if (this.state !== undefined && this.stamp && areAlike(stamp, this.stamp)) return this.state;
    if (workspace.standIn && isLarge(repository.indexPath)) workspace.standIn.beforeLongWork();
    this.close();
    const path = realPathIfExists(repository.indexPath) ?? repository.indexPath;
    const directory = directoryAbove(path);
    const listener = ({ name }: WatchEvent): void => {
      if (name === "" || directory + name === path) this.invalidate();
    };
    // Any other folder may be as busy as /tmp, whose events would overflow the queue.
    const watch = directory === `${repository.gitDir}/` ? this.events.add(directory, listener) : undefined;
    this.watch = typeof watch === "object" ? watch : undefined;
    // Events say all that a file system monitor could.
    this.state = { ...loadIndex(repository, () => workspace.objects), monitor: undefined };
    const isTrusted =
      typeof watch !== "string" && stamp !== UNKNOWN && (watch !== undefined || stamp.isSettled);
    this.stamp = isTrusted ? stamp : undefined;
    this.isSparse = this.state.sparse || repository.config.boolean("core.sparsecheckout") === true;
    return this.state;
  }

  /** For the same index in another form. */
  replace(index: IndexState): IndexState {
    this.state = { ...index };
    return this.state;
  }

  /** A path of the work tree has come, gone or been replaced. */
  noteName(path: ByteString, exists: boolean): void {
    if (!this.isSparse || this.state === undefined) return;
    const { entries } = this.state;
    const [position, below] = [entries.find(path), entries.rangeOfPrefix(`${path}/`)];
    const mayBeSkipped = position >= 0 && (!exists || (entries.flags(position) & SKIP_WORKTREE) !== 0);
    if (mayBeSkipped || below.start < below.end || isInSparseDirectory(this.state, path))
      this.stamp = undefined;
  }

  invalidate(): void {
    this.stamp = undefined;
    this.events.noteChange();
  }

  close(): void {
    this.watch?.remove();
    this.stamp = undefined;
  }
}
