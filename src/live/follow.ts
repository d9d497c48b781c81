import type { ByteString } from "../base/bytes.js";
import { steadyMilliseconds } from "../base/clock.js";
import type { Context } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { Pacer } from "../base/pacer.js";
import type { OnGone } from "../fingerprint/scope.js";
import type { Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import type { LiveView, Locate } from "./live-view.js";
import { WakeUpWatches } from "./wake-up-watches.js";

/* Asks a live view the same question whenever something changes: `--watch`, `changes` and `fingerprints`. */

/** In milliseconds. Tests give shorter ones. */
export interface Pauses {
  /** After an event, for the rest of its burst to arrive. */
  readonly settling: number;
  /** Between a look that finds a new answer and the one that confirms it. */
  readonly confirming: number;
  /** Between two looks, where there are no events. */
  readonly polling: number;
  /** With events, a look after this long a silence finds what a call would see and no event announces. */
  readonly silence: number;
}

const PAUSES: Pauses = { settling: 20, confirming: 10, polling: 500, silence: 3000 };
/** A pause without an event is also at least this many times as long as a look. */
const REST_FOR_WORK = 4;
/**
 * A file half written or a submodule half copied can fail a look. Only so many failures in a row count, with pauses
 * that double. The first look gets fewer, since there the caller's options are the likelier cause.
 */
const ATTEMPTS = 9;
const ATTEMPTS_AT_FIRST = 3;
/** While events keep coming, two looks may each fall into a save. So many in a row are unlikely to. */
const AGREEING_LOOKS_AMID_EVENTS = 5;
/** A checkout may remove a directory and make it anew. One that stays away this long has no files. */
const ABSENCE_MS = 500;
/** How long a new answer is held back while no look confirms it. A key starts a build, and a status is only shown. */
const LONGEST_WAIT_MS = { keys: 3000, status: 300 };

export interface Followed<T> {
  readonly kind: keyof typeof LONGEST_WAIT_MS;
  /** From the second answer on, a directory that is not there counts as empty, and `onGone` is told of it. */
  readonly question: (workspace: Workspace, onGone?: OnGone) => Promise<T>;
  readonly signal?: AbortSignal;
}

interface Look<T> {
  readonly answer: T;
  /** The same for equal answers. */
  readonly text: string;
  readonly gone: ReadonlySet<ByteString>;
  /** The count of changes that the answer takes in. Undefined without events. */
  readonly changes: number | undefined;
  readonly startedAt: number;
  readonly spentMs: number;
}

/** Files change while a loop looks at them, so its answers cannot be held against fresh ones. */
function withoutCheck(repository: Repository): Repository {
  const { context } = repository;
  if (context.env.TSGIT_TEST_CACHE === undefined) return repository;
  return { ...repository, context: { ...context, env: { ...context.env, TSGIT_TEST_CACHE: undefined } } };
}

class Follower<T> {
  private readonly wakeUps = new WakeUpWatches();

  constructor(
    private readonly view: LiveView,
    private readonly locate: Locate,
    private readonly followed: Followed<T>,
    private readonly pauses: Pauses,
  ) {}

  async *answers(): AsyncGenerator<T, void> {
    try {
      let told = await this.look(undefined);
      yield told.answer;
      for (;;) {
        await this.view.whileWanted(this.followed.signal, (pacer) => this.nextChange(told, pacer));
        const look = await this.settledLook(told);
        if (look.text !== told.text) yield look.answer;
        told = look;
      }
    } catch (error) {
      if (!this.view.wasClosedOnRequest || this.followed.signal?.aborted) throw error;
    } finally {
      this.wakeUps.clear();
    }
  }

  /** A look can fall between the truncation and the write of a save. So a new answer counts once later looks agree. */
  private async settledLook(told: Look<T>): Promise<Look<T>> {
    let look = await this.look(told);
    const deadline = look.startedAt + LONGEST_WAIT_MS[this.followed.kind];
    for (let agreeing = [look]; look.text !== told.text && steadyMilliseconds() < deadline; ) {
      await this.sleep(Math.max(this.pauses.confirming, look.spentMs));
      const previous = look;
      look = await this.look(told);
      agreeing = look.text === previous.text ? [...agreeing, look] : [look];
      const enough = look.changes === previous.changes ? 2 : AGREEING_LOOKS_AMID_EVENTS;
      const hasLostDirectory = [...look.gone].some((directory) => !told.gone.has(directory));
      const hasLasted = !hasLostDirectory || look.startedAt - agreeing[0].startedAt >= ABSENCE_MS;
      if (agreeing.length >= enough && hasLasted) break;
    }
    return look;
  }

  /** `told` is the answer that the caller has, if any. */
  private async look(told: Look<T> | undefined): Promise<Look<T>> {
    const { view, followed } = this;
    const locate = (context: Context): Repository => withoutCheck(this.locate(context));
    for (let attempt = 1; ; attempt++) {
      const startedAt = steadyMilliseconds();
      const question = async (workspace: Workspace): Promise<Look<T>> => {
        const [changes, gone] = [view.cache?.changesAtCall, new Set<ByteString>()];
        const answer = await followed.question(workspace, told && ((directory) => gone.add(directory)));
        if (view.cache !== undefined) this.wakeUps.renew(view.cache);
        const spentMs = steadyMilliseconds() - startedAt;
        return { answer, text: JSON.stringify(answer), gone, changes, startedAt, spentMs };
      };
      try {
        return await view.ask(locate, question, followed.signal);
      } catch (error) {
        const isLast = attempt === (told ? ATTEMPTS : ATTEMPTS_AT_FIRST);
        if (!(error instanceof Failure) || error.code === "ABORTED" || isLast) throw error;
        await this.sleep(PAUSES.settling * 2 ** (attempt - 1));
      }
    }
  }

  private sleep(milliseconds: number): Promise<void> {
    return this.view.whileWanted(this.followed.signal, (pacer) => pacer.sleep(milliseconds));
  }

  private async nextChange({ changes, spentMs }: Look<T>, pacer: Pacer): Promise<void> {
    const { view, pauses } = this;
    if (view.cache === undefined || changes === undefined)
      return pacer.sleep(Math.max(pauses.polling, spentMs * REST_FOR_WORK));
    const rested = steadyMilliseconds() + spentMs;
    const ended = new AbortController();
    try {
      const either = new Pacer(ended.signal);
      const silence = either.sleep(Math.max(pauses.silence, spentMs * REST_FOR_WORK));
      await pacer.unlessAborted(Promise.race([view.changeSince(changes, either), silence]));
    } finally {
      ended.abort();
    }
    // Under events that never stop, looking takes half of the time at most.
    await pacer.sleep(Math.max(pauses.settling, rested - steadyMilliseconds()));
  }
}

/** Yields the answer at once, and again whenever it differs. Closing the view ends it. */
export function follow<T>(
  view: LiveView,
  locate: Locate,
  followed: Followed<T>,
  pauses: Partial<Pauses> = {},
): AsyncGenerator<T, void> {
  return new Follower(view, locate, followed, { ...PAUSES, ...pauses }).answers();
}
