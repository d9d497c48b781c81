import { formatMode } from "../../base/modes.js";
import { type CombinedPair, type FilePair, type FileSide, percentOf, statusOf } from "../file-pair.js";
import type { Report } from "./report.js";

/* The forms that need no content: raw, `--name-status` and `--name-only`. */

function printRecord(
  report: Report,
  sides: readonly FileSide[],
  status: string,
  paths: readonly string[],
): void {
  const { formats, abbrev } = report.settings;
  if (formats.has("name-only")) report.record(undefined, paths[paths.length - 1]);
  else if (formats.has("name-status")) report.record(status, ...paths);
  else {
    const modes = sides.map(({ mode }) => formatMode(mode)).join(" ");
    const names = sides.map(({ oid, hashedAs }) => report.objectName(oid ?? hashedAs, abbrev)).join(" ");
    report.record(`${":".repeat(sides.length - 1)}${modes} ${names} ${status}`, ...paths);
  }
}

export function printRaw(report: Report, pair: FilePair): void {
  const { before, after, score, relation } = pair;
  const status = statusOf(pair) + (score ? String(percentOf(pair)).padStart(3, "0") : "");
  const paths = relation ? [before.path, after.path] : [after.path];
  printRecord(
    report,
    [before, after],
    status,
    paths.map((path) => report.relative(path)),
  );
}

export function printCombinedRaw(report: Report, { parents, result }: CombinedPair): void {
  printRecord(report, [...parents, result], "M".repeat(parents.length), [result.path]);
}
