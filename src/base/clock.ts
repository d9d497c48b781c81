import { scheduler } from "node:timers/promises";
import { runInNewContext } from "node:vm";

/* A host's tests may fake `Date` and the timers, before or after this loads. Only this file tells time, or waits. */

let realDate: DateConstructor | undefined;

/** Counts from an arbitrary start, and never goes back. */
export function steadyMilliseconds(): number {
  return process.uptime() * 1000;
}

/** Since 1970. */
export function wallMilliseconds(): number {
  if (Function.prototype.toString.call(Date.now) === "function now() { [native code] }") return Date.now();
  realDate ??= runInNewContext("Date") as DateConstructor;
  return realDate.now();
}

/** Fakes replace the functions of `node:timers`, and some shadow the scheduler's methods, but none its prototype. */
function realScheduler(): typeof scheduler {
  return Object.getPrototypeOf(scheduler);
}

export function sleep(milliseconds: number): Promise<void> {
  return realScheduler().wait.call(scheduler, milliseconds);
}

/** Holds up the event loop too. */
export function blockFor(milliseconds: number): void {
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, milliseconds);
}

/** Resolves once the event loop has had a turn. */
export function nextTurn(): Promise<void> {
  return realScheduler().yield.call(scheduler);
}
