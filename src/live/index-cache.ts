import { statSync } from "node:fs";
import { type ByteString, osPath } from "../base/bytes.js";
import { realPathIfExists } from "../base/files.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import type { IndexState } from "../index-state/index-state.js";
import { loadIndex } from "../index-state/load.js";
import { isInSparseDirectory } from "../index-state/sparse-index.js";
import { directoryAbove } from "../paths/directories.js";
import type { Workspace } from "../workspace/workspace.js";
import type { EventQueue, Watch } from "./event-queue.js";

function stampOf(path: ByteString): string | undefined {
  try {
    const stats = statSync(osPath(path), { bigint: true, throwIfNoEntry: false });
    return [stats?.dev, stats?.ino, stats?.size, stats?.mtimeNs, stats?.ctimeNs].join();
  } catch {
    return undefined;
  }
}

/**
 * The index, read again only when it may differ. Two writes in one tick of the clock can leave the same stat data,
 * and a watch is lost when a folder above it is replaced, so both are asked.
 */
export class IndexCache {
  /** What reading it gives also depends on which of its paths are on disk. */
  isSparse = false;
  /** The file has gone since it was read, and no other has taken its place. */
  isRemoved = false;
  private state: IndexState | undefined;
  /** Undefined if the file must be read. */
  private stamp: string | undefined;
  private watch: Watch | undefined;

  constructor(private readonly events: EventQueue) {}

  read(workspace: Workspace): IndexState {
    const { repository } = workspace;
    const stamp = stampOf(repository.indexPath);
    if (this.state !== undefined && stamp !== undefined && stamp === this.stamp) return this.state;
    this.close();
    const path = realPathIfExists(repository.indexPath) ?? repository.indexPath;
    const directory = directoryAbove(path);
    const watch = this.events.add(directory, ({ name, kind }) => {
      if (name !== "" && directory + name !== path) return;
      this.isRemoved = kind === "remove";
      this.invalidate();
    });
    this.watch = typeof watch === "object" ? watch : undefined;
    this.isRemoved = false;
    // Events say all that a file system monitor could.
    this.state = { ...loadIndex(repository, () => workspace.objects), monitor: undefined };
    // An index in a folder that cannot be watched is read by every call.
    this.stamp = typeof watch === "string" ? undefined : stamp;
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
