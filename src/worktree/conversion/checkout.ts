import { fromBuffer, toBuffer } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import type { Config } from "../../repository/config/config.js";
import type { PathAttributes } from "../attributes.js";
import { readCrlfSettings } from "./crlf.js";
import { fromUtf8 } from "./encoder.js";
import { encodingNamed } from "./encoding.js";
import type { Job } from "./job.js";
import { LineCensus, textAttribute } from "./text-or-binary.js";

/** A keyword with several words in it is another system's, and stays. */
function withIdent(bytes: Buffer, oid: ObjectId): Buffer {
  return toBuffer(fromBuffer(bytes).replace(/\$Id(?::[^$\n]?[^$\n ]* ?)?\$/g, () => `$Id: ${oid} $`));
}

function withCheckoutEol(bytes: Buffer, attributes: PathAttributes, config: Config): Buffer {
  const { autocrlf, defaultEol } = readCrlfSettings(config);
  const text = textAttribute(attributes);
  const isConverted = text === undefined ? autocrlf === true : text.kind !== "-text";
  if (!isConverted || (text?.eol ?? defaultEol) !== "crlf") return bytes;
  if (text?.kind !== "text" && (bytes.includes("\r") || new LineCensus().add(bytes).isBinary)) return bytes;
  return toBuffer(fromBuffer(bytes).replace(/\r?\n/g, "\r\n"));
}

/** What a checkout does to a blob ahead of the smudge filter: keywords, then line endings, then the encoding. */
export async function beforeSmudging(
  { oid, bytes }: { oid: ObjectId; bytes: Buffer },
  attributes: PathAttributes,
  config: Config,
  job: Job,
): Promise<Buffer> {
  const expanded = attributes.get("ident") === true ? withIdent(bytes, oid) : bytes;
  const text = withCheckoutEol(expanded, attributes, config);
  const encoding = encodingNamed(attributes.get("working-tree-encoding"));
  return encoding === undefined || text.length === 0 ? text : fromUtf8(text, encoding, job);
}
