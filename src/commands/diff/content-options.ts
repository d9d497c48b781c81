import type { ByteString } from "../../base/bytes.js";
import type { Sign } from "../../diff/output/report.js";
import { usageError } from "../arguments.js";
import { assigns, type Option, type OptionUse, toggles } from "../option-table.js";
import type { Choices } from "./choices.js";

/* The options that search content, put files in order, or change what a patch is made of. */

type Row = Option<Choices>;

const WORD_STYLES = ["plain", "color", "porcelain", "none"] as const;
export const SUBMODULE_FORMATS = ["short", "log", "diff"] as const;

function needle({ value }: OptionUse, letter: string): ByteString {
  if (!value) throw usageError(`-${letter} requires a non-empty argument`);
  return value;
}

function startsAt(rotates: boolean): Row["apply"] {
  return assigns(({ value = "" }) => ({ start: { path: value, rotates } }));
}

function showWords(state: Choices, style: ByteString | undefined, regex?: ByteString): void {
  const chosen = WORD_STYLES.find((each) => each === (style ?? state.wordStyle ?? "plain"));
  if (chosen === undefined) throw usageError(`bad --word-diff argument: ${style}`);
  state.wordStyle = chosen === "none" ? undefined : chosen;
  state.wordRegex = regex ?? state.wordRegex;
  if (style === "color") state.colour = "always";
}

function indicatorRow(kind: string, sign: Sign): Row {
  const long = `output-indicator-${kind}`;
  return {
    long,
    value: "<char>",
    help: `start ${kind} lines with <char>`,
    apply: ({ indicators }, { value = "" }) => {
      if (value.length !== 1) throw usageError(`${long} expects a character, got '${value}'`);
      indicators[sign] = value;
    },
  };
}

export const SEARCH_OPTIONS: readonly Row[] = [
  {
    short: "S",
    value: "<string>",
    help: "only files in which its number of occurrences changed",
    apply: assigns((use) => ({ countedText: needle(use, "S") })),
  },
  {
    short: "G",
    value: "<regex>",
    help: "only files with an added or removed line that matches",
    apply: assigns((use) => ({ linePattern: needle(use, "G") })),
  },
  {
    long: "find-object",
    value: "<object>",
    help: "only files that are this object on either side",
    apply: (state, { value = "" }) => {
      state.wantedObjects = [...(state.wantedObjects ?? []), value];
    },
  },
  {
    long: "pickaxe-regex",
    help: "take the string of -S for a regular expression",
    apply: assigns(() => ({ countsRegex: true })),
  },
  {
    long: "pickaxe-all",
    help: "show all files if -S or -G finds one",
    apply: assigns(() => ({ keepsAllIfAny: true })),
  },
  {
    short: "i",
    long: "regexp-ignore-case",
    standalone: true,
    help: "let -S and -G ignore case",
    apply: assigns(() => ({ ignoresCase: true })),
  },
  {
    short: "O",
    value: "<file>",
    help: "list files in the order of the patterns in <file>",
    apply: assigns(({ value }) => ({ orderFile: value })),
  },
  { long: "skip-to", value: "<path>", help: "leave out the files before <path>", apply: startsAt(false) },
  {
    long: "rotate-to",
    value: "<path>",
    help: "move the files before <path> to the end",
    apply: startsAt(true),
  },
];

export const PATCH_OPTIONS: readonly Row[] = [
  {
    short: "W",
    long: "function-context",
    help: "show whole functions as context",
    ...toggles("showsFunctions"),
  },
  {
    short: "D",
    long: "irreversible-delete",
    help: "leave out the lines of deleted files",
    apply: assigns(() => ({ omitsDeleted: true })),
  },
  {
    long: "word-diff",
    value: "<mode>",
    optional: true,
    choices: WORD_STYLES,
    help: "mark changed words: plain, color, porcelain or none",
    apply: (state, { value }) => showWords(state, value),
  },
  {
    long: "word-diff-regex",
    value: "<regex>",
    help: "--word-diff, where each match is a word",
    apply: (state, { value }) => showWords(state, undefined, value),
  },
  {
    long: "color-words",
    value: "<regex>",
    optional: true,
    help: "--word-diff=color and --word-diff-regex in one",
    apply: (state, { value }) => {
      showWords(state, "color");
      state.wordRegex = value;
    },
  },
  indicatorRow("new", "+"),
  indicatorRow("old", "-"),
  indicatorRow("context", " "),
  {
    long: "textconv",
    asGit: ["no-"],
    help: "compare what diff.<driver>.textconv makes of files (the default in diff)",
    ...toggles("textconv"),
  },
  {
    long: "ext-diff",
    asGit: ["no-"],
    help: "let diff.<driver>.command or GIT_EXTERNAL_DIFF show files (the default in diff)",
    ...toggles("allowsExternal"),
  },
  {
    long: "submodule",
    value: "<format>",
    optional: true,
    choices: SUBMODULE_FORMATS,
    help: "show submodules as short (object names), log (commits) or, in diff alone, diff (patches)",
    apply: assigns(({ value = "log" }) => {
      const submoduleFormat = SUBMODULE_FORMATS.find((format) => format === value);
      if (submoduleFormat === undefined)
        throw usageError(`failed to parse --submodule option parameter: '${value}'`);
      return { submoduleFormat };
    }),
  },
];
