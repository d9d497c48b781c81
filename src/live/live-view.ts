import type { ByteString } from "../base/bytes.js";
import type { Context, Remember } from "../base/context.js";
import { Failure, systemCode } from "../base/errors.js";
import { loadNative } from "../base/native.js";
import { onAbort, Pacer } from "../base/pacer.js";
import { hasDaemon } from "../monitor/daemon.js";
import { monitorSetting } from "../monitor/setting.js";
import type { Repository } from "../repository/repository.js";
import { Workspace } from "../workspace/workspace.js";
import { checkedWorkspace } from "./checked-cache.js";
import { WatchLost } from "./event-queue.js";
import { ViewCache } from "./view-cache.js";

export type LiveMode = "inotify" | "monitor" | "scan";
export type Locate = (context: Context) => Repository;
/** It is asked again, without a cache, if the watches are lost half-way. */
export type Question<T> = (workspace: Workspace) => Promise<T>;

function usesMonitor({ repository, index }: Workspace): boolean {
  const setting = monitorSetting(repository.config);
  return index.monitor?.token !== undefined && (setting !== true || hasDaemon(repository));
}

/** Answers the same questions as a fresh workspace, from a cache that file system events invalidate. See docs/live.md. */
export class LiveView {
  mode: LiveMode = "inotify";
  /** Undefined before the first call, and once inotify has been given up. */
  cache: ViewCache | undefined;
  private hasWarnedOfOverflow = false;
  /** The end of the last question in line. They take turns, since they share the cache. */
  private line: Promise<unknown> = Promise.resolve();
  private readonly life = new AbortController();
  private readonly stopListening: (() => void) | undefined;

  /** The signal of the context's pacer closes the view. */
  constructor(
    private readonly context: Context,
    private readonly mostWatches = Number.POSITIVE_INFINITY,
  ) {
    const { signal } = context.pacer;
    this.stopListening = signal && onAbort(signal, () => void this.close(signal.reason));
  }

  get watchCount(): number {
    return this.cache?.events.watchCount ?? 0;
  }

  /** By `close`, and not by the context's signal. */
  get wasClosedOnRequest(): boolean {
    return this.life.signal.aborted && !this.context.pacer.signal?.aborted;
  }

  /** `locate` is called in the question's turn, and gives the repository as it is then. */
  ask<T>(locate: Locate, question: Question<T>, signal?: AbortSignal): Promise<T> {
    return this.whileWanted(signal, (pacer) => {
      const before = this.line;
      const answer = pacer.unlessAborted(before).then(() => this.answer(question, pacer, locate));
      this.line = Promise.allSettled([before, answer]).then(() => undefined);
      return answer;
    });
  }

  /** Resolves once the cache's count of changes has passed `seen`, or the watches are lost. */
  async changeSince(seen: number, pacer: Pacer): Promise<void> {
    try {
      await this.cache?.events.changeSince(seen, pacer);
    } catch (error) {
      if (!(error instanceof WatchLost)) throw error;
      // A question may be relying on the watches at this moment, so they are given up in its turn.
      this.line = this.line.then(() => this.fallBack(error)).catch(() => {});
    }
  }

  /** `work` gets a pacer that notices both the caller's signal and the end of the view. */
  async whileWanted<T>(signal: AbortSignal | undefined, work: (pacer: Pacer) => Promise<T>): Promise<T> {
    const either = new AbortController();
    const stops = [signal, this.life.signal].map((each) => {
      if (each?.aborted) either.abort(each.reason);
      return each && onAbort(each, () => either.abort(each.reason));
    });
    try {
      return await work(new Pacer(either.signal));
    } finally {
      for (const stop of stops) stop?.();
    }
  }

  /** After falling back to scanning, in case the cause has gone. */
  retryWatching(): void {
    this.line = this.line.then(() => {
      this.mode = "inotify";
    });
  }

  /** Lets the questions that have been asked end first. */
  async closeAfterQuestions(): Promise<void> {
    await this.line;
    await this.close();
  }

  async close(reason: unknown = new Error("the live view is closed")): Promise<void> {
    this.stopListening?.();
    this.life.abort(reason);
    await this.line;
    await this.cache?.close();
    this.cache = undefined;
  }

  private async answer<T>(question: Question<T>, pacer: Pacer, locate: Locate): Promise<T> {
    await pacer.pause();
    try {
      if (this.mode === "inotify") return await this.answerFromCache(question, pacer, locate);
    } catch (error) {
      // The descriptors that watching takes may be just the ones that are lacking.
      const isOutOfDescriptors = error instanceof Failure && systemCode(error.cause) === "EMFILE";
      if (!(error instanceof WatchLost || isOutOfDescriptors)) throw error;
      await this.fallBack(error);
    }
    return new Workspace(locate({ ...this.context, pacer })).use(async (workspace) => {
      const answer = await question(workspace);
      this.mode = usesMonitor(workspace) ? "monitor" : "scan";
      return answer;
    });
  }

  private async answerFromCache<T>(question: Question<T>, pacer: Pacer, locate: Locate): Promise<T> {
    const inotify = loadNative(this.context.env)?.inotify;
    if (inotify === undefined) throw new WatchLost("watching needs Linux and tsgit's addon");
    this.cache ??= new ViewCache(inotify, this.mostWatches);
    const { cache } = this;
    cache.startCall();
    try {
      if (cache.hasOverflowed && !this.hasWarnedOfOverflow) {
        this.hasWarnedOfOverflow = true;
        this.context.warn(
          "more changed at once than fs.inotify.max_queued_events allows; looking at every file",
        );
      }
      const dependsOn = (path: ByteString): void => cache.ruleFiles.add(path);
      const remember: Remember = (key, read) => cache.stampedValues.get(key, read);
      const repository = locate({ ...this.context, pacer, dependsOn, remember });
      const cacheOf = cache.cacheOf.bind(cache);
      const isChecked = repository.context.env.TSGIT_TEST_CACHE === "1";
      return await (isChecked
        ? checkedWorkspace(repository, cacheOf)
        : new Workspace(repository, { cacheOf })
      ).use(question);
    } finally {
      cache.endCall();
    }
  }

  private async fallBack(cause: Error): Promise<void> {
    if (this.mode !== "inotify") return;
    const { cache } = this;
    this.mode = "scan";
    this.cache = undefined;
    await cache?.close();
    this.context.warn(
      `${cause instanceof Failure ? cause.summary : cause.message}; each call will look at the work tree anew`,
    );
  }
}
