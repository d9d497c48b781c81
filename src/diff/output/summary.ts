import type { ByteString } from "../../base/bytes.js";
import { formatMode } from "../../base/modes.js";
import { type FilePair, percentOf } from "../file-pair.js";
import { describeMove } from "./file-stats.js";
import type { Report } from "./report.js";

/** `--summary`: the lines for what happened to a file besides edits. `--relative` does not shorten their paths. */
export function summaryLines(report: Report, pair: FilePair): ByteString[] {
  const { before, after, relation, score, unmerged } = pair;
  const name = report.quote(after.path);
  if (unmerged) return [];
  if (before.mode === 0) return [` create mode ${formatMode(after.mode)} ${name}`];
  if (after.mode === 0) return [` delete mode ${formatMode(before.mode)} ${name}`];
  const event = relation ? `${relation} ${describeMove(report, before.path, after.path)}` : `rewrite ${name}`;
  const lines = relation || score ? [` ${event} (${percentOf(pair)}%)`] : [];
  if (before.mode !== after.mode)
    lines.push(
      ` mode change ${formatMode(before.mode)} => ${formatMode(after.mode)}${lines.length > 0 ? "" : ` ${name}`}`,
    );
  return lines;
}
