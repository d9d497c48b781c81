import type { ByteString } from "../../base/bytes.js";
import { formatMode } from "../../base/modes.js";
import { type FilePair, isRewrite, percentOf } from "../file-pair.js";
import type { Version } from "../side-content.js";
import type { Report } from "./report.js";

/* The lines between `diff --git` and `---`. */

export function modeLines({ before, after }: FilePair): ByteString[] {
  if (before.mode === 0) return [`new file mode ${formatMode(after.mode)}`];
  if (after.mode === 0) return [`deleted file mode ${formatMode(before.mode)}`];
  return before.mode === after.mode
    ? []
    : [`old mode ${formatMode(before.mode)}`, `new mode ${formatMode(after.mode)}`];
}

export function similarityLines(report: Report, pair: FilePair): ByteString[] {
  const { before, after, relation } = pair;
  if (relation === undefined) return isRewrite(pair) ? [`dissimilarity index ${percentOf(pair)}%`] : [];
  const [from, to] = [before, after].map(({ path }) => report.quote(report.relative(path)));
  return [`similarity index ${percentOf(pair)}%`, `${relation} from ${from}`, `${relation} to ${to}`];
}

export function indexLines(
  report: Report,
  { before, after }: FilePair,
  old: Version,
  next: Version,
): ByteString[] {
  if (old.oid === next.oid) return [];
  const { fullIndex, binary, abbrev = "default" } = report.settings;
  const length = fullIndex || (binary && (old.isBinary || next.isBinary)) ? undefined : abbrev;
  const mode = before.mode === after.mode ? ` ${formatMode(after.mode)}` : "";
  return [`index ${report.objectName(old.oid, length)}..${report.objectName(next.oid, length)}${mode}`];
}
