import { getSystemErrorMap } from "node:util";
import { type ByteString, fromText, toText } from "./bytes.js";
import type { ErrorCode } from "./error-codes.js";

export interface FailureDetails {
  path?: ByteString;
  cause?: unknown;
  /** What git prints as `error:` lines ahead of its `fatal:` line. */
  reasons?: readonly ByteString[];
}

/** Every expected failure. Its texts are bytes, because they quote paths. */
export class Failure extends Error {
  readonly code: ErrorCode;
  readonly summary: ByteString;
  readonly reasons: readonly ByteString[];
  readonly path: ByteString | undefined;

  constructor(code: ErrorCode, summary: ByteString, details: FailureDetails = {}) {
    const reasons = details.reasons ?? [];
    super(
      toText([...reasons, summary].join("\n")),
      "cause" in details ? { cause: details.cause } : undefined,
    );
    this.code = code;
    this.summary = summary;
    this.reasons = reasons;
    this.path = details.path;
  }

  /** The same failure as the reason for a more general one. */
  causing(summary: ByteString): Failure {
    const reasons = [...this.reasons, this.summary];
    return new Failure(this.code, summary, { path: this.path, cause: this.cause, reasons });
  }
}

/** The errno name of a failed system call, such as "ENOENT". */
export function systemCode(error: unknown): string | undefined {
  // Not `instanceof Error`: under a test runner, Node's own errors come from another realm.
  const { syscall, code } = (error ?? {}) as NodeJS.ErrnoException;
  // Bun and Deno do not always name the call. Node's codes for other errors, such as ERR_OUT_OF_RANGE, have a "_".
  return syscall !== undefined || /^E[A-Z\d]+$/.test(code ?? "") ? code : undefined;
}

/** Nothing is at the path, or a file stands where one of its directories should be. */
export function isMissing(error: unknown): boolean {
  const code = systemCode(error);
  return code === "ENOENT" || code === "ENOTDIR";
}

/** Where libuv's wording differs from the C library's, which git prints. */
const C_LIBRARY_WORDING: Readonly<Record<string, string>> = {
  EEXIST: "File exists",
  EISDIR: "Is a directory",
  ELOOP: "Too many levels of symbolic links",
  ENAMETOOLONG: "File name too long",
  EFBIG: "File too large",
  EIO: "Input/output error",
  EDQUOT: "Disk quota exceeded",
};

/** By name, since Deno does not always give the number. */
function wordingOf(code: string): string | undefined {
  return C_LIBRARY_WORDING[code] ?? new Map(getSystemErrorMap().values()).get(code);
}

/** The cause in a few words, such as "Permission denied". */
export function describeCause(error: unknown): ByteString {
  if (error instanceof Failure) return error.summary;
  if (typeof error !== "object" || error === null || !("message" in error)) return fromText(String(error));
  const { code = "", message } = error as NodeJS.ErrnoException;
  const words = wordingOf(code) ?? message;
  return fromText(words.charAt(0).toUpperCase() + words.slice(1));
}

/** `ioFailure("unable to read", "a", error)` reads "unable to read 'a': Permission denied". */
export function ioFailure(action: string, path: ByteString, cause: unknown): Failure {
  if (cause instanceof Failure) return cause;
  return new Failure("IO_ERROR", `${action} '${path}': ${describeCause(cause)}`, { path, cause });
}

/** The errors that say something of the path itself, and will be the same for git. */
const ABOUT_THE_PATH = ["ENOENT", "ENOTDIR", "EACCES", "EPERM", "ELOOP", "ENAMETOOLONG", "EISDIR", "EINVAL"];

/**
 * Whether nothing can be concluded about the file: too few descriptors, a failing disk, a bug in tsgit or the runtime.
 * That holds for every error but those about the path, and the failures that tsgit found by itself.
 */
export function isSystemFault(error: unknown): boolean {
  if (error instanceof Failure) return error.cause !== undefined && isSystemFault(error.cause);
  return !ABOUT_THE_PATH.includes(systemCode(error) ?? "");
}
