import { ignoresSomeChanges } from "../../diff/output/print-changes.js";
import type { Format, OutputSettings } from "../../diff/output/report.js";
import type { RefineOptions } from "../../diff/refine-changes.js";
import type { Repository } from "../../repository/repository.js";
import type { TreeOptions } from "../../status/tree-changes.js";
import { type Choices, SOLE_FORMATS } from "./choices.js";

/** All that a diff goes by. `resolveSettings` makes it once, and nothing changes it afterwards. */
export interface Settings extends Readonly<TreeOptions & RefineOptions & OutputSettings> {
  readonly json: boolean;
  /** Differences give the exit code 1. */
  readonly exitCode: boolean;
  readonly allowsExternal: boolean;
  /** A file that was only touched is no change. */
  readonly dropsTouched: boolean;
  /** Only the exit code is wanted, and no later step can take a change away. */
  readonly isOneChangeEnough: boolean;
}

/** What the settings depend on, beside the choices. */
export interface Situation extends Pick<OutputSettings, "hasColour" | "printSubmoduleDiff"> {
  readonly repository: Repository;
  readonly oldSide: "index" | "tree";
  /** Asked only if it is needed, since that takes time. */
  readonly terminalWidth?: () => number;
}

function formatsOf({ formats, quiet, isSilent, json, isPorcelain, combinesConflicts }: Choices): Set<Format> {
  const sole = SOLE_FORMATS.filter((format) => formats.has(format));
  if (quiet) return new Set();
  if (sole.length > 0) return new Set(sole);
  if (formats.size > 0 || isSilent) return formats;
  return new Set([(isPorcelain && !json) || combinesConflicts ? "patch" : "raw"]);
}

function selectsFiles({ filter, start, countedText, linePattern, wantedObjects, lines }: Choices): boolean {
  return Boolean(
    filter || start || countedText || linePattern || wantedObjects || ignoresSomeChanges({ lines }),
  );
}

/** Works out what the choices imply together, and fills in those that were left open. */
export function resolveSettings(choices: Choices, situation: Situation): Settings {
  const { repository, oldSide, hasColour, terminalWidth, printSubmoduleDiff } = situation;
  const { isPorcelain = false, json = false, quiet = false, cached, lines, stat } = choices;
  const formats = formatsOf(choices);
  const within = choices.relative ? (choices.within ?? repository.prefix) : undefined;
  const isOneChangeEnough = isPorcelain && quiet && !within && !selectsFiles(choices);
  const includesUnchanged = choices.includesUnchanged && !isOneChangeEnough;
  const dropsTouched = isPorcelain && (!choices.listsTouched || choices.verify !== undefined);
  // The scan drops touched files fastest, but takes them for fresh. Git refreshes only afterwards: until then
  // it shows no object name for a stale file, and takes none for the source of a copy.
  const showsStaleness = includesUnchanged || (oldSide === "tree" && formats.has("raw"));
  // Between the index and the work tree, a patch implies `--cc` unless an option has chosen a side.
  const impliesDense =
    oldSide === "index" &&
    formats.has("patch") &&
    choices.unmergedStage === undefined &&
    !choices.combinesConflicts;
  const abbrev = choices.abbrev ?? (isPorcelain && !json ? "default" : "whole");
  const forcedContext = /^(?:--unified=|-u)(\d+)/.exec(repository.context.env.GIT_DIFF_OPTS ?? "")?.[1];
  const fullWidth = (): number =>
    terminalWidth && formats.has("stat") ? Math.max(terminalWidth() - choices.linePrefix.length, 1) : 0;
  return {
    ...choices,
    formats,
    json,
    exitCode: quiet || choices.exitCode === true,
    allowsExternal: choices.allowsExternal === true,
    within,
    isOneChangeEnough,
    includesUnchanged,
    finds: isOneChangeEnough ? undefined : includesUnchanged ? "copies" : choices.finds,
    dropsTouched,
    refreshes: dropsTouched && !showsStaleness,
    alwaysFindsDirt: formats.has("patch"),
    combinesConflicts: impliesDense || choices.combinesConflicts,
    isDense: impliesDense || choices.isDense,
    abbrev: abbrev === "whole" ? undefined : abbrev,
    // The letters of `diff.mnemonicPrefix` stand for commit, index and work tree.
    oldPrefix: choices.oldPrefix ?? (oldSide === "tree" ? "c/" : "i/"),
    newPrefix: choices.newPrefix ?? (cached ? "i/" : "w/"),
    lines: forcedContext === undefined ? lines : { ...lines, context: Number(forcedContext) },
    stat: { ...stat, width: stat.width ?? fullWidth() },
    hasColour,
    printSubmoduleDiff,
  };
}
