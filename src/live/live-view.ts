import type { ByteString } from "../base/bytes.js";
import { steadyMilliseconds } from "../base/clock.js";
import type { Context } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { loadNative } from "../base/native.js";
import { onAbort, Pacer } from "../base/pacer.js";
import { hasDaemon } from "../monitor/daemon.js";
import { monitorSetting } from "../monitor/setting.js";
import type { Repository } from "../repository/repository.js";
import { Workspace } from "../workspace/workspace.js";
import { WatchLost } from "./event-queue.js";
import { WatchesPending } from "./repository-cache.js";
import { ViewCache } from "./view-cache.js";
import { WakeUpWatches } from "./wake-up-watches.js";

/** After an event, the rest of its burst gets this long to arrive. */
const SETTLING_MS = 20;
/** Without events, the pause between two looks is at least this long, and this many times as long as a look. */
const POLLING_MS = 500;
const REST_FOR_WORK = 4;
/** With events, a look after this long a silence finds what a call would see and no event announces. */
const SILENCE_MS = 3000;
/**
 * A file half written or a submodule half copied can fail a look. Only so many failures in a row count, with pauses
 * that double. The first look gets fewer, since there the caller's options are the likelier cause.
 */
const ATTEMPTS = 9;
const ATTEMPTS_AT_FIRST = 3;

export type LiveMode = "inotify" | "monitor" | "scan";
export type Locate = (context: Context) => Repository;
type Question<T> = (workspace: Workspace) => Promise<T>;

function usesMonitor({ repository, index }: Workspace): boolean {
  const setting = monitorSetting(repository.config);
  return index.monitor?.token !== undefined && (setting !== true || hasDaemon(repository));
}

/** Answers the same questions as a fresh workspace, from a cache that file system events invalidate. See docs/live.md. */
export class LiveView {
  mode: LiveMode = "inotify";
  /** Undefined before the first call, and once inotify has been given up. */
  private cache: ViewCache | undefined;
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

  /** `locate` is called in the question's turn, and gives the repository as it is then. */
  ask<T>(locate: Locate, question: Question<T>, signal?: AbortSignal): Promise<T> {
    return this.whileWanted(signal, (pacer) => {
      const before = this.line;
      const answer = pacer.unlessAborted(before).then(() => this.answer(question, pacer, locate));
      this.line = Promise.allSettled([before, answer]).then(() => undefined);
      return answer;
    });
  }

  /** Yields the answer at once, then whenever its `keyOf` differs. Closing the view ends it. */
  async *follow<T>(
    locate: Locate,
    question: Question<T>,
    keyOf: (answer: T) => string,
    signal?: AbortSignal,
  ): AsyncGenerator<T, void> {
    const wakeUps = new WakeUpWatches();
    try {
      for (let last: string | undefined; ; ) {
        const attempts = last === undefined ? ATTEMPTS_AT_FIRST : ATTEMPTS;
        const { answer, changes, spent } = await this.look(locate, question, wakeUps, attempts, signal);
        const key = keyOf(answer);
        if (key !== last) yield answer;
        last = key;
        await this.whileWanted(signal, (pacer) => this.nextChange(changes, spent, pacer));
      }
    } catch (error) {
      const wasAborted = signal?.aborted || this.context.pacer.signal?.aborted;
      if (!this.life.signal.aborted || wasAborted) throw error;
    } finally {
      wakeUps.clear();
    }
  }

  /** To be called in a question. All that it has found, or taken from the cache, will be worked out anew. */
  forgetAnswers(): void {
    this.cache?.forgetAnswers();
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
    await this.cache?.events.close();
    this.cache = undefined;
  }

  /** `work` gets a pacer that notices both the caller's signal and the end of the view. */
  private async whileWanted<T>(
    signal: AbortSignal | undefined,
    work: (pacer: Pacer) => Promise<T>,
  ): Promise<T> {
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

  private async answer<T>(question: Question<T>, pacer: Pacer, locate: Locate): Promise<T> {
    await pacer.pause();
    while (this.mode === "inotify") {
      try {
        return await this.answerFromCache(question, pacer, locate);
      } catch (error) {
        if (error instanceof WatchesPending) await error.finish(pacer).catch((lost) => this.fallBack(lost));
        else await this.fallBack(error);
      }
    }
    return new Workspace(locate({ ...this.context, pacer })).use(async (workspace) => {
      const answer = await question(workspace);
      this.mode = usesMonitor(workspace) ? "monitor" : "scan";
      return answer;
    });
  }

  private answerFromCache<T>(question: Question<T>, pacer: Pacer, locate: Locate): Promise<T> {
    const inotify = loadNative(this.context.env)?.inotify;
    if (inotify === undefined) throw new WatchLost("watching needs Linux and tsgit's addon");
    this.cache ??= new ViewCache(inotify, this.mostWatches);
    const { cache } = this;
    cache.startCall();
    if (cache.hasOverflowed && !this.hasWarnedOfOverflow) {
      this.hasWarnedOfOverflow = true;
      this.context.warn(
        "more changed at once than fs.inotify.max_queued_events allows; looking at every file",
      );
    }
    const dependsOn = (path: ByteString): void => cache.dependOn(path);
    const repository = locate({ ...this.context, pacer, dependsOn });
    return new Workspace(repository, { cacheOf: (workspace) => cache.cacheOf(workspace) }).use(question);
  }

  /** Throws any other error than the loss of the watch. */
  private async fallBack(error: unknown): Promise<void> {
    if (!(error instanceof WatchLost)) throw error;
    if (this.mode !== "inotify") return;
    const { cache } = this;
    this.mode = "scan";
    this.cache = undefined;
    await cache?.events.close();
    this.context.warn(`${error.message}; each call will look at the work tree anew`);
  }

  /** The answer, the count of changes that it takes in, and the milliseconds that it took. */
  private async look<T>(
    locate: Locate,
    question: Question<T>,
    wakeUps: WakeUpWatches,
    attempts: number,
    signal?: AbortSignal,
  ): Promise<{ answer: T; changes?: number; spent: number }> {
    for (let attempt = 1; ; attempt++) {
      const startedAt = steadyMilliseconds();
      try {
        return await this.ask(
          locate,
          async (workspace) => {
            const changes = this.cache?.changesAtCall;
            const answer = await question(workspace);
            if (this.cache !== undefined) wakeUps.renew(this.cache);
            return { answer, changes, spent: steadyMilliseconds() - startedAt };
          },
          signal,
        );
      } catch (error) {
        if (!(error instanceof Failure) || error.code === "ABORTED" || attempt === attempts) throw error;
        await this.whileWanted(signal, (pacer) => pacer.sleep(SETTLING_MS * 2 ** (attempt - 1)));
      }
    }
  }

  private async nextChange(changes: number | undefined, spent: number, pacer: Pacer): Promise<void> {
    const { cache } = this;
    if (cache === undefined || changes === undefined)
      return pacer.sleep(Math.max(POLLING_MS, spent * REST_FOR_WORK));
    const rested = steadyMilliseconds() + spent;
    const ended = new AbortController();
    try {
      const either = new Pacer(ended.signal);
      const silence = either.sleep(Math.max(SILENCE_MS, spent * REST_FOR_WORK));
      await pacer.unlessAborted(Promise.race([cache.events.changeSince(changes, either), silence]));
    } catch (error) {
      // A question may be relying on the watches at this moment, so they are given up in its turn.
      if (!(error instanceof WatchLost)) throw error;
      this.line = this.line.then(() => this.fallBack(error)).catch(() => {});
    } finally {
      ended.abort();
    }
    // Under events that never stop, looking takes half of the time at most.
    await pacer.sleep(Math.max(SETTLING_MS, rested - steadyMilliseconds()));
  }
}
