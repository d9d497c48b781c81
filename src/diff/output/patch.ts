import type { ByteString } from "../../base/bytes.js";
import { formatMode } from "../../base/modes.js";
import { absent, type FilePair, isRewrite, percentOf, statusOf } from "../file-pair.js";
import { loadVersion, textOf, type Version } from "../versions.js";
import type { Palette } from "./palette.js";
import type { Report } from "./report.js";
import { diffTexts, HunkPrinter } from "./unified.js";

/** The header lines that are worth a patch even when the content is the same. */
function noteworthyLines(report: Report, pair: FilePair): ByteString[] {
  const { before, after, relation } = pair;
  const lines: ByteString[] = [];
  if (before.mode === 0) lines.push(`new file mode ${formatMode(after.mode)}`);
  else if (after.mode === 0) lines.push(`deleted file mode ${formatMode(before.mode)}`);
  else if (before.mode !== after.mode)
    lines.push(`old mode ${formatMode(before.mode)}`, `new mode ${formatMode(after.mode)}`);
  if (isRewrite(pair)) lines.push(`dissimilarity index ${percentOf(pair)}%`);
  if (relation === undefined) return lines;
  const [from, to] = [before, after].map(({ path }) => report.quote(report.relative(path)));
  return [
    ...lines,
    `similarity index ${percentOf(pair)}%`,
    `${relation} from ${from}`,
    `${relation} to ${to}`,
  ];
}

function indexLine(report: Report, { before, after }: FilePair, old: Version, next: Version): ByteString {
  const { fullIndex, binary, abbrev = "default" } = report.settings;
  const length = fullIndex || (binary && (old.isBinary || next.isBinary)) ? undefined : abbrev;
  const mode = before.mode === after.mode ? ` ${formatMode(after.mode)}` : "";
  return `index ${report.objectName(old.oid, length)}..${report.objectName(next.oid, length)}${mode}`;
}

async function printFilePatch(report: Report, palette: Palette, pair: FilePair): Promise<void> {
  const { workspace, settings } = report;
  const { before, after } = pair;
  const bigFiles = settings.text ? "as-usual" : settings.binary ? "as-binary" : "unread";
  const [old, next] = [
    await loadVersion(workspace, before, bigFiles),
    await loadVersion(workspace, after, bigFiles),
  ];
  const prefixes = settings.reverse
    ? [settings.newPrefix, settings.oldPrefix]
    : [settings.oldPrefix, settings.newPrefix];
  const names = [before, after].map(({ path }, side) => report.quote(prefixes[side] + report.relative(path)));
  const labels = [before, after].map(({ mode }, side) => (mode === 0 ? "/dev/null" : names[side]));
  const isBinary = !settings.text && (old.isBinary || next.isBinary);
  const diff = isBinary ? undefined : diffTexts(report, pair, textOf(old), textOf(next));
  const differs =
    diff === undefined ? old.oid !== next.oid && old.size + next.size > 0 : diff.hunks.length > 0;
  const noteworthy = noteworthyLines(report, pair);
  if (!differs && noteworthy.length === 0) return;
  const printer = diff && new HunkPrinter(report, palette, pair, diff);
  const header = [
    `diff --git ${names.join(" ")}`,
    ...noteworthy,
    ...(old.oid === next.oid ? [] : [indexLine(report, pair, old, next)]),
  ];
  for (const line of header) report.line(palette.meta(line));
  if (!differs) return;
  if (printer !== undefined) {
    // The tab tells `patch` where a name with spaces ends.
    for (const [side, sign] of ["---", "+++"].entries())
      report.line(palette.meta(`${sign} ${labels[side]}`) + (labels[side].includes(" ") ? "\t" : ""));
    printer.printAll();
  } else if (settings.binary && old.bytes && next.bytes)
    (await import("./binary-patch.js")).printBinaryPatch(report, old.bytes, next.bytes);
  else report.line(`Binary files ${labels[0]} and ${labels[1]} differ`);
}

/** Prints nothing for a file that only looked changed. */
export async function printPatch(report: Report, palette: Palette, pair: FilePair): Promise<void> {
  const { before, after } = pair;
  if (pair.unmerged) report.write(`* Unmerged path ${report.relative(after.path)}\n`);
  else if (statusOf(pair) !== "T") await printFilePatch(report, palette, pair);
  else {
    await printFilePatch(report, palette, { before, after: absent(before.path) });
    await printFilePatch(report, palette, { before: absent(after.path), after });
  }
}
