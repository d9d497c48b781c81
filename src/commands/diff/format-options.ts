import { Failure } from "../../base/errors.js";
import type { Format, StatLayout } from "../../diff/output/report.js";
import { SHORTEST_ABBREVIATION } from "../../objects/abbreviation.js";
import { usageError } from "../arguments.js";
import { assigns, type Option, toggles } from "../option-table.js";
import type { Choices } from "./choices.js";
import { applyDirstatParameters, countValue, oneOf, parseHighlightedSigns } from "./option-values.js";

/* The options that say how changes are shown. */

type Row = Option<Choices>;

/** Turns the formats on, after doing what else the option does. */
function shows(formats: readonly Format[], also?: Row["apply"]): Row["apply"] {
  return (state, use) => {
    also?.(state, use);
    for (const format of formats) state.formats.add(format);
  };
}

function statRow(long: string, field: keyof StatLayout, help: string): Row {
  return {
    long,
    value: "<n>",
    help,
    apply: shows(["stat"], ({ stat }, { value = "" }) =>
      Object.assign(stat, { [field]: countValue(value, long) }),
    ),
  };
}

function setStatLayout({ stat }: Choices, { value }: { value: string | undefined }): void {
  if (value === undefined) return;
  if (!/^\d*(?:,\d*){0,2}$/.test(value)) throw usageError(`invalid --stat value: ${value}`);
  const [width, nameWidth = stat.nameWidth, count = stat.count] = value.split(",").map(Number);
  Object.assign(stat, { width, nameWidth, count });
}

function showsDirstat(implied: string): Row["apply"] {
  return shows(["dirstat"], ({ dirstat }, { value = "" }) => {
    const problems = applyDirstatParameters(dirstat, implied) + applyDirstatParameters(dirstat, value);
    if (problems)
      throw new Failure("INVALID_ARGUMENT", `Failed to parse --dirstat/-X option parameter:\n${problems}`);
  });
}

const COLOUR_MODES = ["always", "never", "auto"] as const;

export const FORMAT_OPTIONS: readonly Row[] = [
  {
    long: "raw",
    asGit: true,
    help: "modes, object names and a status letter (the default, except in diff)",
    apply: shows(["raw"]),
  },
  { long: "name-only", asGit: true, help: "only the names", apply: shows(["name-only"]) },
  { long: "name-status", asGit: true, help: "the status letters and names", apply: shows(["name-status"]) },
  { short: "p", long: "patch", help: "a patch (the default in diff)", apply: shows(["patch"]) },
  { short: "u", help: "the same as -p", apply: shows(["patch"]) },
  { long: "patch-with-raw", help: "the same as -p --raw", apply: shows(["patch", "raw"]) },
  { long: "patch-with-stat", help: "the same as -p --stat", apply: shows(["patch", "stat"]) },
  {
    long: "stat",
    value: "<width>[,<name-width>[,<count>]]",
    optional: true,
    help: "a graph of changed lines",
    apply: shows(["stat"], setStatLayout),
  },
  statRow("stat-width", "width", "--stat, this wide"),
  statRow("stat-name-width", "nameWidth", "--stat, with names at most this wide"),
  statRow("stat-graph-width", "graphWidth", "--stat, with a graph at most this wide"),
  statRow("stat-count", "count", "--stat, for this many files"),
  {
    long: "compact-summary",
    negatable: true,
    help: "--stat, noting new and gone files and changes of mode",
    apply: (state, { negated }) => {
      state.compactSummary = !negated;
      if (!negated) state.formats.add("stat");
    },
  },
  { long: "numstat", asGit: true, help: "added and deleted lines, for programs", apply: shows(["numstat"]) },
  { long: "shortstat", asGit: true, help: "only the last line of --stat", apply: shows(["shortstat"]) },
  {
    short: "X",
    long: "dirstat",
    value: "<param>,...",
    optional: true,
    choices: ["changes", "lines", "files", "cumulative"],
    help: "each directory's share of the change",
    apply: showsDirstat(""),
  },
  {
    long: "dirstat-by-file",
    value: "<param>,...",
    optional: true,
    help: "the same as --dirstat=files",
    apply: showsDirstat("files"),
  },
  { long: "cumulative", help: "the same as --dirstat=cumulative", apply: showsDirstat("cumulative") },
  { long: "summary", help: "creations, deletions, renames and changes of mode", apply: shows(["summary"]) },
  {
    long: "check",
    help: "whitespace errors and conflict markers; exit with 2 if any",
    apply: shows(["check"]),
  },
  { long: "json", addition: true, help: "one JSON object a line", ...toggles("json") },
  {
    short: "s",
    long: "no-patch",
    help: "none of the formats named so far",
    apply: assigns(() => ({ formats: new Set(), isSilent: true })),
  },
  { long: "quiet", asGit: true, help: "nothing; implies --exit-code", ...toggles("quiet") },
];

export const OUTPUT_OPTIONS: readonly Row[] = [
  { long: "exit-code", asGit: true, help: "exit with 1 if there are differences", ...toggles("exitCode") },
  {
    short: "z",
    asGit: true,
    help: "end fields with NUL, and do not quote paths",
    ...toggles("nulTerminated"),
  },
  {
    long: "output",
    value: "<file>",
    help: "write to <file>",
    apply: assigns(({ value }) => ({ outputFile: value })),
  },
  {
    short: "U",
    long: "unified",
    value: "<n>",
    optional: true,
    help: "-p, with <n> lines of context",
    apply: shows(["patch"], ({ lines }, { value }) =>
      Object.assign(lines, value === undefined ? {} : { context: countValue(value, "--unified") }),
    ),
  },
  {
    long: "inter-hunk-context",
    value: "<n>",
    help: "join hunks that are up to <n> lines apart",
    apply: ({ lines }, { value = "" }) =>
      Object.assign(lines, { interHunkContext: countValue(value, "--inter-hunk-context") }),
  },
  { short: "a", long: "text", help: "treat every file as text", ...toggles("text") },
  {
    long: "binary",
    help: "-p, with patches for binary files",
    apply: shows(
      ["patch"],
      assigns(() => ({ binary: true })),
    ),
  },
  { long: "full-index", help: "show whole object names in patches", ...toggles("fullIndex") },
  {
    long: "abbrev",
    asGit: ["no-"],
    value: "<n>",
    optional: true,
    negatable: true,
    help: "shorten object names, to at least <n> digits",
    apply: assigns(({ value, negated }) => ({
      abbrev: negated
        ? "whole"
        : value === undefined
          ? "default"
          : Math.max(Number.parseInt(value, 10) || 0, SHORTEST_ABBREVIATION),
    })),
  },
  {
    long: "src-prefix",
    value: "<prefix>",
    help: "use <prefix> instead of a/",
    apply: assigns(({ value }) => ({ oldPrefix: value })),
  },
  {
    long: "dst-prefix",
    value: "<prefix>",
    help: "use <prefix> instead of b/",
    apply: assigns(({ value }) => ({ newPrefix: value })),
  },
  {
    long: "no-prefix",
    help: "use neither a/ nor b/",
    apply: assigns(() => ({ oldPrefix: "", newPrefix: "" })),
  },
  {
    long: "default-prefix",
    help: "use a/ and b/",
    apply: assigns(() => ({ oldPrefix: "a/", newPrefix: "b/" })),
  },
  {
    long: "line-prefix",
    value: "<prefix>",
    help: "start every line with <prefix>",
    apply: assigns(({ value }) => ({ linePrefix: value })),
  },
  {
    long: "color",
    asGit: ["no-", "=never"],
    value: "<when>",
    optional: true,
    negatable: true,
    choices: COLOUR_MODES,
    help: "colour the output: always, never or auto",
    apply: assigns(({ value = "always", negated }) => ({
      colour: negated
        ? "never"
        : oneOf(COLOUR_MODES, value, `option \`color' expects "always", "auto", or "never"`),
    })),
  },
  {
    long: "ws-error-highlight",
    value: "<kind>,...",
    choices: ["old", "new", "context", "all", "none", "default"],
    help: "colour whitespace errors in these lines",
    apply: assigns(({ value = "" }) => {
      const highlightedSigns = parseHighlightedSigns(value);
      if (highlightedSigns === undefined) throw usageError(`unknown value after ws-error-highlight=${value}`);
      return { highlightedSigns };
    }),
  },
];
