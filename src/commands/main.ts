// The entry point of the command: one command line, run for this process.

import { rawArguments } from "../base/process-strings.js";
import type { Caller } from "./caller.js";
import { CLOSED_PIPE, runCommandLine } from "./command-line.js";
import { exit } from "./process/exit.js";
import { cleanUpOnSignals, dieOf } from "./process/signals.js";
import { THIS_PROCESS } from "./process/this-process.js";

// The build and the tests use the bundle without calling `main`.
export { COMMANDS } from "./catalogue.js";
export { runCommandLine, THIS_PROCESS };

/** For a call that the server has declined because of a filter. */
async function runAndReport(ticket: string): Promise<number> {
  // It stands for this call alone, and not for one that a hook or a filter makes.
  delete process.env.TSGIT_SERVER_TICKET;
  const report = new (await import("../server/filter-report.js")).FilterReport(ticket);
  const caller: Caller = Object.create(THIS_PROCESS, { onFiltered: { value: report.add.bind(report) } });
  const exitCode = await runCommandLine(rawArguments(), caller);
  await report.send(caller.env);
  return exitCode;
}

export function main(): void {
  const startedAt = Date.now();
  cleanUpOnSignals();
  const ticket = process.env.TSGIT_SERVER_TICKET;
  void (ticket ? runAndReport(ticket) : runCommandLine(rawArguments(), THIS_PROCESS)).then((exitCode) => {
    if (exitCode === CLOSED_PIPE) dieOf("SIGPIPE");
    exit(exitCode, startedAt);
  });
}
