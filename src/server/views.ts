import { readFileSync } from "node:fs";
import type { ByteString } from "../base/bytes.js";
import { steadyMilliseconds } from "../base/clock.js";
import type { Context } from "../base/context.js";
import { exists } from "../base/files.js";
import { Declined } from "../base/own-process.js";
import { Pacer } from "../base/pacer.js";
import { newTicket } from "../live/filter-results.js";
import { type LiveMode, LiveView } from "../live/live-view.js";
import { type Repository, requireWorkTree } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import { UNREADABLE_DIRECTORY } from "../worktree/directory-survey.js";
import type { FilterRequest } from "./protocol.js";

/** Tests give lower ones. */
export interface Limits {
  /** A view that is unused for so long is dropped, and a server exits. */
  readonly idleMs: number;
  readonly mostWatches: number;
  /** At once. */
  readonly mostCalls: number;
}

export const LIMITS: Limits = { idleMs: 30 * 60_000, mostWatches: 200_000, mostCalls: 256 };
const MOST_VIEWS = 32;
/** The calls of one view take turns. After this long a wait, the ordinary command is the better bet. */
const LONGEST_WAIT_MS = 1000;
/** A view that has fallen back to scanning tries events again this often. */
const RETRY_MS = 5 * 60_000;

export interface RepositoryStatus {
  readonly path: ByteString;
  readonly mode: LiveMode;
  /** Why the mode is not "inotify". */
  readonly reason: ByteString | undefined;
  readonly calls: number;
  readonly watches: number;
}

/** The system's limit is shared with the user's editors and build tools, so they keep half. */
function watchesToSpare(): number {
  try {
    return Number(readFileSync("/proc/sys/fs/inotify/max_user_watches", "latin1")) >> 1;
  } catch {
    return Number.POSITIVE_INFINITY;
  }
}

/** With the process in it, a ticket from an earlier server counts for nothing. */
export function issueTicket(): string {
  return `${process.pid}-${newTicket()}`;
}

/** A live view, and what the server must know to keep or drop it. */
class OpenView {
  readonly live: LiveView;
  readonly workTree: ByteString;
  /** It is of no more use once one of these is gone. */
  private readonly paths: readonly ByteString[];
  lastNotice: ByteString | undefined;
  usedAt = 0;
  private noticeAt = 0;
  served = 0;
  /** The calls that have their turn, or wait for it. */
  users = 0;
  /** Those of them that may take long. */
  private slowUsers = 0;

  constructor(repository: Repository, mostWatches: number) {
    this.workTree = requireWorkTree(repository);
    this.paths = [this.workTree, repository.gitDir];
    // What the view says of itself is not the ordinary command's to print.
    const warn = (notice: ByteString): void => {
      this.lastNotice = notice;
      this.noticeAt = steadyMilliseconds();
    };
    this.live = new LiveView({ cwd: "/", env: {}, pacer: new Pacer(), warn }, mostWatches);
  }

  /** Or out of reach, as on a network mount that has failed. */
  get isGone(): boolean {
    try {
      return !this.paths.every(exists);
    } catch {
      return true;
    }
  }

  /** False while it has fallen back to scanning, until it is time to try again. */
  get mayWatch(): boolean {
    return this.live.mode === "inotify" || steadyMilliseconds() - this.noticeAt > RETRY_MS;
  }

  /** Whether a call would have its turn soon, and find a cache with little to catch up with. */
  get isReady(): boolean {
    const { cache } = this.live;
    return this.slowUsers === 0 && cache !== undefined && !cache.isFarBehind;
  }

  async ask<T>(
    repository: Repository,
    question: (workspace: Workspace) => Promise<T>,
    isBrief = false,
  ): Promise<T> {
    const { context } = repository;
    let hasWarned = false;
    const warn: Context["warn"] = (message, level) => {
      context.warn(message, level);
      // Such a directory cannot be watched either, so every call meets it again.
      hasWarned ||= !message.startsWith(UNREADABLE_DIRECTORY);
    };
    const { signal, hasTurn } = this.limitWaiting(context.pacer.signal);
    const inTurn = async (workspace: Workspace): Promise<T> => {
      try {
        return await question(workspace);
      } finally {
        // A cached result would not repeat the warnings of the work that it spares.
        if (hasWarned) this.live.cache?.dropCaches();
      }
    };
    const locate = ({ pacer, dependsOn, remember }: Context): Repository => {
      hasTurn();
      return { ...repository, context: { ...context, pacer, dependsOn, remember, warn } };
    };
    if (this.live.mode !== "inotify" && this.mayWatch) this.live.retryWatching();
    this.users++;
    if (!isBrief) this.slowUsers++;
    try {
      return await this.live.ask(locate, inTurn, signal);
    } finally {
      hasTurn();
      this.users--;
      if (!isBrief) this.slowUsers--;
      this.usedAt = steadyMilliseconds();
    }
  }

  private limitWaiting(wanted: AbortSignal | undefined): { signal?: AbortSignal; hasTurn: () => void } {
    if (this.users === 0) return { signal: wanted, hasTurn: () => {} };
    const patience = new AbortController();
    const timer = setTimeout(
      () =>
        patience.abort(
          new Declined("the repository is busy", {
            path: this.workTree,
            cure: "none: the next call is served once the long one has ended",
          }),
        ),
      LONGEST_WAIT_MS,
    );
    wanted?.addEventListener("abort", () => patience.abort());
    return { signal: patience.signal, hasTurn: () => clearTimeout(timer) };
  }
}

/** The server's live views, within their bounds. */
export class Views {
  /** By work tree. The one that was asked for longest ago comes first. */
  private readonly byWorkTree = new Map<ByteString, OpenView>();
  private readonly mostWatches: number;

  constructor(private readonly limits: Limits) {
    this.mostWatches = Math.min(limits.mostWatches, watchesToSpare());
  }

  get count(): number {
    return this.byWorkTree.size;
  }

  /** The view for a repository with a work tree. It stays open while it is asked, if that begins at once. */
  viewOf(repository: Repository): OpenView {
    const key = requireWorkTree(repository);
    const view = this.byWorkTree.get(key) ?? new OpenView(repository, this.mostWatches);
    this.byWorkTree.delete(key);
    this.byWorkTree.set(key, view);
    return view;
  }

  /** A submodule may be part of several views. */
  takeFilterResults({ ticket, results }: FilterRequest): void {
    const [pid, number] = ticket.split("-").map(Number);
    if (pid !== process.pid || !Number.isInteger(number)) return;
    for (const { live } of this.byWorkTree.values())
      for (const result of results)
        live.cache?.trees.get(result.workTree)?.tree.offerFilterResult(result, number);
  }

  /** Drops the views that were used longest ago, until the rest are within the bounds. */
  trim(): void {
    let watches = 0;
    for (const { live } of this.byWorkTree.values()) watches += live.watchCount;
    this.dropWhere(({ live }) => {
      if (this.count <= MOST_VIEWS && watches <= this.mostWatches) return false;
      watches -= live.watchCount;
      return true;
    });
  }

  dropUnused(now: number): void {
    this.dropWhere((view) => view.users === 0 && (now - view.usedAt > this.limits.idleMs || view.isGone));
  }

  statuses(): RepositoryStatus[] {
    return Array.from(this.byWorkTree.values(), ({ workTree: path, live, lastNotice, served: calls }) => ({
      path,
      mode: live.mode,
      reason: live.mode === "inotify" ? undefined : lastNotice,
      calls,
      watches: live.watchCount,
    }));
  }

  private dropWhere(isDropped: (view: OpenView) => boolean): void {
    for (const [key, view] of this.byWorkTree) {
      if (!isDropped(view)) continue;
      this.byWorkTree.delete(key);
      void view.live.closeAfterQuestions();
    }
  }
}
