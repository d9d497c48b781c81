import type { ByteString } from "../base/bytes.js";
import { Failure, isSystemFault } from "../base/errors.js";
import type { Inotify } from "../base/inotify.js";
import { isSharedProcess } from "../base/own-process.js";
import type { Repository } from "../repository/repository.js";
import type { Cache } from "../workspace/cache.js";
import type { Workspace } from "../workspace/workspace.js";
import { assumptionsOf } from "./assumptions.js";
import { EventQueue, WatchLost } from "./event-queue.js";
import { MountTable, mountPointsIn } from "./mount-table.js";
import { RuleFiles } from "./rule-files.js";
import { StampedValues } from "./stamped-values.js";
import { WatchedTree } from "./watched-tree.js";

/** A submodule that so many calls in a row have not looked into may have left the index, and gives up its watches. */
const MOST_IDLE_CALLS = 1000;

interface UsedTree {
  readonly tree: WatchedTree;
  /** As the last call that used the tree found it. */
  readonly repository: Repository;
  /** The number of that call. */
  readonly call: number;
}

/** All that a live view keeps: its work tree, each one inside that, and the events that bear on them. */
export class ViewCache {
  readonly events: EventQueue;
  /** By the path of the work tree. */
  readonly trees = new Map<ByteString, UsedTree>();
  readonly ruleFiles = new RuleFiles();
  readonly stampedValues = new StampedValues();
  hasOverflowed = false;
  /** The count of changes that the latest call is sure to take in. */
  changesAtCall = 0;
  private readonly mounts: MountTable;
  private calls = 0;
  /** A link can join files of two repositories. So an event that may be about any file, or is lost, concerns every tree. */
  private mayAnyFileDiffer = false;

  constructor(inotify: Inotify, mostWatches: number) {
    this.events = new EventQueue(inotify, mostWatches, () => {
      this.doubtWhere(() => true);
      this.hasOverflowed = true;
    });
    this.mounts = new MountTable(inotify);
  }

  /** Whether `startCall` would take long, going by the events that have come in so far. */
  get isFarBehind(): boolean {
    return [...this.trees.values()].some(({ tree }) => tree.isFarBehind);
  }

  /** Takes in the events, and forgets what no longer holds. */
  startCall(): void {
    this.calls++;
    this.stampedValues.startCall();
    this.events.drain();
    this.changesAtCall = this.events.changes;
    // A mount that was replaced may look the same in the table, so any mount inside a tree counts.
    if (this.mounts.hasChanged())
      this.doubtWhere((tree, workTree) => tree.mountPoints.length + mountPointsIn(workTree).length > 0);
    for (const [workTree, { tree, call }] of this.trees) {
      if (tree.applyEvents()) this.mayAnyFileDiffer = true;
      if (tree.isInDoubt || this.calls - call > MOST_IDLE_CALLS) this.closeTree(workTree);
    }
    if (this.mayAnyFileDiffer) for (const { tree } of this.trees.values()) tree.forgetFiles();
    this.mayAnyFileDiffer = false;
    if (this.ruleFiles.hasAnyChanged()) this.dropCaches();
  }

  /** The call may have read through a mount that is gone again by the next. */
  endCall(): void {
    if (this.mounts.hasChanged()) this.doubtWhere(() => true);
  }

  /** Forgets every value that a call can compute again. The watches stay. */
  dropCaches(): void {
    for (const { tree } of this.trees.values()) tree.dropCaches();
    this.stampedValues.clear();
  }

  /** Undefined for a repository without a work tree, or one of which something that the cache needs cannot be read. */
  cacheOf(workspace: Workspace): Cache | undefined {
    const { repository } = workspace;
    const { workTree, config, indexPath } = repository;
    if (workTree === undefined) return undefined;
    if (config.boolean("core.ignorecase")) {
      // One caller's `-c` is no reason for the server to stop watching for all the others.
      const isOverridden = repository.outerConfig.overrides.entries.some(
        ({ key }) => key === "core.ignorecase",
      );
      if (isOverridden && isSharedProcess()) return undefined;
      throw new WatchLost("with core.ignoreCase, an event does not say which entry it is about");
    }
    try {
      const assumptions = assumptionsOf(workspace);
      return this.treeOf(repository, workTree)?.cacheFor(assumptions, indexPath).forCall(workspace);
    } catch (error) {
      // If the call needs that file too, it will meet the failure itself.
      if (error instanceof Failure && !isSystemFault(error)) return undefined;
      throw error;
    }
  }

  async close(): Promise<void> {
    this.mounts.close();
    await this.events.close();
  }

  /** Undefined for a submodule that cannot be watched. If the view's own work tree cannot, nothing can be cached. */
  private treeOf(repository: Repository, workTree: ByteString): WatchedTree | undefined {
    let tree = this.trees.get(workTree)?.tree;
    tree?.lookAtUnwatched(repository);
    if (tree === undefined || tree.isInDoubt) {
      this.closeTree(workTree);
      tree = new WatchedTree(this.events, workTree);
      if (tree.problem !== undefined) {
        tree.close();
        if ([...this.trees.keys()].some((outer) => workTree.startsWith(`${outer}/`))) return undefined;
        throw new WatchLost(tree.problem);
      }
      tree.lookAtUnwatched(repository);
    }
    this.trees.set(workTree, { tree, repository, call: this.calls });
    return tree;
  }

  private doubtWhere(isInDoubt: (tree: WatchedTree, workTree: ByteString) => boolean): void {
    for (const [workTree, { tree }] of this.trees) tree.isInDoubt ||= isInDoubt(tree, workTree);
  }

  private closeTree(workTree: ByteString): void {
    const tree = this.trees.get(workTree)?.tree;
    this.mayAnyFileDiffer ||= tree?.isInDoubt === true;
    tree?.close();
    this.trees.delete(workTree);
  }
}
