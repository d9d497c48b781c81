// The entry point of the command: one command line, run for this process.

import { rawArguments } from "../base/process-strings.js";
import { CLOSED_PIPE, runCommandLine } from "./command-line.js";
import { exit } from "./process/exit.js";
import { cleanUpOnSignals, dieOf } from "./process/signals.js";
import { THIS_PROCESS } from "./process/this-process.js";

// The build and the tests use the bundle without calling `main`.
export { COMMANDS } from "./catalogue.js";
export { runCommandLine, THIS_PROCESS };

export function main(): void {
  const startedAt = Date.now();
  cleanUpOnSignals();
  void runCommandLine(rawArguments(), THIS_PROCESS).then((exitCode) => {
    if (exitCode === CLOSED_PIPE) dieOf("SIGPIPE");
    exit(exitCode, startedAt);
  });
}
