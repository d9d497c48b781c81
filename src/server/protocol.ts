import { type ByteString, toBuffer } from "../base/bytes.js";
import type { Environment, FilterResult } from "../base/context.js";
import { Declined } from "../base/own-process.js";

/*
 * What native/client and the server say to each other. Both come from one build, so it needs no version.
 *
 * A request is a length of four bytes, big-endian, and then fields that each end in a NUL. They are "status" alone,
 * or: "run", the directory, the width of the terminal on standard output (empty for none, 0 for unknown), the number
 * of arguments, those arguments, and the environment's "name=value" pairs. Or, from a command that was
 * declined: "filtered", its ticket, and for each `FilterResult` its five fields, the blob as "=" and base64, or empty.
 * Under the name git, the client sends "git" in place of "run".
 *
 * A reply is frames: a letter, a length of four bytes, and that many bytes. It ends with `declined` or `exitCode`.
 * A `ticket` may come just before `declined`. The client passes it to the ordinary command, as TSGIT_SERVER_TICKET.
 */

const LENGTH_SIZE = 4;
const LARGEST_REQUEST = 1 << 20;
const FIELDS_OF_A_RESULT = 5;
const FRAME_LETTERS = {
  working: "w",
  ticket: "t",
  declined: "d",
  output: "1",
  messages: "2",
  exitCode: "x",
} as const;
export const FRAME_HEADER_SIZE = 1 + LENGTH_SIZE;
export const STATUS_REQUEST = "\0\0\0\x07status\0";

export interface RunRequest {
  readonly isAsGit: boolean;
  readonly cwd: ByteString;
  /** Undefined if standard output is no terminal. */
  readonly columns: number | undefined;
  readonly args: readonly ByteString[];
  readonly env: Environment;
}

export interface FilterRequest {
  readonly ticket: string;
  readonly results: readonly FilterResult[];
}

export type Request = RunRequest | FilterRequest | "status";

/** The bytes are copied. */
export function frame(kind: keyof typeof FRAME_LETTERS, content: Uint8Array | ByteString = ""): Buffer {
  const framed = Buffer.allocUnsafe(FRAME_HEADER_SIZE + content.length);
  framed[0] = FRAME_LETTERS[kind].charCodeAt(0);
  framed.writeUInt32BE(content.length, 1);
  framed.set(typeof content === "string" ? toBuffer(content) : content, FRAME_HEADER_SIZE);
  return framed;
}

function requestOf(fields: ByteString): Buffer {
  const request = toBuffer("\0".repeat(LENGTH_SIZE) + fields);
  request.writeUInt32BE(fields.length);
  return request;
}

/** As many requests as it takes. Each is at most half as large as a request may be, and one result more. */
export function* filterReports(ticket: string, results: Iterable<FilterResult>): Iterable<Buffer> {
  let fields = "";
  for (const { workTree, path, inputs, oid, blob } of results) {
    fields += `${[workTree, path, inputs, oid, blob ? `=${blob.toString("base64")}` : ""].join("\0")}\0`;
    if (fields.length < LARGEST_REQUEST / 2) continue;
    yield requestOf(`filtered\0${ticket}\0${fields}`);
    fields = "";
  }
  if (fields !== "") yield requestOf(`filtered\0${ticket}\0${fields}`);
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

function parseFilterRequest(text: ByteString): FilterRequest {
  const [, ticket, ...fields] = text.split("\0");
  if (fields.pop() !== "" || fields.length % FIELDS_OF_A_RESULT !== 0) throw malformed();
  const results: FilterResult[] = [];
  for (let at = 0; at < fields.length; at += FIELDS_OF_A_RESULT) {
    // A slice of a string would keep the whole request in memory.
    const [workTree, path, inputs, oid, blob] = structuredClone(fields.slice(at, at + FIELDS_OF_A_RESULT));
    results.push({
      workTree,
      path,
      inputs,
      oid,
      blob: blob ? Buffer.from(blob.slice(1), "base64") : undefined,
    });
  }
  return { ticket, results };
}

function parseFields(text: ByteString): Request {
  if (text === STATUS_REQUEST.slice(LENGTH_SIZE)) return "status";
  if (text.startsWith("filtered\0")) return parseFilterRequest(text);
  const [kind, cwd, columns, count, ...rest] = text.split("\0");
  const isSound =
    rest.pop() === "" &&
    (kind === "run" || kind === "git") &&
    cwd.startsWith("/") &&
    /^\d{0,5}$/.test(columns) &&
    /^\d+$/.test(count) &&
    Number(count) <= rest.length;
  if (!isSound) throw malformed();
  return {
    isAsGit: kind === "git",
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
