import { sharedArray } from "../shared-memory.js";

const NEXT = 0;
const DONE = 1;
const STOPPED = 2;
/** From here on, a flag for each worker. */
const BUSY = 3;

/** Each costs about 15 MB, and the disk is the limit long before this many are busy. */
export const MOST_WORKERS = 15;

/** The numbers from 0 to `count`, which threads take a few at a time. Plain data, over shared memory. */
export interface WorkQueue {
  readonly count: number;
  readonly itemsATurn: number;
  readonly state: Int32Array;
}

export function createQueue(count: number, itemsATurn: number): WorkQueue {
  return { count, itemsATurn, state: sharedArray(Int32Array, BUSY + MOST_WORKERS) };
}

/** A turn counts as done when the next is asked for. */
export function* turnsOf({ count, itemsATurn, state }: WorkQueue): Iterable<{ start: number; end: number }> {
  while (Atomics.load(state, STOPPED) === 0) {
    const start = Atomics.add(state, NEXT, itemsATurn);
    if (start >= count) return;
    const end = Math.min(start + itemsATurn, count);
    yield { start, end };
    Atomics.add(state, DONE, end - start);
  }
}

export function itemsDone({ state }: WorkQueue): number {
  return Atomics.load(state, DONE);
}

export function stopQueue({ state }: WorkQueue): void {
  Atomics.store(state, STOPPED, 1);
}

/** For the addon, which stops when this is set. */
export function stopFlagOf({ state }: WorkQueue): Int32Array {
  return state.subarray(STOPPED, STOPPED + 1);
}

export function isStopped({ state }: WorkQueue): boolean {
  return Atomics.load(state, STOPPED) === 1;
}

/** A worker counts as busy before it looks at the queue, so once the queue is stopped and none is, none will be. */
export function setBusy({ state }: WorkQueue, worker: number, isBusy: boolean): void {
  Atomics.store(state, BUSY + worker, Number(isBusy));
  Atomics.notify(state, BUSY + worker);
}

export function isBusy({ state }: WorkQueue, worker: number): boolean {
  return Atomics.load(state, BUSY + worker) === 1;
}

/** Blocks this thread. */
export function waitWhileBusy({ state }: WorkQueue, worker: number, timeoutMs: number): void {
  Atomics.wait(state, BUSY + worker, 1, timeoutMs);
}
