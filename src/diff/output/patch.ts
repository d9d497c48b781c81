import type { ByteString } from "../../base/bytes.js";
import { isGitlink } from "../../base/modes.js";
import { comparedText } from "../compared-text.js";
import { absent, type FilePair, statusLetterOf } from "../file-pair.js";
import type { Step } from "../lines/on-all-cores.js";
import { type LoadedPair, loadPair } from "../loaded-pair.js";
import { loadVersion, type Purpose } from "../side-content.js";
import type { Palette } from "./palette.js";
import { indexLines, modeLines, similarityLines } from "./patch-header.js";
import type { Report } from "./report.js";
import { diffStep, type TextDiff } from "./text-diff.js";
import { HunkPrinter } from "./unified.js";

/**
 * Prints the lines before the content, and returns what the two sides are called after them.
 * Unless `differs`, it prints them only if they have something to say.
 */
function printHeader(
  report: Report,
  palette: Palette,
  { pair, old, next }: LoadedPair,
  differs: boolean,
): ByteString[] {
  const { oldPrefix, newPrefix, reverse } = report.settings;
  const sides = [pair.before, pair.after];
  const prefixes = reverse ? [newPrefix, oldPrefix] : [oldPrefix, newPrefix];
  const names = sides.map(({ path }, side) => report.quote(prefixes[side] + report.relative(path)));
  const noteworthy = [...modeLines(pair), ...similarityLines(report, pair)];
  if (differs || noteworthy.length > 0) {
    const header = [`diff --git ${names.join(" ")}`, ...noteworthy, ...indexLines(report, pair, old, next)];
    for (const line of header) report.line(palette.meta(line));
  }
  return sides.map(({ mode }, side) => (mode === 0 ? "/dev/null" : names[side]));
}

function printTextPatch(report: Report, palette: Palette, loaded: LoadedPair, diff: TextDiff): void {
  let printer: HunkPrinter | undefined;
  for (const hunk of diff.hunks) {
    if (printer === undefined) {
      printer = new HunkPrinter(report, palette, loaded.pair, diff);
      const labels = printHeader(report, palette, loaded, true);
      // The tab tells `patch` where a name with spaces ends.
      for (const [side, sign] of ["---", "+++"].entries())
        report.line(palette.meta(`${sign} ${labels[side]}`) + (labels[side].includes(" ") ? "\t" : ""));
    }
    printer.print(hunk);
  }
  if (printer === undefined) printHeader(report, palette, loaded, false);
}

async function printWithoutLines(report: Report, palette: Palette, loaded: LoadedPair): Promise<void> {
  const { pair, old, next } = loaded;
  const differs = old.oid !== next.oid && old.size + next.size > 0;
  const labels = printHeader(report, palette, loaded, differs);
  if (!differs || omitsContent(report, pair)) return;
  if (report.settings.binary && old.bytes && next.bytes)
    (await import("./binary-patch.js")).printBinaryPatch(report, old.bytes, next.bytes);
  else report.line(`Binary files ${labels[0]} and ${labels[1]} differ`);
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
