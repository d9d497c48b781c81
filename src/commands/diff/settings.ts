import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import type { Format, OutputSettings } from "../../diff/output/report.js";
import type { RefineOptions } from "../../diff/refine-changes.js";
import type { Repository } from "../../repository/repository.js";
import type { CollectOptions } from "../../status/unstaged-changes.js";
import { usageError } from "../arguments.js";
import { applyDirstatParameters, parseHighlightedSigns } from "./option-values.js";

export interface Settings extends CollectOptions, RefineOptions, OutputSettings {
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
const SOLE_FORMATS: readonly Format[] = ["name-only", "name-status", "check"];

/** Like git's plumbing, this heeds none of the config that only `git diff` does, such as `diff.renames` or `color.ui`. */
export function defaultSettings({ config, context }: Repository): Settings {
  const indentHeuristic = config.boolean("diff.indentheuristic") ?? true;
  const settings: Settings = {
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
  const problems = dirstat ? applyDirstatParameters(settings.dirstat, dirstat) : "";
  if (problems) context.warn(`Found errors in 'diff.dirstat' config variable:\n${problems}`);
  const signs = highlight === undefined ? "+" : parseHighlightedSigns(highlight);
  if (signs === undefined)
    throw new Failure("INVALID_CONFIG", `unknown value for config 'diff.wserrorhighlight': ${highlight}`);
  return { ...settings, highlightedSigns: signs };
}

function settleFormats(settings: Settings): void {
  const { formats } = settings;
  const sole = SOLE_FORMATS.filter((format) => formats.has(format));
  if (sole.length > 1)
    throw new Failure(
      "INVALID_ARGUMENT",
      "options '--name-only', '--name-status', '--check', and '-s' cannot be used together",
    );
  if (
    settings.json &&
    (formats.size > 0 || settings.nulTerminated || settings.combinesConflicts || settings.linePrefix)
  ) {
    throw usageError("--json cannot be used with -z or another output format");
  }
  if (settings.quiet) settings.formats = new Set();
  else if (sole.length > 0) settings.formats = new Set(sole);
  else if (formats.size === 0 && !settings.isSilent)
    formats.add(settings.combinesConflicts ? "patch" : "raw");
}

function checkSearch({
  countedText,
  linePattern,
  wantedObjects,
  countsRegex,
  keepsAllIfAny,
}: Settings): void {
  const refuse = (options: string, advice = ""): never => {
    throw new Failure("INVALID_ARGUMENT", `options ${options} cannot be used together${advice}`);
  };
  if ([countedText, linePattern, wantedObjects].filter(Boolean).length > 1)
    refuse("'-G', '-S', and '--find-object'");
  if (linePattern && countsRegex) refuse("'-G' and '--pickaxe-regex'", ", use '--pickaxe-regex' with '-S'");
  if (wantedObjects && keepsAllIfAny)
    refuse("'--pickaxe-all' and '--find-object'", ", use '--pickaxe-all' with '-G' and '-S'");
}

/** Between the index and the work tree, a patch implies `--cc` unless an option has chosen a side. */
export function combineConflictsInPatch(settings: Settings): void {
  if (settings.formats.has("patch") && settings.unmergedStage === undefined && !settings.combinesConflicts)
    settings.combinesConflicts = settings.isDense = true;
}

/** Works out what the options imply together. */
export function settle(settings: Settings, { prefix, context }: Repository): void {
  settleFormats(settings);
  checkSearch(settings);
  settings.alwaysFindsDirt = settings.formats.has("patch");
  if (settings.includesUnchanged) settings.finds = "copies";
  settings.within = settings.relative ? (settings.within ?? prefix) : undefined;
  const forcedContext = /^(?:--unified=|-u)(\d+)/.exec(context.env.GIT_DIFF_OPTS ?? "")?.[1];
  if (forcedContext !== undefined) settings.lines.context = Number(forcedContext);
}
