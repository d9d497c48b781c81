import { type ByteString, toBuffer } from "../base/bytes.js";
import type { Environment } from "../base/context.js";
import { Declined } from "../base/own-process.js";

/*
 * What native/client and the server say to each other. Both come from one build, so it needs no version.
 *
 * A request is a length of four bytes, big-endian, and then fields that each end in a NUL. They are "status" alone,
 * or: "run", the directory, the width of the terminal on standard output (empty for none, 0 for unknown), the number
 * of arguments, those arguments, and the environment's "name=value" pairs.
 *
 * A reply is frames: a letter, a length of four bytes, and that many bytes. It ends with `declined` or `exitCode`.
 */

const LENGTH_SIZE = 4;
const LARGEST_REQUEST = 1 << 20;
const FRAME_LETTERS = { working: "w", declined: "d", output: "1", messages: "2", exitCode: "x" } as const;
export const FRAME_HEADER_SIZE = 1 + LENGTH_SIZE;
export const STATUS_REQUEST = "\0\0\0\x07status\0";

export interface RunRequest {
  readonly cwd: ByteString;
  /** Undefined if standard output is no terminal. */
  readonly columns: number | undefined;
  readonly args: readonly ByteString[];
  readonly env: Environment;
}

export type Request = RunRequest | "status";

/** The bytes are copied. */
export function frame(kind: keyof typeof FRAME_LETTERS, content: Uint8Array | ByteString = ""): Buffer {
  const framed = Buffer.allocUnsafe(FRAME_HEADER_SIZE + content.length);
  framed[0] = FRAME_LETTERS[kind].charCodeAt(0);
  framed.writeUInt32BE(content.length, 1);
  framed.set(typeof content === "string" ? toBuffer(content) : content, FRAME_HEADER_SIZE);
  return framed;
}

function malformed(): Declined {
  return new Declined("the request is malformed", { cure: "call the server only through its own client" });
}

/** As with `getenv`, the first of two variables with one name counts. */
function environmentOf(pairs: readonly ByteString[]): Environment {
  const env: Record<string, ByteString> = Object.create(null);
  for (const pair of pairs) {
    const equals = pair.indexOf("=");
    if (equals > 0) env[pair.slice(0, equals)] ??= pair.slice(equals + 1);
  }
  return env;
}

function parseFields(text: ByteString): Request {
  if (text === STATUS_REQUEST.slice(LENGTH_SIZE)) return "status";
  const [kind, cwd, columns, count, ...rest] = text.split("\0");
  const isSound =
    rest.pop() === "" &&
    kind === "run" &&
    cwd.startsWith("/") &&
    /^\d{0,5}$/.test(columns) &&
    /^\d+$/.test(count) &&
    Number(count) <= rest.length;
  if (!isSound) throw malformed();
  return {
    cwd,
    columns: columns === "" ? undefined : Number(columns),
    args: rest.slice(0, Number(count)),
    env: environmentOf(rest.slice(Number(count))),
  };
}

/** Gathers the bytes of one request. */
export class RequestReader {
  private received: ByteString = "";
  private size: number | undefined;

  /** Undefined while more is to come. Throws `Declined` as soon as it cannot become a request. */
  add(chunk: Buffer): Request | undefined {
    this.received += chunk.toString("latin1");
    if (this.received.length < LENGTH_SIZE) return undefined;
    this.size ??= LENGTH_SIZE + toBuffer(this.received.slice(0, LENGTH_SIZE)).readUInt32BE();
    if (this.size > LARGEST_REQUEST)
      throw new Declined("the request is larger than 1 MiB", {
        cure: "pass fewer arguments, or a smaller environment",
      });
    if (this.received.length > this.size) throw malformed();
    return this.received.length < this.size ? undefined : parseFields(this.received.slice(LENGTH_SIZE));
  }
}
