import type { ChildProcess } from "node:child_process";
import { platform } from "./platform/current.js";

/** Ends a hook or filter, and what it has started: a shell does not pass the signal on. Harmless after an exit. */
export function endProgram(child: ChildProcess): void {
  if (child.pid !== undefined && child.exitCode === null && child.signalCode === null)
    platform.endProcessTree(child.pid);
  // The signal goes first, so that the program does not take its input for complete.
  child.stdin?.destroy();
  child.stdout?.destroy();
  child.unref();
}
