// Node's zlib is a fork that compresses differently. This port gives the bytes of the zlib that git uses.
import { type DeflateFunctionOptions, deflate } from "pako";
import { compressionLevel } from "../../objects/writing/settings.js";
import { createDelta } from "./binary-delta.js";
import type { Report } from "./report.js";

const BYTES_A_LINE = 52;
const LETTERS = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz";
const BASE_85 = `0123456789${LETTERS}!#$%&()*+-;<=>?@^_\`{|}~`;

/** A letter for the number of bytes, then five digits for every four. */
function encodeLine(bytes: Uint8Array): string {
  const padded = Buffer.concat([bytes], Math.ceil(bytes.length / 4) * 4);
  let line = LETTERS[bytes.length - 1];
  for (let at = 0; at < padded.length; at += 4) {
    const word = padded.readUInt32BE(at);
    for (let power = 4; power >= 0; power--) line += BASE_85[Math.floor(word / 85 ** power) % 85];
  }
  return line;
}

function printOneWay(report: Report, from: Buffer, to: Buffer): void {
  const options = { level: compressionLevel(report.workspace.repository.config) } as DeflateFunctionOptions;
  let best = { title: `literal ${to.length}`, data: deflate(to, options) };
  const delta = from.length > 0 && to.length > 0 ? createDelta(from, to) : undefined;
  const packed = delta && delta.length <= best.data.length ? deflate(delta, options) : undefined;
  if (delta && packed && packed.length < best.data.length)
    best = { title: `delta ${delta.length}`, data: packed };
  report.line(best.title);
  for (let at = 0; at < best.data.length; at += BYTES_A_LINE)
    report.line(encodeLine(best.data.subarray(at, at + BYTES_A_LINE)));
  report.line("");
}

/** Both directions, so that the patch can be reversed. */
export function printBinaryPatch(report: Report, old: Buffer, next: Buffer): void {
  report.line("GIT binary patch");
  printOneWay(report, old, next);
  printOneWay(report, next, old);
}
