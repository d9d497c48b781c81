import { scheduler } from "node:timers/promises";
import { runInNewContext } from "node:vm";

/* A host's tests may fake `Date` and the timers, before or after this loads. Only this file tells time, or waits. */

const IS_DATE_REAL = Function.prototype.toString.call(Date.now) === "function now() { [native code] }";

/** Since 1970. A new realm has a `Date` that nobody has touched. */
export const wallMilliseconds: () => number = IS_DATE_REAL ? Date.now : runInNewContext("Date.now");

let lastReading = 0;
let elapsed = 0;

/** Never goes back. Loops ask for every entry, and Node's own steady clocks take twice as long to read. */
export function steadyMilliseconds(): number {
  const reading = wallMilliseconds();
  elapsed += Math.max(reading - lastReading, 0);
  lastReading = reading;
  return elapsed;
}

/**
 * Fakes replace the functions of `node:timers`, and some shadow the scheduler's methods, but none its prototype.
 * Bun's scheduler is a plain object, which has the methods itself.
 */
function realScheduler(): typeof scheduler {
  const prototype = Object.getPrototypeOf(scheduler);
  return "wait" in prototype ? prototype : scheduler;
}

export function sleep(milliseconds: number, signal?: AbortSignal): Promise<void> {
  return realScheduler().wait.call(scheduler, milliseconds, { signal });
}

/** Holds up the event loop too. */
export function blockFor(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Resolves once the event loop has had a turn. */
export function nextTurn(): Promise<void> {
  return realScheduler().yield.call(scheduler);
}
