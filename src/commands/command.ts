import type { ByteString } from "../base/bytes.js";
import type { Context } from "../base/context.js";
import type { Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";
import type { Caller } from "./caller.js";
import type { CommandDescription } from "./option-table.js";
import type { Messages } from "./streams/messages.js";
import type { Output } from "./streams/output.js";

export interface Invocation {
  /** What follows the command's name. */
  readonly args: readonly ByteString[];
  readonly workspace: Workspace;
  /** Standard output. It is flushed when the command ends. */
  readonly output: Output;
  readonly messages: Messages;
  /** The directory and the environment are in the workspace's context, with `-C` and `-c` applied. */
  readonly caller: Pick<Caller, "openStdin" | "listenForKeys" | "lendDescriptors">;
}

export interface Command {
  readonly description: CommandDescription;
  /** For a command that git lacks, and that need not find the repository as git does. */
  readonly findRepository?: (context: Context) => Repository;
  /** Said beside the failure to find a repository, if git would do something there. */
  readonly withoutRepository?: string;
  /** Resolves with the exit code. A `Failure` ends in 128, or 129 if it is about usage. */
  readonly run: (invocation: Invocation) => Promise<number>;
}

/** A command that is about no repository. */
export interface StandaloneCommand {
  readonly description: CommandDescription;
  readonly runStandalone: (args: readonly ByteString[], context: Context, output: Output) => Promise<number>;
}

export type AnyCommand = Command | StandaloneCommand;
