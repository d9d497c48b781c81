import { platform } from "../../base/platform/current.js";
import { beforeFirstTemporaryFile, discardTemporaryFiles } from "../../base/temporary-files.js";
import { exit } from "./exit.js";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;
/** What a shell reports of a process that died of each. */
const EXIT_CODES = { SIGHUP: 129, SIGINT: 130, SIGQUIT: 131, SIGPIPE: 141, SIGTERM: 143 };

/** Ends the process by the signal itself, so that its parent sees what it would see of git. */
export function dieOf(signal: keyof typeof EXIT_CODES): void {
  discardTemporaryFiles();
  if (!platform.hasSignals) exit(EXIT_CODES[signal], 0);
  // Removing the last listener restores the default action, even for SIGPIPE, which Node starts out ignoring.
  process.on(signal, () => {}).removeAllListeners(signal);
  process.kill(process.pid, signal);
}

/** Until there is a lock or a temporary file, the default actions are right, and quicker. */
export function cleanUpOnSignals(): void {
  beforeFirstTemporaryFile(() => {
    for (const signal of ENDING_SIGNALS) process.on(signal, dieOf);
    process.on("exit", discardTemporaryFiles);
  });
}
