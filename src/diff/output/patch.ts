import { isGitlink } from "../../base/modes.js";
import { comparedText } from "../compared-text.js";
import { absent, type FilePair, statusLetterOf } from "../file-pair.js";
import { loadVersion } from "../side-content.js";
import type { Palette } from "./palette.js";
import { indexLines, modeLines, similarityLines } from "./patch-header.js";
import type { Report } from "./report.js";
import { diffTexts, HunkPrinter } from "./unified.js";

async function printFilePatch(report: Report, palette: Palette, pair: FilePair): Promise<void> {
  const { workspace, settings } = report;
  const { before, after } = pair;
  const { submoduleFormat = "short" } = settings;
  if (submoduleFormat !== "short" && [before, after].every(({ mode }) => mode === 0 || isGitlink(mode)))
    return (await import("./submodule-log.js")).printSubmoduleLog(report, palette, pair);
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
  const omitsContent = settings.omitsDeleted && after.mode === 0;
  const oldText = omitsContent ? undefined : await comparedText(workspace, before, old, settings);
  const newText = oldText === undefined ? undefined : await comparedText(workspace, after, next, settings);
  const diff =
    oldText === undefined || newText === undefined
      ? undefined
      : diffTexts(report, pair, oldText, newText, settings.showsFunctions);
  const differs =
    diff === undefined ? old.oid !== next.oid && old.size + next.size > 0 : diff.hunks.length > 0;
  // These are worth a patch even when the content is the same.
  const noteworthy = [...modeLines(pair), ...similarityLines(report, pair)];
  if (!differs && noteworthy.length === 0) return;
  const printer = diff && new HunkPrinter(report, palette, pair, diff);
  const header = [`diff --git ${names.join(" ")}`, ...noteworthy, ...indexLines(report, pair, old, next)];
  for (const line of header) report.line(palette.meta(line));
  if (!differs || omitsContent) return;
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
  else if (statusLetterOf(pair) !== "T") await printFilePatch(report, palette, pair);
  else {
    await printFilePatch(report, palette, { before, after: absent(before.path) });
    await printFilePatch(report, palette, { before: absent(after.path), after });
  }
}
