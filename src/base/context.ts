import type { ByteString } from "./bytes.js";
import type { Pacer } from "./pacer.js";

export type Environment = Readonly<Record<string, ByteString | undefined>>;

export type StandardDescriptors = readonly [stdin: number, stdout: number, stderr: number];

export interface Progress {
  readonly title: string;
  readonly total: number;
  /** How much is done by now. */
  readonly done: () => number;
}

/**
 * A live view keeps what `read` returns, until a file that it has used changes. The key holds every other input, and the
 * value must be plain data. See `workspace/cache.ts`.
 */
export type Remember = <T>(key: string, read: () => T) => T;

/** What a file has become through a filter. See `live/filter-results.ts`. */
export interface FilterResult {
  readonly workTree: ByteString;
  readonly path: ByteString;
  /** All but the file's content that went into it: the conversion, and the stat data from before the file was read. */
  readonly inputs: ByteString;
  readonly oid: string;
  /** Undefined if it is large. */
  readonly blob: Buffer | undefined;
}

/** All that the core knows of the process around it. It never looks at `process.cwd()` or `process.env`. */
export interface Context {
  /** Absolute, with symbolic links resolved. */
  readonly cwd: ByteString;
  readonly env: Environment;
  /** Takes a problem that does not stop the work. The command prints it as "<level>: <message>". */
  readonly warn: (message: ByteString, level?: "warning" | "error" | "hint") => void;
  readonly pacer: Pacer;
  /** Told of a file of rules before it is read, if watching the work tree would not show its change. */
  readonly dependsOn?: (path: ByteString) => void;
  readonly remember?: Remember;
  /** Set in a command that the server has declined, so that the server can use these results for later calls. */
  readonly onFiltered?: (result: FilterResult) => void;
  /** Told of each piece of work that may take long. The function it returns is called when that work ends. */
  readonly showProgress?: (work: Progress) => () => void;
  /** What a hook, a filter or a diff program inherits. Without it, that is the process's own three. */
  readonly lendDescriptors?: () => StandardDescriptors;
}

/** Runs `work` with its progress on show, if the context shows progress. */
export async function withProgress<T>(
  context: Context,
  progress: Progress,
  work: () => Promise<T>,
): Promise<T> {
  const stop = context.showProgress?.(progress);
  try {
    return await work();
  } finally {
    stop?.();
  }
}
