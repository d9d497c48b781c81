import { lstatSync, readlinkSync, type Stats } from "node:fs";
import { posix } from "node:path";
import { Script } from "node:vm";
import { PATH_MAX, shortened } from "./platform/long-paths.js";

/*
 * The server only answers. Creating a file, starting a program and beginning a transaction, inside which all other
 * writes happen, each call `requireOwnProcess` first. In the server that ends the call, and the client then runs it as
 * the ordinary command. The same goes for reading what only the client can read, and for work that cannot pause.
 */

/** These mean something else in each process. */
const PER_PROCESS_PATH = /^\/(?:dev\/(?:fd|stdin|stdout|stderr|tty)|proc\/(?:thread-)?self)(?:\/|$)/;
export const LEAVE_FILE_OUT = "leave the file out with a pathspec, or ask only for names";
const READ_A_FILE = "name a regular file";
const LONGEST_LINK_CHAIN = 40;
const LONGEST_WITHOUT_PAUSE_MS = 100;

/** What `tsgit server status` shows beside the reason for declining. Both are bytes. */
export interface DeclineDetails {
  /** The absolute path of the file that is the cause. */
  readonly path?: string;
  /** What gets such calls served, in lower case and without a full stop. */
  readonly cure?: string;
  /** The ordinary command is asked to report what its filters make. */
  readonly isForFilter?: boolean;
}

/**
 * Not a `Failure`, so it counts as a fault of the system, which no code takes for an answer.
 * Declines are counted by their reason, so that holds no path.
 */
export class Declined extends Error {
  constructor(
    reason: string,
    readonly details: DeclineDetails = {},
  ) {
    super(reason);
  }
}

let isShared = false;
let callOfWork: Script | undefined;

/** For good, and for the whole process: no call can slip past by way of a context that lacks the rule. */
export function becomeSharedProcess(): void {
  isShared = true;
}

/** True in the server. */
export function isSharedProcess(): boolean {
  return isShared;
}

/** `reason` is what `TSGIT_TRACE` shows. */
export function requireOwnProcess(reason: string, details?: DeclineDetails): void {
  if (isShared) throw new Declined(reason, details);
}

/** For every path, as bytes. It goes by the spelling alone. */
export function checkPathIsShared(path: string): void {
  if (isShared && /\/(?:dev|proc)\//.test(path) && PER_PROCESS_PATH.test(posix.normalize(path)))
    requireOwnProcess("it reads a stream of its own process", { path, cure: READ_A_FILE });
}

/** Undefined after any error, which the read that follows will meet too. */
function lookAt(path: string): { stats: Stats; target?: string } | undefined {
  try {
    const name = Buffer.from(path.length < PATH_MAX ? path : shortened(path), "latin1");
    const stats = lstatSync(name, { throwIfNoEntry: false });
    return stats && { stats, target: stats.isSymbolicLink() ? readlinkSync(name, "latin1") : undefined };
  } catch {
    return undefined;
  }
}

/** For a file that the user names. A pipe can be read only once and may never end, and a link may lead to /dev/stdin. */
export function checkFileIsShared(path: string): void {
  for (let at = path, links = 0; isShared && at !== "/dev/null" && links < LONGEST_LINK_CHAIN; links++) {
    checkPathIsShared(at);
    const { stats, target } = lookAt(at) ?? {};
    if (stats === undefined || stats.isFile() || stats.isDirectory()) return;
    if (target === undefined) throw new Declined("it reads a pipe or a device", { path, cure: READ_A_FILE });
    at = target.startsWith("/") ? target : `${posix.dirname(at)}/${target}`;
  }
}

/**
 * In the server, `work` is cut off before it can hold up other calls. So it must change nothing that outlives the call.
 * `path` is the file that it works on.
 */
export function withoutHoldingUp<T>(work: () => T, path?: string): T {
  if (!isShared) return work();
  callOfWork ??= new Script("tsgitWork()");
  try {
    Object.assign(globalThis, { tsgitWork: work });
    return callOfWork.runInThisContext({ timeout: LONGEST_WITHOUT_PAUSE_MS });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code === "ERR_SCRIPT_EXECUTION_TIMEOUT")
      throw new Declined("a comparison takes too long", { path, cure: LEAVE_FILE_OUT });
    throw error;
  } finally {
    Object.assign(globalThis, { tsgitWork: undefined });
  }
}
