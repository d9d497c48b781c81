import type { Readable } from "node:stream";
import type { ByteString } from "../base/bytes.js";
import type { Context, Environment, StandardDescriptors } from "../base/context.js";
import type { Repository } from "../repository/repository.js";
import type { Workspace } from "../workspace/workspace.js";

/** What a `Sink` throws once its reader has gone away. It ends the command without a message. */
export class ClosedPipe extends Error {}

/** Where the bytes of an output stream go. A write that fails throws `ClosedPipe` or a `Failure`. */
export interface Sink {
  /** The bytes may be reused as soon as this returns. */
  write(bytes: Uint8Array): void;
  /** Like `write`, but leaves the event loop free while the reader is slow. */
  writeAsync(bytes: Uint8Array): Promise<void>;
  isTerminal(): boolean;
  /** False once the reader has gone, if that can be told without a write. */
  hasReader?(): boolean;
  /** The terminal's width, if there is one and it is known. */
  columns(): number | undefined;
  /** Likewise, its height. */
  rows?(): number | undefined;
}

/** All that a command line knows of whoever started it. `process/this-process.ts` is the usual one. */
export interface Caller {
  /** Absolute, with symbolic links resolved. */
  readonly cwd: ByteString;
  readonly env: Environment;
  /** Called only by a command that reads standard input, and only once. */
  readonly openStdin: () => Readable;
  /** Reports the keys typed on standard input, if that is a terminal. Resolves with a function that ends this. */
  readonly listenForKeys?: (listener: (key: string) => void) => Promise<() => void>;
  readonly stdout: Sink;
  readonly stderr: Sink;
  /** The same three streams for a hook, a filter or a diff program. Called before each one starts. */
  readonly lendDescriptors: () => StandardDescriptors;
  /** Ends the work, which then counts as failed. */
  readonly signal?: AbortSignal;
  readonly onFiltered?: Context["onFiltered"];
  /** The server gives `work` a workspace with a cache. It may run `work` anew, and then drops what that has printed. */
  readonly withWorkspace?: (
    repository: Repository,
    work: (workspace: Workspace) => Promise<number>,
  ) => Promise<number>;
}
