import type { Changes, FilePair } from "../file-pair.js";
import { forEachPair } from "../lines/on-all-cores.js";
import { printCombinedPatch } from "./combined.js";
import { type Damage, damageInBytes, damageInLines, printDirstat } from "./dirstat.js";
import { type FileStat, measuringSteps, printNumstat, printTotals } from "./file-stats.js";
import { type Palette, readPalette } from "./palette.js";
import { patchSteps } from "./patch.js";
import { Report } from "./report.js";
import { printStatGraph } from "./stat-graph.js";
import { summaryLines } from "./summary.js";
import { printCheck } from "./whitespace-check.js";

/* The forms of output that read content. Only a run that asks for one loads this. */

function paletteOf({ workspace, settings }: Report): Palette {
  return readPalette(workspace.repository.config, settings.hasColour ?? false);
}

/** The pairs that have a patch left once the options have had their say on what to ignore. */
export async function withRealDifferences(
  { workspace, settings }: Report,
  pairs: readonly FilePair[],
): Promise<FilePair[]> {
  const differing = new Set<FilePair>();
  const palette = readPalette(workspace.repository.config, false);
  const plain = { ...settings, binary: false, hasColour: false, submoduleFormat: "short" } as const;
  await forEachPair(workspace, pairs, (pair) =>
    patchSteps(new Report(workspace, plain, () => differing.add(pair)), palette, pair),
  );
  return [...differing];
}

/** Returns whether the check found anything. */
export async function printChecks(report: Report, pairs: readonly FilePair[]): Promise<boolean> {
  const palette = paletteOf(report);
  let hasFailed = false;
  for (const pair of pairs) hasFailed = (await printCheck(report, palette, pair)) || hasFailed;
  return hasFailed;
}

export async function printCombinedPatches(report: Report, { combined }: Changes): Promise<void> {
  for (const pair of combined) await printCombinedPatch(report, paletteOf(report), pair);
}

async function printLineCounts(report: Report, palette: Palette, pairs: readonly FilePair[]): Promise<void> {
  const { formats, dirstat } = report.settings;
  const stats: FileStat[] = [];
  await forEachPair(report.workspace, pairs, (pair) => measuringSteps(report, pair, stats));
  if (stats.length === 0) return;
  if (formats.has("numstat")) for (const stat of stats) printNumstat(report, stat);
  if (formats.has("stat")) printStatGraph(report, palette, stats);
  if (formats.has("shortstat")) printTotals(report, stats);
  if (formats.has("dirstat") && dirstat.measure === "lines")
    printDirstat(
      report,
      stats.map((stat) => damageInLines(report, stat)),
    );
}

/** The statistics, the summary and the patches, in that order. */
export async function printContent(
  report: Report,
  pairs: readonly FilePair[],
  lendOutput?: () => number,
): Promise<void> {
  const { formats, dirstat, nulTerminated } = report.settings;
  const palette = paletteOf(report);
  const countsLines =
    formats.has("numstat") ||
    formats.has("stat") ||
    formats.has("shortstat") ||
    (formats.has("dirstat") && dirstat.measure === "lines");
  if (countsLines) await printLineCounts(report, palette, pairs);
  if (formats.has("dirstat") && dirstat.measure !== "lines") {
    const damages: Damage[] = [];
    for (const pair of pairs) damages.push(await damageInBytes(report, pair));
    printDirstat(report, damages);
  }
  const summary = formats.has("summary") ? pairs.flatMap((pair) => summaryLines(report, pair)) : [];
  for (const line of summary) report.line(line);
  if (!formats.has("patch")) return;
  if (formats.has("raw") || countsLines || summary.length > 0) report.line("", nulTerminated ? "\0" : "\n");
  const external =
    lendOutput && new (await import("./external-diff.js")).ExternalDiff(report, pairs.length, lendOutput);
  await forEachPair(report.workspace, pairs, async (pair) => {
    const show = external?.programFor(pair);
    return show ? [{ size: 0, finish: show }] : patchSteps(report, palette, pair);
  });
}
