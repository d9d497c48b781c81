import { type ByteString, compareBytes } from "../../base/bytes.js";
import { requireShallow } from "../../objects/tree.js";
import { type FilePair, hasSameContent } from "../file-pair.js";
import { overlap, signatureOf } from "../pairing/similarity.js";
import type { FileStat } from "./file-stats.js";
import type { Report } from "./report.js";

const BYTES_A_BINARY_LINE = 64;

export interface Damage {
  readonly path: ByteString;
  readonly amount: number;
}

export function damageInLines(report: Report, { pair, isBinary, added, deleted }: FileStat): Damage {
  return {
    path: report.relative(pair.after.path),
    amount: Math.ceil((added + deleted) / (isBinary ? BYTES_A_BINARY_LINE : 1)),
  };
}

/** The bytes removed and added, or just 1 if files are what is counted. */
export async function damageInBytes({ workspace, settings }: Report, pair: FilePair): Promise<Damage> {
  const { before, after } = pair;
  const { path } = after;
  if (hasSameContent(pair)) return { path, amount: 0 };
  if (settings.dirstat.measure === "files") return { path, amount: 1 };
  if (before.mode === 0 && after.mode === 0) return { path, amount: 0 };
  const [old, next] = [await signatureOf(workspace, before), await signatureOf(workspace, after)];
  const { kept, added } = overlap(old, next);
  return { path, amount: Math.max(old.size - kept + (before.mode === 0 ? next.size : added), 1) };
}

/** `--dirstat`: each directory's share of the change, deepest first. */
export function printDirstat(report: Report, damages: readonly Damage[]): void {
  const { leastPermille, isCumulative } = report.settings.dirstat;
  const total = damages.reduce((sum, { amount }) => sum + amount, 0);
  const files = damages.toSorted((left, right) => compareBytes(left.path, right.path));
  for (const { path } of files) requireShallow(path);
  let next = 0;
  /** Takes the files below the directory, and returns the damage that is left for its parent to report. */
  const visit = (directory: ByteString): number => {
    let [amount, subdirectories, hasFiles] = [0, 0, false];
    while (files[next]?.path.startsWith(directory)) {
      const { path } = files[next];
      const slash = path.indexOf("/", directory.length);
      amount += slash < 0 ? files[next++].amount : visit(path.slice(0, slash + 1));
      if (slash < 0) hasFiles = true;
      else subdirectories++;
    }
    const permille = Math.floor((amount * 1000) / total);
    // A directory whose changes all lie in one subdirectory has nothing to add.
    if (directory === "" || amount === 0 || permille < leastPermille || (!hasFiles && subdirectories === 1))
      return amount;
    report.line(`${(permille / 10).toFixed(1).padStart(6)}% ${directory}`);
    return isCumulative ? amount : 0;
  };
  visit("");
}
