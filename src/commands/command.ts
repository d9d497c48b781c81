import type { ByteString } from "../base/bytes.js";
import type { Workspace } from "../workspace/workspace.js";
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
