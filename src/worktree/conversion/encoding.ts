import { type ByteString, fromBuffer, lowerAscii, toText } from "../../base/bytes.js";
import type { Content } from "../../base/content.js";
import { Failure } from "../../base/errors.js";
import type { Config } from "../../repository/config/config.js";
import type { AttributeValue } from "../attribute-rules.js";
import type { Decoder } from "./decoder.js";
import type { Job, Step } from "./job.js";
import { byteOrderFault, unicodeDecoder } from "./unicode-encodings.js";

const LONGEST_BYTE_ORDER_MARK = 4;

/** Undefined if this value of `working-tree-encoding` asks for no change. */
export function encodingNamed(value: AttributeValue | undefined): ByteString | undefined {
  if (value === true) {
    throw new Failure("CONVERSION_FAILED", "true/false are no valid working-tree-encodings");
  }
  return !value || /^utf-?8$/i.test(value) ? undefined : value;
}

/** The `working-tree-encoding` attribute: the blob holds the file's text in UTF-8. */
export function encodingStep(value: AttributeValue | undefined, config: Config): Step | undefined {
  const encoding = encodingNamed(value);
  if (encoding === undefined) return undefined;
  return {
    description: `from ${toText(encoding)}`,
    keepsContentWithoutCarriageReturns: () => false,
    apply: (content, job) => toUtf8(content, encoding, job.storing && checksRoundTrip(encoding, config), job),
  };
}

function checksRoundTrip(encoding: ByteString, config: Config): boolean {
  const listed = config.string("core.checkroundtripencoding") ?? "SHIFT-JIS";
  return lowerAscii(listed)
    .split(/[, \t\r\n]/)
    .includes(lowerAscii(encoding));
}

async function toUtf8(
  content: Content,
  encoding: ByteString,
  roundTrip: boolean,
  job: Job,
): Promise<Content> {
  if (content.size === 0) return content;
  const { path } = job;
  const start = firstBytes(content, LONGEST_BYTE_ORDER_MARK);
  const fault = byteOrderFault(encoding, start, path);
  if (fault !== undefined) {
    job.context.warn(fault.advice, "hint");
    return leaveUndecoded(content, fault.message, job);
  }
  const decoder =
    unicodeDecoder(encoding, start) ?? (await import("./code-pages/names.js")).codePageDecoder(encoding);
  const problem = `failed to encode '${path}' from ${encoding} to UTF-8`;
  const refusal = (reason: string): Failure => new Failure("UNSUPPORTED", `${problem}: ${reason}`, { path });
  if (decoder === undefined) throw refusal("tsgit does not support that encoding");
  const decoded = await decodeAll(content, decoder, job);
  if (decoded === undefined) return leaveUndecoded(content, problem, job);
  if (decoder.endsInAccentedPair?.())
    throw refusal("git may drop the accent of its last letter; end it with a newline");
  if (roundTrip && !decoder.isReversible()) {
    throw job.failure(`encoding '${path}' from ${encoding} to UTF-8 and back is not the same`);
  }
  return decoded;
}

/** Such bytes must not be stored, but a comparison can go on with them. */
function leaveUndecoded(content: Content, problem: ByteString, job: Job): Content {
  if (job.storing) throw job.failure(problem);
  job.context.warn(problem, "error");
  return content;
}

async function decodeAll(content: Content, decoder: Decoder, job: Job): Promise<Content | undefined> {
  const { pacer } = job.context;
  const output = job.newSpool();
  let unread = content.size;
  for (const chunk of content.chunks()) {
    unread -= chunk.length;
    const text = decoder.decode(chunk, unread === 0);
    if (text === undefined) return undefined;
    output.append(Buffer.from(text));
    if (pacer.due()) await pacer.pause();
  }
  return output.content();
}

function firstBytes(content: Content, count: number): ByteString {
  let start = "";
  for (const chunk of content.chunks()) {
    start += fromBuffer(chunk.subarray(0, count - start.length));
    if (start.length === count) break;
  }
  return start;
}
