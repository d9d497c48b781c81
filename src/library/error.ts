import type { ErrorCode } from "../base/error-codes.js";

/** Every failure of the library. Branch on `code`: the message may be reworded. */
export class TsgitError extends Error {
  override readonly name: string = "TsgitError";
  readonly code: ErrorCode;
  /** The path that the failure is about, if there is one. */
  readonly path: string | undefined;

  constructor(code: ErrorCode, message: string, details: { path?: string; cause?: unknown } = {}) {
    super(message, details.cause === undefined ? undefined : { cause: details.cause });
    this.code = code;
    this.path = details.path;
  }
}
