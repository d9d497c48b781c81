import type { ByteString } from "../base/bytes.js";
import type { Workspace } from "../stat/workspace.js";
import type { CommandDescription } from "./option-table.js";
import type { Output } from "./process/output.js";

export interface Invocation {
  /** What follows the command's name. */
  readonly args: readonly ByteString[];
  readonly workspace: Workspace;
  /** Flushed by the caller. */
  readonly output: Output;
}

export interface Command {
  readonly description: CommandDescription;
  /** Resolves with the exit code. A `Failure` ends in 128, or 129 if it is about usage. */
  readonly run: (invocation: Invocation) => Promise<number>;
}

/** Each command's code is evaluated only when it is the one asked for. */
export const COMMANDS: Readonly<Record<string, () => Promise<Command>>> = {
  "update-index": async () => (await import("./update-index/index.js")).UPDATE_INDEX,
  "diff-files": async () => (await import("./diff-files/index.js")).DIFF_FILES,
  "ls-files": async () => (await import("./ls-files/index.js")).LS_FILES,
  explain: async () => (await import("./explain/index.js")).EXPLAIN,
};

export function loadAllCommands(): Promise<Command[]> {
  return Promise.all(Object.values(COMMANDS).map((load) => load()));
}
