import type { ByteString } from "../../base/bytes.js";
import { entryModeFor, formatMode, isDirectory, isRegular } from "../../base/modes.js";
import { lstatPath } from "../../workspace/lstat-path.js";
import { comparedText } from "../compared-text.js";
import type { CombinedPair } from "../file-pair.js";
import { combineTexts, type Row, shownRuns } from "../lines/combine.js";
import { trimEnd } from "../lines/text.js";
import { asRead } from "../loaded-pair.js";
import { loadVersion } from "../side-content.js";
import { type Palette, paintLine, RESET } from "./palette.js";
import type { Report } from "./report.js";

const LONGEST_HEADING = 40;
/** Here each line becomes an object, and they must all fit in the heap. */
const MOST_LINES = 5e6;

function headerLines(report: Report, { parents, result }: CombinedPair): ByteString[] {
  const { isDense, fullIndex } = report.settings;
  const [first, second, last] = [...parents, result].map(({ oid }) =>
    report.objectName(oid, fullIndex ? undefined : "default"),
  );
  const lines = [
    `diff --${isDense ? "cc" : "combined"} ${report.quote(result.path)}`,
    `index ${first},${second}..${last}`,
  ];
  if (parents.every(({ mode }) => mode === result.mode)) return lines;
  const modes = parents.map(({ mode }) => formatMode(mode)).join(",");
  return [
    ...lines,
    result.mode === 0 ? `deleted file mode ${modes}` : `mode ${modes}..${formatMode(result.mode)}`,
  ];
}

/** How many of a parent's lines the rows stand for. */
function linesOfParent(rows: readonly Row[], parent: number): number {
  const isIn = (parents: number): boolean => (parents & (1 << parent)) !== 0;
  return rows.reduce(
    (sum, { text, addedTo, lost }) =>
      sum + lost.filter((line) => isIn(line.parents)).length + Number(text !== undefined && !isIn(addedTo)),
    0,
  );
}

/** Git's combined diff has a rule of its own for headings, and drops their last byte. */
function headingAmong(rows: readonly Row[]): ByteString {
  const line = rows.findLast(({ text }) => /^[A-Za-z_$]/.test(text ?? ""))?.text ?? "";
  return trimEnd(line.slice(0, LONGEST_HEADING)).slice(0, -1);
}

function printRows(report: Report, palette: Palette, rows: readonly Row[], parents: readonly number[]): void {
  const signs = (set: number, sign: string): string =>
    parents.map((parent) => (set & (1 << parent) ? sign : " ")).join("");
  for (const { text, addedTo, lost, hidesLost } of rows) {
    for (const line of hidesLost ? [] : lost)
      report.line(paintLine(palette.old, signs(line.parents, "-") + line.text));
    if (text === undefined || (addedTo === 0 && report.settings.lines.context === 0)) continue;
    report.line(paintLine(addedTo === 0 ? palette.context : palette.new, signs(addedTo, "+") + text));
  }
}

function printHunks(
  report: Report,
  palette: Palette,
  rows: readonly Row[],
  parents: readonly number[],
): void {
  const marker = "@".repeat(parents.length + 1);
  const nextLine = parents.map(() => 1);
  let passed = 0;
  for (const { start, end } of shownRuns(rows)) {
    const [skipped, hunk] = [rows.slice(passed, start), rows.slice(start, end)];
    // Without context, rows that only carry lost lines are not printed.
    const unprinted =
      report.settings.lines.context > 0
        ? 0
        : hunk.filter(({ addedTo, text }) => addedTo === 0 && text !== undefined).length;
    const ranges = parents.map((parent) => {
      const [first, count] = [nextLine[parent] + linesOfParent(skipped, parent), linesOfParent(hunk, parent)];
      nextLine[parent] = first + count;
      return `-${first},${count - unprinted}`;
    });
    const count = hunk.filter(({ text }) => text !== undefined).length - unprinted;
    const heading = headingAmong(skipped);
    report.line(
      palette.frag(`${marker} ${ranges.join(" ")} +${start + 1},${count} ${marker}`) +
        (heading && palette.context(" ") + palette.func(heading)),
    );
    printRows(report, palette, hunk, parents);
    passed = end;
  }
}

/** Git's combined patch takes the executable bit from the disk whatever `core.fileMode` says, and shows no "-dirty". */
function asGitShows({ workspace }: Report, { parents, result }: CombinedPair): CombinedPair {
  const onDisk = isRegular(result.mode) ? (lstatPath(workspace, result.path)?.mode ?? 0) : 0;
  const mode = isRegular(onDisk) ? entryModeFor(onDisk) : result.mode;
  return { parents, result: { ...result, mode, dirt: undefined } };
}

/** `-c` and `--cc`. */
export async function printCombinedPatch(
  report: Report,
  palette: Palette,
  found: CombinedPair,
): Promise<void> {
  const { workspace, settings } = report;
  const shown = asGitShows(report, found);
  const merged = await loadVersion(workspace, shown.result);
  const pair = asGitShows(report, { ...shown, result: asRead(shown.result, merged) });
  const { path, mode } = pair.result;
  const texts: Buffer[] = [];
  for (const side of [pair.result, ...pair.parents]) {
    const version = side === pair.result ? merged : await loadVersion(workspace, side);
    // Git's combined diff does not heed `--text`.
    const text = await comparedText(workspace, side, version, { textconv: settings.textconv }, MOST_LINES);
    if (text !== undefined) texts.push(text);
  }
  for (const line of headerLines(report, pair)) {
    // Git closes the colour of this line without opening it.
    if (line.startsWith("mode ")) report.write(`${line}${settings.hasColour ? RESET : ""}\n`);
    else report.line(palette.meta(line));
  }
  if (texts.length <= pair.parents.length) {
    report.write("Binary files differ\n");
    return;
  }
  report.line(palette.meta(`--- ${report.quote(settings.oldPrefix + path)}`));
  report.line(palette.meta(`+++ ${mode === 0 ? "/dev/null" : report.quote(settings.newPrefix + path)}`));
  // Git shows no lines for a file that is gone, unless a directory has taken its place.
  if (mode === 0 && !isDirectory(lstatPath(workspace, path)?.mode ?? 0)) return;
  const [result, ...parents] = texts;
  const rows = combineTexts(parents, result, settings.lines, settings.isDense ?? false);
  printHunks(report, palette, rows, [...parents.keys()]);
}
