import type { Changes, FilePair } from "../file-pair.js";
import { printCombinedRaw, printRaw } from "./raw-and-names.js";
import type { Format, OutputSettings, Report } from "./report.js";

const NAME_FORMATS: readonly Format[] = ["raw", "name-only", "name-status"];

export interface Outcome {
  /** Where some changes are ignored, finding out takes a comparison of its own. */
  readonly hasDifferences: () => Promise<boolean>;
  readonly failedCheck: boolean;
}

function contentForms(): Promise<typeof import("./print-content.js")> {
  return import("./print-content.js");
}

export function ignoresSomeChanges({ lines }: Pick<OutputSettings, "lines">): boolean {
  return lines.whitespace !== "exact" || lines.ignoredLines.length > 0;
}

export function showsContent(report: Report): boolean {
  const needsContent = (format: Format): boolean => format !== "summary" && !NAME_FORMATS.includes(format);
  return ignoresSomeChanges(report.settings) || [...report.settings.formats].some(needsContent);
}

/** With an option that ignores some changes, only the content can tell which files still differ. */
export async function stillDiffering(
  report: Report,
  pairs: readonly FilePair[],
): Promise<readonly FilePair[]> {
  return ignoresSomeChanges(report.settings)
    ? (await contentForms()).withRealDifferences(report, pairs)
    : pairs;
}

/** The first pair nearly always settles it. */
async function doesAnyDiffer(report: Report, pairs: readonly FilePair[]): Promise<boolean> {
  for (const some of [pairs.slice(0, 1), pairs.slice(1)])
    if ((await stillDiffering(report, some)).length > 0) return true;
  return false;
}

/**
 * Prints every form that the settings ask for. As in git, combined conflicts come first and count as no difference.
 * External diff programs run only if there is a `lendOutput`: see `ExternalDiff`.
 */
export async function printChanges(
  report: Report,
  changes: Changes,
  lendOutput?: () => number,
): Promise<Outcome> {
  const { formats } = report.settings;
  const { pairs, combined } = changes;
  const listsNames = NAME_FORMATS.some((format) => formats.has(format));
  if (listsNames) for (const pair of combined) printCombinedRaw(report, pair);
  else if (formats.has("patch")) await (await contentForms()).printCombinedPatches(report, changes);
  const listed = listsNames ? await stillDiffering(report, pairs) : undefined;
  for (const pair of listed ?? []) printRaw(report, pair);
  const failedCheck = formats.has("check") && (await (await contentForms()).printChecks(report, pairs));
  if (pairs.length > 0 && [...formats].some((format) => !NAME_FORMATS.includes(format)))
    await (await contentForms()).printContent(report, pairs, lendOutput);
  return {
    hasDifferences: async () => (listed ? listed.length > 0 : doesAnyDiffer(report, pairs)),
    failedCheck,
  };
}
