import { type ByteString, fromBuffer, toBuffer } from "../../base/bytes.js";
import { bufferContent, contentBytes } from "../../base/content.js";
import { Failure } from "../../base/errors.js";
import type { ObjectId } from "../../base/hash.js";
import type { Config } from "../../repository/config/config.js";
import { requireTrustedSetting } from "../../repository/program-trust.js";
import type { Repository } from "../../repository/repository.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { PathAttributes } from "../../worktree/attributes.js";
import { runCleanCommand } from "../../worktree/conversion/clean-command.js";
import { readCrlfSettings } from "../../worktree/conversion/crlf.js";
import { encodingStep } from "../../worktree/conversion/encoding.js";
import { Job } from "../../worktree/conversion/job.js";
import { LineCensus, textAttribute } from "../../worktree/line-endings.js";

/* The conversions of gitattributes(5) in reverse: programs expect a file as a checkout would write it. */

function refuse(path: ByteString, obstacle: ByteString): never {
  throw new Failure("UNSUPPORTED", `cannot hand the stored '${path}' to a program: ${obstacle}`, { path });
}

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

async function smudged(
  repository: Repository,
  path: ByteString,
  filter: ByteString,
  bytes: Buffer,
): Promise<Buffer> {
  const { config, context } = repository;
  const command = config.string(`filter.${filter}.smudge`);
  if (!command && config.string(`filter.${filter}.process`))
    refuse(path, `tsgit needs filter.${filter}.smudge beside filter.${filter}.process`);
  if (command) requireTrustedSetting(repository, `filter.${filter}.smudge`);
  const job = new Job(context, path, false);
  try {
    const content = command
      ? await runCleanCommand(command, repository, bufferContent(bytes), job)
      : undefined;
    if (content !== undefined) return Buffer.from(await contentBytes(content, path, context.pacer));
    if (config.boolean(`filter.${filter}.required`))
      throw job.failure(`${path}: smudge filter ${filter} failed`);
    return bytes;
  } finally {
    job.end();
  }
}

export async function checkoutForm(
  workspace: Workspace,
  path: ByteString,
  oid: ObjectId,
  blob: Buffer,
): Promise<Buffer> {
  const { repository } = workspace;
  const attributes = workspace.attributes.of(path);
  const [encoding, filter] = [attributes.get("working-tree-encoding"), attributes.get("filter")];
  if (encodingStep(encoding, repository.config) !== undefined && blob.length > 0)
    refuse(path, `tsgit does not convert to working-tree-encoding=${encoding}`);
  const expanded = attributes.get("ident") === true ? withIdent(blob, oid) : blob;
  const bytes = withCheckoutEol(expanded, attributes, repository.config);
  return typeof filter === "string" ? smudged(repository, path, filter, bytes) : bytes;
}
