import { ALGORITHM_NAMES, algorithmNamed } from "../../diff/lines/algorithm-names.js";
import type { LineOptions } from "../../diff/lines/compare.js";
import { posixRegex } from "../../diff/lines/posix-regex.js";
import { WHITESPACE_MODES, type WhitespaceMode } from "../../diff/lines/white-space.js";
import { IGNORE_LEVELS, parseIgnoreLevel } from "../../status/submodule-settings.js";
import { integerValue, usageError } from "../arguments.js";
import { assigns, type Option, type OptionUse, toggles } from "../option-table.js";
import { VERIFY_OPTION } from "../verify-option.js";
import type { Choices } from "./choices.js";
import { parseBreakScores, parseRenameScore } from "./option-values.js";

/* The options that say what counts as a change. */

type Row = Option<Choices>;

function setsLines(change: (use: OptionUse, lines: LineOptions) => Partial<LineOptions>): Row["apply"] {
  return ({ lines }, use) => Object.assign(lines, change(use, lines));
}

/** An algorithm named by an option wins over that of a file's driver. */
function choosesAlgorithm(
  change: (use: OptionUse, lines: LineOptions) => Partial<LineOptions>,
): Row["apply"] {
  return setsLines((use, lines) => ({ ...change(use, lines), isAlgorithmChosen: true }));
}

/** Of several such options, the one that ignores most counts. */
function ignores(mode: WhitespaceMode): Row["apply"] {
  return setsLines((_, { whitespace }) =>
    WHITESPACE_MODES.indexOf(mode) > WHITESPACE_MODES.indexOf(whitespace) ? { whitespace: mode } : {},
  );
}

function addFilter(state: Choices, { value = "" }: OptionUse): void {
  const unknown = /[^ACDMRTUXB*]/i.exec(value)?.[0];
  if (unknown !== undefined) throw usageError(`unknown change class '${unknown}' in --diff-filter=${value}`);
  state.filter = (state.filter ?? "") + value;
}

export const SELECTION_OPTIONS: readonly Row[] = [
  VERIFY_OPTION,
  {
    long: "diff-filter",
    asGit: true,
    value: "<letters>",
    help: "only these statuses; lower case leaves one out",
    apply: addFilter,
  },
  {
    long: "relative",
    asGit: ["", "no-"],
    value: "<path>",
    optional: true,
    negatable: true,
    help: "only this directory, with paths shown from it",
    apply: assigns(({ value, negated }) => ({
      relative: !negated,
      ...(value === undefined ? {} : { within: value }),
    })),
  },
  { short: "R", help: "swap the two sides", ...toggles("reverse") },
  {
    long: "ignore-submodules",
    asGit: ["", "=none", "=untracked", "=dirty", "=all"],
    value: "<when>",
    optional: true,
    choices: IGNORE_LEVELS,
    help: "ignore none, untracked, dirty or all of their changes",
    apply: assigns(({ value = "all" }) => ({ ignoreSubmodules: parseIgnoreLevel(value) })),
  },
  {
    long: "ita-invisible-in-index",
    help: "show intent-to-add files as new (the default)",
    apply: assigns(() => ({ showsIntentToAdd: false })),
  },
  {
    long: "ita-visible-in-index",
    help: "show intent-to-add files as changed from empty",
    apply: assigns(() => ({ showsIntentToAdd: true })),
  },
];

export const RENAME_OPTIONS: readonly Row[] = [
  {
    short: "M",
    long: "find-renames",
    asGit: true,
    value: "<n>",
    optional: true,
    help: "find renames, of files at least <n> alike (50%)",
    apply: assigns(({ value = "" }) => ({
      finds: "renames",
      renameScore: parseRenameScore(value, "find-renames"),
    })),
  },
  {
    short: "C",
    long: "find-copies",
    asGit: [""],
    value: "<n>",
    optional: true,
    help: "find copies of changed files too; twice, of any file",
    apply: (state, { value = "" }) => {
      state.includesUnchanged ||= state.finds === "copies";
      state.finds = "copies";
      state.renameScore = parseRenameScore(value, "find-copies");
    },
  },
  { long: "find-copies-harder", help: "find copies of unchanged files too", ...toggles("includesUnchanged") },
  {
    long: "no-renames",
    asGit: true,
    help: "find no renames (the default, except in diff)",
    apply: assigns(() => ({ finds: undefined })),
  },
  {
    long: "rename-empty",
    negatable: true,
    help: "let empty files be renamed (the default)",
    apply: assigns(({ negated }) => ({ leavesEmptyFiles: negated })),
  },
  {
    short: "B",
    long: "break-rewrites",
    value: "<n>[/<m>]",
    optional: true,
    help: "treat a rewritten file as deleted and created",
    apply: assigns(({ value = "" }) => ({ breakScores: parseBreakScores(value) })),
  },
  {
    short: "l",
    value: "<n>",
    help: "compare by similarity only up to <n> files; 0 for any number",
    apply: assigns(({ value }) => {
      const limit = integerValue(value, "l");
      // As in git, a negative limit leaves the choice to the config.
      return { renameLimit: limit < 0 ? undefined : limit };
    }),
  },
];

export const LINE_OPTIONS: readonly Row[] = [
  { short: "w", long: "ignore-all-space", help: "ignore all white space", apply: ignores("all-space") },
  {
    short: "b",
    long: "ignore-space-change",
    help: "ignore changes in the amount of white space",
    apply: ignores("space-change"),
  },
  {
    long: "ignore-space-at-eol",
    help: "ignore white space at the end of a line",
    apply: ignores("space-at-eol"),
  },
  {
    long: "ignore-cr-at-eol",
    help: "ignore a carriage return at the end of a line",
    apply: ignores("cr-at-eol"),
  },
  {
    long: "ignore-blank-lines",
    help: "ignore changes whose lines are all blank",
    apply: setsLines(() => ({ ignoresBlankLines: true })),
  },
  {
    short: "I",
    long: "ignore-matching-lines",
    value: "<regex>",
    help: "ignore changes whose lines all match",
    apply: ({ lines }, { value = "" }) => {
      const pattern = posixRegex(value, "extended");
      if (pattern === undefined) throw usageError(`invalid regex given to -I: '${value}'`);
      lines.ignoredLines.push(pattern);
    },
  },
  {
    long: "minimal",
    negatable: true,
    help: "spend more time to find the smallest diff",
    apply: choosesAlgorithm(({ negated }) => ({ minimal: !negated })),
  },
  {
    long: "patience",
    help: "match unique lines first",
    apply: choosesAlgorithm(() => ({ algorithm: "patience", anchors: [] })),
  },
  {
    long: "histogram",
    help: "match rare lines first",
    apply: choosesAlgorithm(() => ({ algorithm: "histogram" })),
  },
  {
    long: "anchored",
    value: "<text>",
    help: "--patience, keeping unique lines that start with <text>",
    apply: choosesAlgorithm(({ value = "" }, { anchors = [] }) => ({
      algorithm: "patience",
      anchors: [...anchors, value],
    })),
  },
  {
    long: "diff-algorithm",
    value: "<name>",
    choices: ALGORITHM_NAMES,
    help: "myers, minimal, patience or histogram",
    apply: choosesAlgorithm(({ value = "" }) => {
      const algorithm = algorithmNamed(value);
      if (algorithm === undefined)
        throw usageError('option diff-algorithm accepts "myers", "minimal", "patience" and "histogram"');
      return algorithm;
    }),
  },
  {
    long: "indent-heuristic",
    negatable: true,
    help: "shift hunks to where they read best (the default)",
    apply: setsLines(({ negated }) => ({ indentHeuristic: !negated })),
  },
];
