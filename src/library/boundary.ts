import { type ByteString, isUtf8, toBuffer, toText } from "../base/bytes.js";
import { Failure, systemCode } from "../base/errors.js";
import type { Workspace } from "../workspace/workspace.js";
import { TsgitError } from "./error.js";

/* From the core's results and failures to the caller's. */

/** A call whose arguments have been read. */
export interface Call<T> {
  readonly signal: AbortSignal | undefined;
  readonly run: (workspace: Workspace) => Promise<T>;
}

/** What the caller's own code threw, wrapped so that it comes out as it is. */
export class CallerError extends Error {}

export function named(path: ByteString): { path: string; pathBytes?: Uint8Array } {
  return isUtf8(path) ? { path: toText(path) } : { path: toText(path), pathBytes: toBuffer(path) };
}

export function publicError(error: unknown): unknown {
  if (error instanceof CallerError) return error.cause;
  if (error instanceof TsgitError) return error;
  if (error instanceof Failure)
    return new TsgitError(error.code, error.message, {
      path: error.path && toText(error.path),
      cause: error.cause,
    });
  const code = systemCode(error) === undefined ? "UNEXPECTED" : "IO_ERROR";
  return new TsgitError(code, String((error as Error | undefined)?.message ?? error), { cause: error });
}

/** `work` starts at once. */
export async function withPublicErrors<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    throw publicError(error);
  }
}
