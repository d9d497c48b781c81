import type { Content } from "../../base/content.js";
import type { Job, Step } from "./job.js";
import { LF } from "./text-or-binary.js";

const OPENING = "$Id:";
const DOLLAR = 0x24;

/** The `ident` attribute: `$Id: anything $` within a line becomes `$Id$`. */
export const IDENT_STEP: Step = {
  description: "ident",
  keepsContentWithoutCarriageReturns: () => false,
  apply: collapseKeywords,
};

/** A keyword may be of any length, so its text is written out, and taken back when its closing `$` arrives. */
async function collapseKeywords(content: Content, job: Job): Promise<Content> {
  const { pacer } = job.context;
  const output = job.newSpool();
  /** How much of the opening has been seen. */
  let matched = 0;
  /** Where in the output the colon of the open keyword is. */
  let colon = 0;
  for (const chunk of content.chunks()) {
    const kept = Buffer.allocUnsafe(chunk.length);
    let length = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at];
      if (matched < OPENING.length) {
        if (byte === OPENING.charCodeAt(matched)) matched++;
        else matched = byte === DOLLAR ? 1 : 0;
        colon = output.size + length;
      } else if (byte === DOLLAR) {
        if (colon < output.size) output.truncate(colon);
        length = colon - output.size;
        matched = 0;
      } else if (byte === LF) {
        matched = 0;
      }
      kept[length++] = byte;
    }
    output.append(length < kept.length ? Buffer.from(kept.subarray(0, length)) : kept);
    if (pacer.due()) await pacer.pause();
  }
  return output.content();
}
