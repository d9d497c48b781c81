import { eastAsianWidth } from "get-east-asian-width";
import { type ByteString, fromText, isAscii, isUtf8, toText } from "../../base/bytes.js";
import { isSymlink, MODE_EXECUTABLE, MODE_FILE } from "../../base/modes.js";
import type { FilePair } from "../file-pair.js";
import { displayName, type FileStat, printTotals } from "./file-stats.js";
import type { Palette } from "./palette.js";
import type { Report, StatLayout } from "./report.js";

const DEFAULT_WIDTH = 80;
/** The spaces and the bar between the columns, and one column left free. */
const MARGINS = 6;
const NARROWEST_GRAPH = 6;
const NARROWEST_NAME_AND_GRAPH = 16;

interface Columns {
  readonly name: number;
  readonly number: number;
  readonly graph: number;
  readonly mostChanges: number;
}

function widthOf(name: ByteString): number {
  if (isAscii(name) || !isUtf8(name)) return name.length;
  return [...toText(name)].reduce(
    (sum, character) =>
      sum + (/[\p{Mn}\p{Me}\p{Cf}]/u.test(character) ? 0 : eastAsianWidth(character.codePointAt(0) ?? 0)),
    0,
  );
}

/** A name that is too long loses its start, up to a slash if one is left. */
function fitName(name: ByteString, width: number): ByteString {
  let shown = name;
  if (widthOf(name) > width) {
    const characters = isUtf8(name) ? [...toText(name)].map(fromText) : [...name];
    let excess = widthOf(name) - Math.max(width - 3, 0);
    while (excess > 0) excess -= widthOf(characters.shift() ?? " ");
    shown = `...${characters.join("").replace(/^[^/]*(?=\/)/, "")}`;
  }
  return shown + " ".repeat(Math.max(width - widthOf(shown), 0));
}

/** `--compact-summary` */
function noteOn({ before, after, unmerged }: FilePair): string | undefined {
  if (unmerged) return undefined;
  if (before.mode === 0)
    return isSymlink(after.mode) ? "new +l" : after.mode === MODE_EXECUTABLE ? "new +x" : "new";
  if (after.mode === 0) return "gone";
  if (isSymlink(before.mode) !== isSymlink(after.mode)) return isSymlink(after.mode) ? "mode +l" : "mode -l";
  if (before.mode === MODE_FILE && after.mode === MODE_EXECUTABLE) return "mode +x";
  return before.mode === MODE_EXECUTABLE && after.mode === MODE_FILE ? "mode -x" : undefined;
}

/** Each column gets what it wants. When that is too much, the graph keeps up to three eighths of the line. */
function layOut(stats: readonly FileStat[], names: readonly ByteString[], layout: StatLayout): Columns {
  const most = (measure: (stat: FileStat, rank: number) => number): number =>
    stats.reduce((max, stat, rank) => Math.max(max, measure(stat, rank)), 0);
  const capped = (wanted: number, limit: number): number => (limit > 0 ? Math.min(wanted, limit) : wanted);
  const mostChanges = most(({ isBinary, added, deleted }) => (isBinary ? 0 : added + deleted));
  const longestRemark = most(
    ({ pair, isBinary, added, deleted }) =>
      (pair.unmerged ? "Unmerged" : isBinary ? `Bin ${deleted} -> ${added} bytes` : "").length,
  );
  const number = Math.max(
    String(mostChanges).length,
    stats.some(({ isBinary }) => isBinary) ? "Bin".length : 0,
  );
  const width = Math.max(layout.width || DEFAULT_WIDTH, NARROWEST_NAME_AND_GRAPH + MARGINS + number);
  const room = width - number - MARGINS;
  const name = capped(
    most((_, rank) => widthOf(names[rank])),
    layout.nameWidth,
  );
  let graph = capped(Math.max(mostChanges, longestRemark - "Bin ".length), layout.graphWidth);
  if (name + graph <= room) return { name, number, graph, mostChanges };
  const share = Math.floor((width * 3) / 8) - number - MARGINS;
  if (graph > share) graph = capped(Math.max(share, NARROWEST_GRAPH), layout.graphWidth);
  return name > room - graph
    ? { name: room - graph, number, graph, mostChanges }
    : { name, number, graph: room - name, mostChanges };
}

/** Scaled so that any change keeps at least one sign. */
function barLengths(
  { added, deleted }: FileStat,
  { graph, mostChanges }: Columns,
): [plus: number, minus: number] {
  if (graph > mostChanges) return [added, deleted];
  const scale = (count: number): number =>
    count === 0 ? 0 : 1 + Math.floor((count * (graph - 1)) / mostChanges);
  const total = Math.max(scale(added + deleted), added > 0 && deleted > 0 ? 2 : 0);
  return added < deleted ? [scale(added), total - scale(added)] : [total - scale(deleted), scale(deleted)];
}

function describeChange(stat: FileStat, columns: Columns, palette: Palette): string {
  const { added, deleted } = stat;
  if (stat.pair.unmerged) return "Unmerged".padStart(columns.number);
  const label = (stat.isBinary ? "Bin" : String(added + deleted)).padStart(columns.number);
  if (added + deleted === 0) return label;
  if (stat.isBinary) return `${label} ${palette.old(String(deleted))} -> ${palette.new(String(added))} bytes`;
  const [plus, minus] = barLengths(stat, columns);
  return `${label} ${plus > 0 ? palette.new("+".repeat(plus)) : ""}${minus > 0 ? palette.old("-".repeat(minus)) : ""}`;
}

/** `--stat` */
export function printStatGraph(report: Report, palette: Palette, stats: readonly FileStat[]): void {
  const { stat: layout, compactSummary } = report.settings;
  const shown = stats.slice(0, layout.count || undefined);
  const names = shown.map(({ pair }) => {
    const note = compactSummary ? noteOn(pair) : undefined;
    return displayName(report, pair) + (note ? ` (${note})` : "");
  });
  const columns = layOut(shown, names, layout);
  for (const [rank, stat] of shown.entries())
    report.line(` ${fitName(names[rank], columns.name)} | ${describeChange(stat, columns, palette)}`);
  if (stats.slice(shown.length).some(({ pair }) => !pair.unmerged)) report.line(" ...");
  printTotals(report, stats);
}
