import { Failure } from "../../base/errors.js";
import { fullPath } from "../../repository/repository.js";
import { driverOf, driverSetting } from "../drivers/drivers.js";
import { type FilePair, isRewrite } from "../file-pair.js";
import { algorithmNamed } from "../lines/algorithm-names.js";
import { compareTexts, type LineOptions } from "../lines/compare.js";
import { type Hunk, hunksOf } from "../lines/hunks.js";
import { Lines } from "../lines/lines.js";
import type { Step } from "../lines/on-all-cores.js";
import { FunctionBounds } from "../lines/whole-functions.js";
import type { LoadedPair } from "../loaded-pair.js";
import { headingMatcher } from "./headings.js";
import type { Report } from "./report.js";

export interface TextDiff {
  readonly oldLines: Lines;
  readonly newLines: Lines;
  readonly hunks: IterableIterator<Hunk>;
}

function lineOptionsFor({ workspace, settings: { lines } }: Report, { before }: FilePair): LineOptions {
  const name = lines.isAlgorithmChosen ? undefined : driverSetting(workspace, before, "algorithm");
  if (name === undefined) return lines;
  const algorithm = algorithmNamed(name);
  if (algorithm === undefined)
    throw new Failure(
      "INVALID_CONFIG",
      `unknown value for config 'diff.${driverOf(workspace, before)}.algorithm': ${name}`,
    );
  return { ...lines, ...algorithm };
}

/** A rewrite is one hunk that replaces every line. */
function rewriteOf(oldText: Buffer, newText: Buffer): TextDiff {
  const [oldLines, newLines] = [new Lines(oldText), new Lines(newText)];
  const edit = {
    oldStart: 0,
    oldEnd: oldLines.length,
    newStart: 0,
    newEnd: newLines.length,
    isIgnorable: false,
  };
  return { oldLines, newLines, hunks: [{ ...edit, edits: [edit] }].values() };
}

/** The step that compares the texts which stand for a pair's sides, and gives the result to `use`. */
export function diffStep(
  report: Report,
  { pair, old, next }: LoadedPair,
  { oldText, newText, showsFunctions }: { oldText: Buffer; newText: Buffer; showsFunctions?: boolean },
  use: (diff: TextDiff) => void,
): Step {
  const size = Math.max(old.size + next.size, oldText.length + newText.length);
  if (isRewrite(pair)) return { size, finish: () => use(rewriteOf(oldText, newText)) };
  const shown = lineOptionsFor(report, pair);
  // Any context at all keeps the common tail of the texts, into which a function may run.
  const options = showsFunctions ? { ...shown, context: 1 } : shown;
  const finish: Step["finish"] = (prepared) => {
    const comparison = compareTexts(
      oldText,
      newText,
      options,
      prepared,
      fullPath(report.workspace.repository, next.path),
    );
    const headingIn = showsFunctions ? headingMatcher(report.workspace, pair) : undefined;
    const functions =
      headingIn && new FunctionBounds(comparison, (lines, line) => headingIn(lines, line) !== undefined);
    const { oldLines, newLines } = comparison;
    use({ oldLines, newLines, hunks: hunksOf(comparison, shown, functions) });
  };
  return { texts: { oldText, newText, options }, size, finish };
}
