import type { ByteString } from "../../base/bytes.js";
import { textOf } from "../compared-text.js";
import type { FilePair } from "../file-pair.js";
import { compareTexts, type LineOptions, PLAIN_COMPARISON } from "../lines/compare.js";
import { NEWLINE } from "../lines/lines.js";
import { isSpace } from "../lines/text.js";
import { loadVersion } from "../side-content.js";
import type { Palette } from "./palette.js";
import type { Report } from "./report.js";
import { addedBlankTail, inspectLine, whitespaceRuleFor } from "./whitespace-errors.js";

const DEFAULT_MARKER_SIZE = 7;

/** No option may hide a new line from the check. */
const COMPARISON: LineOptions = { ...PLAIN_COMPARISON, context: 1 };

function isConflictMarker(line: ByteString, size: number): boolean {
  return (
    /^[<=>|]/.test(line) &&
    line.length >= size &&
    line.startsWith(line[0].repeat(size)) &&
    isSpace(line[size] ?? "\n")
  );
}

/** `--check`: reports whitespace errors and conflict markers in added lines. Returns whether there were any. */
export async function printCheck(
  report: Report,
  palette: Palette,
  { before, after, unmerged }: FilePair,
): Promise<boolean> {
  const { workspace } = report;
  const next = unmerged || after.mode === 0 ? undefined : await loadVersion(workspace, after, "check");
  if (next === undefined || next.isBinary) return false;
  const [oldText, newText] = [textOf(await loadVersion(workspace, before, "text")), textOf(next)];
  const rule = whitespaceRuleFor(workspace, after);
  const markerSize =
    Math.max(
      Number.parseInt(String(workspace.attributes.of(after.path).get("conflict-marker-size")), 10),
      0,
    ) || DEFAULT_MARKER_SIZE;
  let hasFailed = false;
  const complain = (lineNumber: number, complaint: string): void => {
    report.line(`${report.relative(after.path)}:${lineNumber}: ${complaint}`);
    hasFailed = true;
  };
  const { newLines, edits } = compareTexts(oldText, newText, COMPARISON);
  for (const { newStart, newEnd } of edits) {
    for (let at = newStart; at < newEnd; at++) {
      const line = newLines.at(at).replace(/\n$/, "");
      if (isConflictMarker(line, markerSize)) complain(at + 1, "leftover conflict marker");
      const { faults, painted } = inspectLine(line, rule, palette, "new");
      if (faults.length === 0) continue;
      complain(at + 1, `${faults.join(", ")}.`);
      report.line(palette.new("+") + painted);
    }
  }
  if (
    rule.checks.has("incomplete-line") &&
    newText.at(-1) !== NEWLINE &&
    edits.some(({ newStart, newEnd }) => newStart < newEnd && newEnd === newLines.length)
  )
    complain(newLines.length, "no newline at the end of file.");
  const tail = addedBlankTail(oldText, newText, rule);
  if (tail !== undefined) complain(tail.newLine, "new blank line at EOF.");
  return hasFailed;
}
