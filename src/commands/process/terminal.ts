import { fstatSync } from "node:fs";
import { isatty } from "node:tty";
import type { Environment } from "../../base/context.js";
import { platform } from "../../base/platform/current.js";

/** The first two tests spare loading `node:tty`, which takes milliseconds. */
export function isTerminal(descriptor: number): boolean {
  try {
    const stats = fstatSync(descriptor);
    return stats.isCharacterDevice() && !platform.isNullDevice(stats.rdev) && isatty(descriptor);
  } catch {
    return false;
  }
}

export function wantsColour(descriptor: number, env: Environment): boolean {
  return !env.NO_COLOR && env.TERM !== "dumb" && isTerminal(descriptor);
}
