import { type ByteString, fromBuffer, fromText, isUtf8, toBuffer, toText } from "../base/bytes.js";
import { Failure, systemCode } from "../base/errors.js";
import { TsgitError } from "./error.js";
import type { PathInput } from "./types.js";

/* Between the caller's values and the core's: text and bytes, options, errors. */

export function misuse(message: string): Failure {
  return new Failure("USAGE", fromText(message));
}

export function bytesOf(path: PathInput): ByteString {
  if (typeof path !== "string" && !(path instanceof Uint8Array))
    throw misuse("a path must be a string or a Uint8Array");
  const bytes = typeof path === "string" ? fromText(path) : fromBuffer(path);
  if (bytes.includes("\0"))
    throw new Failure("INVALID_PATH", "a path cannot hold a NUL byte", { path: bytes });
  return bytes;
}

export function bytesOfAll(paths: readonly PathInput[] = []): ByteString[] {
  if (!Array.isArray(paths)) throw misuse("paths must be given as an array");
  return paths.map(bytesOf);
}

export function named(path: ByteString): { path: string; pathBytes?: Uint8Array } {
  return isUtf8(path) ? { path: toText(path) } : { path: toText(path), pathBytes: toBuffer(path) };
}

/** A misspelled option must not pass for one that was left out. */
export function refuseUnknown<Options extends object>(
  options: Options,
  known: readonly (keyof Options & string)[],
): void {
  if (typeof options !== "object" || options === null) throw misuse("options must be given as an object");
  const unknown = Object.keys(options).find((name) => !(known as readonly string[]).includes(name));
  if (unknown !== undefined) throw misuse(`unknown option '${unknown}'`);
}

/** Other errors, such as those that the caller's own code throws, pass through. */
export async function withPublicErrors<T>(work: () => T | Promise<T>): Promise<T> {
  try {
    return await work();
  } catch (error) {
    if (error instanceof Failure)
      throw new TsgitError(error.code, error.message, {
        path: error.path && toText(error.path),
        cause: error.cause,
      });
    throw systemCode(error) === undefined
      ? error
      : new TsgitError("IO_ERROR", (error as Error).message, { cause: error });
  }
}
