import type { Context } from "./context.js";
import { type Failure, isSystemFault } from "./errors.js";

/** How much an answer must be worth. It holds inside submodules too. */
export interface Strictness {
  /** Judge by content; with "all", trust no cached data. It implies `isStrict`. */
  readonly verify?: "verify" | "all";
  /** What cannot be looked at is a failure. */
  readonly isStrict?: boolean;
}

export const STRICT: Strictness = { isStrict: true };

export function isStrict({ verify, isStrict }: Strictness): boolean {
  return verify !== undefined || isStrict === true;
}

/**
 * Decides what it means that a file, folder or submodule could not be looked at. Git warns and goes on, and so do
 * the commands that stand in for it. A check that is asked for the truth fails, or it would say "clean" unseen.
 */
export function couldNotLook(
  { warn }: Context,
  failure: Failure,
  strictness: Strictness,
  level?: "error",
): void {
  if (isStrict(strictness) || isSystemFault(failure)) throw failure;
  warn(failure.summary, level);
}
