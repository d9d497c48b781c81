import type { ByteString } from "../../base/bytes.js";
import { isGitlink } from "../../base/modes.js";
import { comparedText } from "../compared-text.js";
import { absent, type FilePair, type FileSide, statusLetterOf } from "../file-pair.js";
import type { Step } from "../lines/on-all-cores.js";
import { type LoadedPair, loadPair } from "../loaded-pair.js";
import { loadVersion, type Purpose } from "../side-content.js";
import type { Palette } from "./palette.js";
import { indexLines, modeLines, similarityLines } from "./patch-header.js";
import type { Report } from "./report.js";
import { diffStep, type TextDiff } from "./text-diff.js";
import { HunkPrinter } from "./unified.js";

function nameOf(report: Report, side: FileSide, isOld: boolean): ByteString {
  const { oldPrefix, newPrefix, reverse = false } = report.settings;
  return report.quote((isOld === reverse ? newPrefix : oldPrefix) + report.relative(side.path));
}

function labelOf(report: Report, side: FileSide, isOld: boolean): ByteString {
  return side.mode === 0 ? "/dev/null" : nameOf(report, side, isOld);
}

/** Unless the content `differs`, it is printed only if it has something else to say. */
function printHeader(
  report: Report,
  palette: Palette,
  { pair, old, next }: LoadedPair,
  differs: boolean,
): void {
  const noteworthy = modeLines(pair).concat(similarityLines(report, pair));
  if (!differs && noteworthy.length === 0) return;
  const opening = `diff --git ${nameOf(report, pair.before, true)} ${nameOf(report, pair.after, false)}`;
  for (const line of [opening].concat(noteworthy, indexLines(report, pair, old, next)))
    report.line(palette.meta(line));
}

function printLabel(report: Report, palette: Palette, side: FileSide, isOld: boolean): void {
  const label = labelOf(report, side, isOld);
  // The tab tells `patch` where a name with spaces ends.
  report.line(palette.meta(`${isOld ? "---" : "+++"} ${label}`) + (label.includes(" ") ? "\t" : ""));
}

function printTextPatch(report: Report, palette: Palette, loaded: LoadedPair, diff: TextDiff): void {
  const { pair } = loaded;
  const first = diff.hunks.next();
  // A bad setting must end the diff before any of this patch is printed.
  const printer = first.done ? undefined : new HunkPrinter(report, palette, pair, diff);
  printHeader(report, palette, loaded, !first.done);
  if (printer === undefined) return;
  printLabel(report, palette, pair.before, true);
  printLabel(report, palette, pair.after, false);
  printer.printAll(first.value, diff.hunks);
}

async function printWithoutLines(report: Report, palette: Palette, loaded: LoadedPair): Promise<void> {
  const { pair, old, next } = loaded;
  const differs = old.oid !== next.oid && old.size + next.size > 0;
  printHeader(report, palette, loaded, differs);
  if (!differs || omitsContent(report, pair)) return;
  if (report.settings.binary && old.bytes && next.bytes)
    (await import("./binary-patch.js")).printBinaryPatch(report, old.bytes, next.bytes);
  else
    report.line(
      `Binary files ${labelOf(report, pair.before, true)} and ${labelOf(report, pair.after, false)} differ`,
    );
}

function omitsContent({ settings }: Report, { after }: FilePair): boolean {
  return settings.omitsDeleted === true && after.mode === 0;
}

function purposeOf(report: Report, pair: FilePair): Purpose {
  const { text, binary } = report.settings;
  return text && !omitsContent(report, pair) ? "text" : binary ? "binary-patch" : "diff";
}

async function filePatchStep(report: Report, palette: Palette, loaded: LoadedPair): Promise<Step> {
  const { workspace, settings } = report;
  const { pair, old, next } = loaded;
  const { before, after } = pair;
  const { submoduleFormat = "short", showsFunctions } = settings;
  if (submoduleFormat !== "short" && [before, after].every(({ mode }) => mode === 0 || isGitlink(mode))) {
    const { printSubmoduleLog } = await import("./submodule-log.js");
    return { size: 0, finish: () => printSubmoduleLog(report, palette, pair) };
  }
  const oldText = omitsContent(report, pair)
    ? undefined
    : await comparedText(workspace, before, old, settings);
  const newText = oldText === undefined ? undefined : await comparedText(workspace, after, next, settings);
  if (oldText === undefined || newText === undefined)
    return { size: old.size + next.size, finish: () => printWithoutLines(report, palette, loaded) };
  return diffStep(report, loaded, { oldText, newText, showsFunctions }, (diff) =>
    printTextPatch(report, palette, loaded, diff),
  );
}

/** Reads a pair, and gives the steps that print its patch. They print nothing for a file that only looked changed. */
export async function patchSteps(report: Report, palette: Palette, found: FilePair): Promise<Step[]> {
  const { workspace } = report;
  if (found.unmerged)
    return [
      { size: 0, finish: () => report.write(`* Unmerged path ${report.relative(found.after.path)}\n`) },
    ];
  const loaded = await loadPair(workspace, found, purposeOf(report, found));
  if (loaded === undefined) return [];
  if (statusLetterOf(loaded.pair) !== "T") return [await filePatchStep(report, palette, loaded)];
  const { pair, old, next } = loaded;
  const [gone, notYet] = [absent(pair.before.path), absent(pair.after.path)];
  const removal = {
    pair: { before: pair.before, after: gone },
    old,
    next: await loadVersion(workspace, gone),
  };
  const addition = {
    pair: { before: notYet, after: pair.after },
    old: await loadVersion(workspace, notYet),
    next,
  };
  return [await filePatchStep(report, palette, removal), await filePatchStep(report, palette, addition)];
}
