import { type ByteString, lowerAscii } from "../../base/bytes.js";
import { type Content, fileChanged } from "../../base/content.js";
import { platform } from "../../base/platform/current.js";
import type { Config } from "../../repository/config/config.js";
import type { IndexedContent, PathAttributes } from "../attributes.js";
import type { Job, Step } from "./job.js";
import { CR, eolAttribute, LF, LineCensus, type LineEnding, textAttribute } from "./text-or-binary.js";

export interface CrlfSettings {
  readonly autocrlf: boolean | "input";
  readonly safecrlf: boolean | "warn";
  /** The line ending of a checkout where the attributes name none. */
  readonly defaultEol: LineEnding;
}

export function readCrlfSettings(config: Config): CrlfSettings {
  const word = (key: string): ByteString => lowerAscii(config.raw(key) ?? "");
  const autocrlf = word("core.autocrlf") === "input" ? "input" : (config.boolean("core.autocrlf") ?? false);
  const safecrlf = word("core.safecrlf") === "warn" ? "warn" : (config.boolean("core.safecrlf") ?? "warn");
  const eol = ["lf", "crlf"].includes(word("core.eol")) ? word("core.eol") : platform.lineEnding;
  const prefersCrlf = autocrlf === true || (autocrlf === false && eol === "crlf");
  return { autocrlf, safecrlf, defaultEol: prefersCrlf ? "crlf" : "lf" };
}

export function crlfStep(
  attributes: PathAttributes,
  { autocrlf, safecrlf, defaultEol }: CrlfSettings,
  indexed: IndexedContent,
): Step | undefined {
  const text = textAttribute(attributes);
  if (text === undefined ? autocrlf === false : text.kind === "-text") return undefined;
  const cause = eolAttribute(attributes) || `core.autocrlf=${autocrlf}`;
  const policy = { guesses: text?.kind !== "text", checkoutEol: text?.eol ?? defaultEol, safecrlf };
  return new CrlfStep(`CRLF to LF (${cause})`, policy, indexed);
}

interface Policy {
  /** The content decides whether the file is text. */
  readonly guesses: boolean;
  readonly checkoutEol: LineEnding;
  readonly safecrlf: CrlfSettings["safecrlf"];
}

/** Reads the content once to decide and to learn the new size; whoever reads the result makes the second pass. */
class CrlfStep implements Step {
  constructor(
    readonly description: string,
    private readonly policy: Policy,
    private readonly indexed: IndexedContent,
  ) {}

  keepsContentWithoutCarriageReturns(storing: boolean): boolean {
    return !storing || this.policy.safecrlf === false || this.policy.checkoutEol === "lf";
  }

  async apply(content: Content, job: Job): Promise<Content> {
    const { guesses, safecrlf } = this.policy;
    const census = await LineCensus.of(content, job.context.pacer, guesses);
    if (guesses && census.isBinary) return content;
    const strips = census.crlfs > 0 && !(guesses && this.isIndexedWithCrlf(job.path));
    if (job.storing && safecrlf !== false) this.checkReversible(census, strips, job);
    return strips ? withoutCrlf(content, content.size - census.crlfs, job.path) : content;
  }

  /** A file committed with CRLF keeps it under a guess, or turning `text=auto` on would change every line. */
  private isIndexedWithCrlf(path: ByteString): boolean {
    const blob = this.indexed(path);
    if (!blob?.includes("\r\n")) return false;
    return !new LineCensus().add(blob).isBinary;
  }

  /** `core.safecrlf`: would a checkout of the blob give this file back? */
  private checkReversible({ crlfs, loneLfs }: LineCensus, strips: boolean, job: Job): void {
    const { checkoutEol, safecrlf } = this.policy;
    const blobKeepsCrlf = crlfs > 0 && !strips;
    const changes = checkoutEol === "lf" ? strips : loneLfs > 0 && !blobKeepsCrlf;
    if (!changes) return;
    const [from, to] = checkoutEol === "lf" ? ["CRLF", "LF"] : ["LF", "CRLF"];
    if (safecrlf === true) throw job.failure(`${from} would be replaced by ${to} in ${job.path}`);
    job.context.warn(
      `in the working copy of '${job.path}', ${from} will be replaced by ${to} the next time Git touches it`,
    );
  }
}

/** `size` comes from an earlier pass, and the file may have changed since. */
function withoutCrlf(content: Content, size: number, path: ByteString): Content {
  function* chunks(): Iterable<Buffer> {
    let space = Buffer.alloc(0);
    let unread = content.size;
    let produced = 0;
    // A CR waits for the next byte, which may be in the next chunk.
    let crWaits = false;
    for (const chunk of content.chunks()) {
      if (space.length <= chunk.length) space = Buffer.allocUnsafe(chunk.length + 1);
      let length = copyWithoutCrlf(chunk, crWaits, space);
      unread -= chunk.length;
      crWaits = chunk.length > 0 ? chunk.at(-1) === CR : crWaits;
      if (crWaits && unread === 0) {
        space[length++] = CR;
        crWaits = false;
      }
      produced += length;
      // A reader may stop once it has `size` bytes, so the last of them go out only if nothing follows.
      if (unread === 0 ? produced !== size : produced >= size) throw fileChanged(path);
      yield space.subarray(0, length);
    }
  }
  return { size, chunks };
}

/** Returns the number of bytes written. A CR that ends `chunk` is not among them. */
function copyWithoutCrlf(chunk: Buffer, followsCr: boolean, target: Buffer): number {
  let length = 0;
  let previous = followsCr ? CR : 0;
  for (let at = 0; at < chunk.length; at++) {
    const byte = chunk[at];
    if (previous === CR && byte !== LF) target[length++] = CR;
    if (byte !== CR) target[length++] = byte;
    previous = byte;
  }
  return length;
}
