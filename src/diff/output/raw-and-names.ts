import type { ObjectId } from "../../base/hash.js";
import { formatMode } from "../../base/modes.js";
import { type CombinedPair, type FilePair, type FileSide, percentOf, statusLetterOf } from "../file-pair.js";
import type { Report } from "./report.js";

/* The forms that need no content: raw, `--name-status` and `--name-only`. */

/** `GIT_PRINT_SHA1_ELLIPSIS=yes` brings back the dots after a short name, as many as keep the columns straight. */
function rawName(report: Report, oid: ObjectId | undefined): string {
  const { abbrev } = report.settings;
  const name = report.objectName(oid, abbrev);
  if (report.workspace.context.env.GIT_PRINT_SHA1_ELLIPSIS?.toLowerCase() !== "yes") return name;
  const whole = report.objectName(oid, undefined);
  if (name.length + 3 >= whole.length) return whole;
  const width = report.objectName(undefined, abbrev).length + 3;
  return name.length < width ? name.padEnd(width, ".") : `${name}...`;
}

function printRecord(
  report: Report,
  sides: readonly FileSide[],
  status: string,
  paths: readonly string[],
): void {
  const { formats } = report.settings;
  if (formats.has("name-only")) report.record(undefined, paths[paths.length - 1]);
  else if (formats.has("name-status")) report.record(status, ...paths);
  else {
    const modes = sides.map(({ mode }) => formatMode(mode)).join(" ");
    const names = sides.map(({ oid, hashedAs }) => rawName(report, oid ?? hashedAs)).join(" ");
    report.record(`${":".repeat(sides.length - 1)}${modes} ${names} ${status}`, ...paths);
  }
}

export function printRaw(report: Report, pair: FilePair): void {
  const { before, after, score, relation } = pair;
  const status = statusLetterOf(pair) + (score ? String(percentOf(pair)).padStart(3, "0") : "");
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
