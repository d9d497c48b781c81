import { fstatSync, statSync } from "node:fs";
import { isatty } from "node:tty";

/** The first two tests spare loading `node:tty`, which takes milliseconds. */
export function isTerminal(descriptor: number): boolean {
  try {
    const stats = fstatSync(descriptor);
    return stats.isCharacterDevice() && stats.rdev !== statSync("/dev/null").rdev && isatty(descriptor);
  } catch {
    return false;
  }
}
