import { beforeFirstTemporaryFile, discardTemporaryFiles } from "../../base/temporary-files.js";

const ENDING_SIGNALS = ["SIGINT", "SIGTERM", "SIGHUP", "SIGQUIT"] as const;

/** Ends the process by the signal itself, so that its parent sees what it would see of git. */
export function dieOf(signal: NodeJS.Signals): void {
  discardTemporaryFiles();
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
