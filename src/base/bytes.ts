import { checkPathIsShared } from "./own-process.js";
import { notePathUsed } from "./path-recorder.js";
import { PATH_MAX, shortened } from "./platform/long-paths.js";
import { IS_DENO } from "./runtime.js";

/**
 * A string that holds one byte in each character. Paths, patterns, arguments and config values all travel in
 * this form: nothing is lost to decoding, and `<` on two of them is git's byte order.
 */
export type ByteString = string;

const NON_ASCII = /[^\x00-\x7f]/;

export function isAscii(text: string): boolean {
  return !NON_ASCII.test(text);
}

export function toBuffer(bytes: ByteString): Buffer {
  return Buffer.from(bytes, "latin1");
}

export function fromBuffer(bytes: Uint8Array): ByteString {
  return Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length).toString("latin1");
}

/** Encodes ordinary JavaScript text as UTF-8. */
export function fromText(text: string): ByteString {
  return isAscii(text) ? text : Buffer.from(text, "utf8").toString("latin1");
}

/** Decodes as UTF-8, for people to read. Invalid bytes become U+FFFD. */
export function toText(bytes: ByteString): string {
  return isAscii(bytes) ? bytes : toBuffer(bytes).toString("utf8");
}

export function isUtf8(bytes: ByteString): boolean {
  return fromText(toText(bytes)) === bytes;
}

/** Its code is shaped like an errno, so that it is reported as a failed system call is. */
export function unusableName(path: ByteString): Error {
  const message = `Deno cannot use a name that is not UTF-8: '${toText(path)}'`;
  return Object.assign(new Error(message), { code: "ENOTUTF8" });
}

function exactly(path: ByteString): string | Buffer {
  if (isAscii(path)) return path;
  // Deno would put U+FFFD for the other bytes, and then find the file missing.
  if (IS_DENO && !isUtf8(path)) throw unusableName(path);
  return toBuffer(path);
}

/** The form in which `node:fs` reaches the file with exactly this path. Use it at once: see `shortened`. */
export function osPath(path: ByteString): string | Buffer {
  checkPathIsShared(path);
  notePathUsed(path);
  return exactly(path.length < PATH_MAX ? path : shortened(path));
}

/** The same for a path from the top of a work tree. One that is too long for git even from there stays out of reach. */
export function osPathIn(workTree: ByteString, path: ByteString): string | Buffer {
  return (path.length < PATH_MAX ? osPath : exactly)(`${workTree}/${path}`);
}

/** `toLowerCase` would also change bytes above 0x7f, which it takes for Latin-1 letters. */
export function lowerAscii(bytes: ByteString): ByteString {
  return isAscii(bytes) ? bytes.toLowerCase() : bytes.replace(/[A-Z]+/g, (run) => run.toLowerCase());
}

export function compareBytes(left: ByteString, right: ByteString): number {
  return left < right ? -1 : left > right ? 1 : 0;
}

/** Where git reads text as a C string, a NUL ends it. */
export function beforeNul(text: ByteString): ByteString {
  const end = text.indexOf("\0");
  return end < 0 ? text : text.slice(0, end);
}

/** One byte as C and the shell write it, such as `\033`. */
export function octalEscape(byte: ByteString): string {
  return `\\${byte.charCodeAt(0).toString(8).padStart(3, "0")}`;
}

export function viewOf(bytes: Uint8Array): DataView {
  return new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
}
