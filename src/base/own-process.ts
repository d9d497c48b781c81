/*
 * The server only answers. All that writes a file, runs a program or uses a process's own streams first calls
 * `requireOwnProcess`. In the server that ends the call, and the client then runs it as the ordinary command.
 */

/** These mean something else in each process. */
const PER_PROCESS_PATH =
  /\/dev\/+(?:fd(?:\/|$)|(?:stdin|stdout|stderr|tty)$)|\/proc\/+(?:thread-)?self(?:\/|$)/;

/** Not a `Failure`, so it counts as a fault of the system, which no code takes for an answer. */
export class Declined extends Error {}

let isShared = false;

/** For good, and for the whole process: no call can slip past by way of a context that lacks the rule. */
export function becomeSharedProcess(): void {
  isShared = true;
}

/** True in the server. */
export function isSharedProcess(): boolean {
  return isShared;
}

/** `reason` is what `TSGIT_TRACE` shows. */
export function requireOwnProcess(reason: string): void {
  if (isShared) throw new Declined(reason);
}

export function checkPathIsShared(path: string): void {
  if (isShared && PER_PROCESS_PATH.test(path)) requireOwnProcess("it reads a stream of its own process");
}
