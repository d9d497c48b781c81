import { nextTurn, sleep, steadyMilliseconds } from "./clock.js";
import { Failure } from "./errors.js";
import { isSharedProcess } from "./own-process.js";

const SLICE_MS = 10;
/** In the server, a client that is to be declined waits for the end of the slice. */
const SHARED_SLICE_MS = 2;

/** Node warns of a leak when a signal has many listeners, so all the calls that share one share a listener too. */
const waitingOn = new WeakMap<AbortSignal, Set<() => void>>();

function wakeAll(this: AbortSignal): void {
  for (const wake of waitingOn.get(this) ?? []) wake();
}

/** Returns a function that ends the listening. */
export function onAbort(signal: AbortSignal, listener: () => void): () => void {
  const waiting = waitingOn.get(signal) ?? new Set();
  waitingOn.set(signal, waiting);
  if (waiting.size === 0) signal.addEventListener("abort", wakeAll);
  waiting.add(listener);
  return () => {
    if (waiting.delete(listener) && waiting.size === 0) signal.removeEventListener("abort", wakeAll);
  };
}

/**
 * Lets long synchronous loops share the event loop: `if (pacer.due()) await pacer.pause()`.
 * Timers, signal handlers and cancellation all get their turn in the pause.
 */
export class Pacer {
  private sliceStart: number = steadyMilliseconds();

  constructor(readonly signal?: AbortSignal) {}

  due(): boolean {
    return steadyMilliseconds() - this.sliceStart >= (isSharedProcess() ? SHARED_SLICE_MS : SLICE_MS);
  }

  async pause(): Promise<void> {
    await nextTurn();
    this.sliceStart = steadyMilliseconds();
    this.throwIfAborted();
  }

  /**
   * For the start of each level of a recursion. An async function runs on its caller's stack up to its first `await`,
   * so without one, a deep tree would overflow the stack.
   */
  descend(): Promise<void> | undefined {
    return this.due() ? this.pause() : undefined;
  }

  /** Leaves no timer behind when it is aborted. */
  sleep(milliseconds: number): Promise<void> {
    return this.unlessAborted(sleep(milliseconds, this.signal));
  }

  throwIfAborted(): void {
    if (this.signal?.aborted) throw this.aborted();
  }

  /** Waits for `work`, but no longer than the operation is wanted. */
  async unlessAborted<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    if (signal === undefined) return work;
    let stopListening: (() => void) | undefined;
    try {
      return await new Promise<T>((resolve, reject) => {
        const abort = (): void => reject(this.aborted());
        if (signal.aborted) abort();
        stopListening = onAbort(signal, abort);
        work.then(resolve, reject);
      });
    } finally {
      stopListening?.();
    }
  }

  private aborted(): Failure {
    return new Failure("ABORTED", "the operation was aborted", { cause: this.signal?.reason });
  }
}
