import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Format, OutputSettings, StatLayout } from "../../diff/output/report.js";
import type { RefineOptions } from "../../diff/refine-changes.js";
import type { Repository } from "../../repository/repository.js";
import type { TreeOptions } from "../../status/tree-changes.js";
import { usageError } from "../arguments.js";
import { applyDirstatParameters, parseHighlightedSigns } from "./option-values.js";

/** These follow from the others, or are left open in another form: see `resolveSettings`. */
type Resolved =
  | "refreshes"
  | "alwaysFindsDirt"
  | "showsContent"
  | "hasColour"
  | "printSubmoduleDiff"
  | "oldPrefix"
  | "newPrefix"
  | "abbrev"
  | "stat";

/** What the config and then each option in turn have asked for. Only the reading of the command line changes it. */
export interface Choices extends Omit<TreeOptions & RefineOptions & OutputSettings, Resolved> {
  /** It is `diff`. Git calls its commands for people "porcelain". */
  isPorcelain?: boolean;
  /** Without one, the prefix tells what is compared. */
  oldPrefix?: ByteString;
  newPrefix?: ByteString;
  abbrev?: number | "default" | "whole";
  /** Without a width, it is as wide as the terminal. */
  stat: Omit<StatLayout, "width"> & { width?: number };
  mergeBase?: boolean;
  /** `diff.autoRefreshIndex=false` */
  listsTouched?: boolean;
  /** `-s` came after every format. */
  isSilent?: boolean;
  quiet?: boolean;
  exitCode?: boolean;
  json?: boolean;
  allowsExternal?: boolean;
  colour?: "always" | "never" | "auto";
  outputFile?: ByteString;
  relative?: boolean;
}

/** Each of these leaves room for no other format. */
export const SOLE_FORMATS: readonly Format[] = ["name-only", "name-status", "check"];

/** Like git's plumbing, this heeds none of the config that only `git diff` does, such as `diff.renames` or `color.ui`. */
export function plumbingChoices({ config, context }: Repository): Choices {
  const indentHeuristic = config.boolean("diff.indentheuristic") ?? true;
  const choices: Choices = {
    formats: new Set(),
    lines: {
      algorithm: "myers",
      minimal: false,
      indentHeuristic,
      whitespace: "exact",
      ignoresBlankLines: false,
      ignoredLines: [],
      context: 3,
      interHunkContext: 0,
    },
    dirstat: { measure: "changes", isCumulative: false, leastPermille: 30 },
    stat: { width: 0, nameWidth: 0, graphWidth: 0, count: 0 },
    oldPrefix: "a/",
    newPrefix: "b/",
    linePrefix: "",
    highlightedSigns: "+",
    indicators: { " ": " ", "-": "-", "+": "+" },
  };
  const [dirstat, highlight] = [config.string("diff.dirstat"), config.string("diff.wserrorhighlight")];
  const problems = dirstat ? applyDirstatParameters(choices.dirstat, dirstat) : "";
  if (problems) context.warn(`Found errors in 'diff.dirstat' config variable:\n${problems}`);
  const signs = highlight === undefined ? "+" : parseHighlightedSigns(highlight);
  if (signs === undefined)
    throw new Failure("INVALID_CONFIG", `unknown value for config 'diff.wserrorhighlight': ${highlight}`);
  return { ...choices, highlightedSigns: signs };
}

function checkFormats(choices: Choices): void {
  const { formats } = choices;
  const sole = SOLE_FORMATS.filter((format) => formats.has(format));
  if (sole.length > 1)
    throw new Failure(
      "INVALID_ARGUMENT",
      "options '--name-only', '--name-status', '--check', and '-s' cannot be used together",
    );
  if (
    choices.json &&
    (formats.size > 0 || choices.nulTerminated || choices.combinesConflicts || choices.linePrefix)
  ) {
    throw usageError("--json cannot be used with -z or another output format");
  }
}

function checkSearch({ countedText, linePattern, wantedObjects, countsRegex, keepsAllIfAny }: Choices): void {
  const refuse = (options: string, advice = ""): never => {
    throw new Failure("INVALID_ARGUMENT", `options ${options} cannot be used together${advice}`);
  };
  if ([countedText, linePattern, wantedObjects].filter(Boolean).length > 1)
    refuse("'-G', '-S', and '--find-object'");
  if (linePattern && countsRegex) refuse("'-G' and '--pickaxe-regex'", ", use '--pickaxe-regex' with '-S'");
  if (wantedObjects && keepsAllIfAny)
    refuse("'--pickaxe-all' and '--find-object'", ", use '--pickaxe-all' with '-G' and '-S'");
}

/** Refuses the choices that do not go together. */
export function checkChoices(choices: Choices): void {
  checkFormats(choices);
  checkSearch(choices);
}
