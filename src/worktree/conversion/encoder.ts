import { isUtf8 } from "node:buffer";
import { type ByteString, lowerAscii, toBuffer } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Pacer } from "../../base/pacer.js";
import type { Decoder } from "./decoder.js";
import type { Job } from "./job.js";
import { encodeUnicode } from "./unicode-encodings.js";

/* Code pages are encoded by searching their decoders, so the two directions cannot disagree. */

type ByteRange = readonly [first: number, last: number];

const ANY: ByteRange = [0, 0xff];
const HIGH: ByteRange = [0x80, 0xff];
const DIGIT: ByteRange = [0x30, 0x39];

/** The forms that the code of a character takes, with a range for each of its bytes. */
const CODE_FORMS: readonly (readonly ByteRange[])[] = [
  [ANY],
  [HIGH, ANY],
  // A letter and its accent in Windows-1258.
  [[0x41, 0x7a], HIGH],
  // The rarer characters of EUC-JP.
  [[0x8f, 0x8f], HIGH, HIGH],
  // Those of GB18030, up to U+FFFF.
  [[0x81, 0x84], DIGIT, HIGH, DIGIT],
];

function* codesOf([range, ...rest]: readonly ByteRange[], start: ByteString = ""): Iterable<ByteString> {
  if (range === undefined) yield start;
  else
    for (let byte = range[0]; byte <= range[1]; byte++)
      yield* codesOf(rest, start + String.fromCharCode(byte));
}

/** Undefined unless iconv would encode the text as these very bytes. The newline ends any wait for an accent. */
function textOf(bytes: ByteString, decoder: Decoder): string | undefined {
  const text = decoder.decode(toBuffer(`${bytes}\n`), true);
  return text?.endsWith("\n") && decoder.isReversible() ? text.slice(0, -1) : undefined;
}

async function encodeBySearch(
  text: string,
  newDecoder: () => Decoder,
  pacer: Pacer,
): Promise<Buffer | undefined> {
  const missing = new Set(text);
  const codes = new Map<string, ByteString>();
  for (const form of CODE_FORMS) {
    for (const code of codesOf(form)) {
      if (missing.size === 0) break;
      const character = textOf(code, newDecoder());
      if (character !== undefined && missing.delete(character)) codes.set(character, code);
      if (pacer.due()) await pacer.pause();
    }
  }
  if (missing.size > 0) return undefined;
  const bytes = text.replace(/./gsu, (character) => codes.get(character) as ByteString);
  // Side by side, two codes may read as one character.
  return textOf(bytes, newDecoder()) === text ? toBuffer(bytes) : undefined;
}

/** A blob's text in its `working-tree-encoding`. Git would warn and hand out the blob itself; this fails instead. */
export async function fromUtf8(blob: Buffer, encoding: ByteString, job: Job): Promise<Buffer> {
  const { path } = job;
  const problem = `failed to encode '${path}' from UTF-8 to ${encoding}`;
  const refuse = (reason: string): never => {
    throw new Failure("UNSUPPORTED", `${problem}: ${reason}`, { path });
  };
  if (!isUtf8(blob)) throw job.failure(problem);
  const text = blob.toString();
  const unicode = encodeUnicode(encoding, text);
  if (unicode !== undefined) return unicode;
  const { codePagesByName } = await import("./code-pages/names.js");
  const newDecoder =
    codePagesByName().get(lowerAscii(encoding)) ?? refuse("tsgit does not support that encoding");
  return (
    (await encodeBySearch(text, newDecoder, job.context.pacer)) ??
    refuse("it has a character that tsgit cannot write in that encoding")
  );
}
