import type { ByteString } from "../../base/bytes.js";
import { textOf } from "../compared-text.js";
import { type FilePair, hasSameContent, statusLetterOf } from "../file-pair.js";
import type { Step } from "../lines/on-all-cores.js";
import { loadPair } from "../loaded-pair.js";
import type { Report } from "./report.js";
import { diffStep } from "./text-diff.js";

/** How much one file changed: in lines, or if it is binary, its sizes in bytes. */
export interface FileStat {
  readonly pair: FilePair;
  readonly isBinary: boolean;
  readonly added: number;
  readonly deleted: number;
}

/** Reads a pair, and gives the steps that add it to `stats`. They add nothing for a file that only looked changed. */
export async function measuringSteps(report: Report, found: FilePair, stats: FileStat[]): Promise<Step[]> {
  const known = (stat: FileStat): Step[] => [{ size: 0, finish: () => void stats.push(stat) }];
  if (found.unmerged) return known({ pair: found, isBinary: false, added: 0, deleted: 0 });
  const loaded = await loadPair(report.workspace, found);
  if (loaded === undefined) return [];
  const { pair, old, next } = loaded;
  const isBinary = old.isBinary || next.isBinary;
  if (hasSameContent(pair)) return known({ pair, isBinary, added: 0, deleted: 0 });
  if (isBinary) return known({ pair, isBinary, added: next.size, deleted: old.size });
  const step = diffStep(report, loaded, { oldText: textOf(old), newText: textOf(next) }, ({ hunks }) => {
    let [added, deleted] = [0, 0];
    for (const { edits } of hunks) {
      for (const edit of edits) {
        added += edit.newEnd - edit.newStart;
        deleted += edit.oldEnd - edit.oldStart;
      }
    }
    if (added + deleted > 0 || statusLetterOf(pair) !== "M" || pair.before.mode !== pair.after.mode)
      stats.push({ pair, isBinary, added, deleted });
  });
  return [step];
}

/** "old => new", with the directories that both start or end with written once: "src/{a => b}/file". */
export function describeMove(report: Report, from: ByteString, to: ByteString): ByteString {
  if (report.quote(from) !== from || report.quote(to) !== to)
    return `${report.quote(from)} => ${report.quote(to)}`;
  let [head, tail] = [0, 0];
  for (let at = 0; at < from.length && from[at] === to[at]; at++) {
    if (from[at] === "/") head = at + 1;
  }
  // The slash that ends the head may also open the tail.
  const longestTail = Math.min(from.length, to.length) - Math.max(head - 1, 0);
  for (let length = 1; length <= longestTail && from.at(-length) === to.at(-length); length++) {
    if (from.at(-length) === "/") tail = length;
  }
  const middle = [from, to].map((path) => path.slice(head, path.length - tail)).join(" => ");
  return head + tail === 0 ? middle : `${from.slice(0, head)}{${middle}}${from.slice(from.length - tail)}`;
}

export function displayName(report: Report, { before, after, relation }: FilePair): ByteString {
  const path = report.relative(after.path);
  return relation ? describeMove(report, report.relative(before.path), path) : report.quote(path);
}

export function printNumstat(report: Report, { pair, isBinary, added, deleted }: FileStat): void {
  const counts = isBinary ? "-\t-\t" : `${added}\t${deleted}\t`;
  const from = pair.relation ? `\0${report.relative(pair.before.path)}\0` : "";
  if (report.settings.nulTerminated) report.line(counts + from + report.relative(pair.after.path), "\0");
  else report.line(counts + displayName(report, pair));
}

export function printTotals(report: Report, stats: readonly FileStat[]): void {
  const files = stats.filter(({ pair }) => !pair.unmerged);
  const total = (field: "added" | "deleted"): number =>
    files.reduce((sum, stat) => sum + (stat.isBinary ? 0 : stat[field]), 0);
  const counted = (count: number, noun: string): string => `${count} ${noun}${count === 1 ? "" : "s"}`;
  const [added, deleted] = [total("added"), total("deleted")];
  const parts = [`${counted(files.length, "file")} changed`];
  if (files.length > 0 && (added > 0 || deleted === 0)) parts.push(`${counted(added, "insertion")}(+)`);
  if (files.length > 0 && (deleted > 0 || added === 0)) parts.push(`${counted(deleted, "deletion")}(-)`);
  report.line(` ${parts.join(", ")}`);
}
