import { Failure } from "./errors.js";

const SLICE_MS = 10;

/**
 * Lets long synchronous loops share the event loop: `if (pacer.due()) await pacer.pause()`.
 * Timers, signal handlers and cancellation all get their turn in the pause.
 */
export class Pacer {
  private sliceStart: number = Date.now();

  constructor(readonly signal?: AbortSignal) {}

  due(): boolean {
    return Math.abs(Date.now() - this.sliceStart) >= SLICE_MS;
  }

  async pause(): Promise<void> {
    await new Promise((resolve) => setImmediate(resolve));
    this.sliceStart = Date.now();
    this.throwIfAborted();
  }

  throwIfAborted(): void {
    if (this.signal?.aborted) throw this.aborted();
  }

  /** Waits for `work`, but no longer than the operation is wanted. */
  async unlessAborted<T>(work: Promise<T>): Promise<T> {
    const { signal } = this;
    if (signal === undefined) return work;
    return new Promise<T>((resolve, reject) => {
      const abort = (): void => reject(this.aborted());
      if (signal.aborted) abort();
      signal.addEventListener("abort", abort, { once: true });
      work.then(resolve, reject).finally(() => signal.removeEventListener("abort", abort));
    });
  }

  private aborted(): Failure {
    return new Failure("ABORTED", "the operation was aborted", { cause: this.signal?.reason });
  }
}
