import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import {
  IGNORED_MODES,
  parseUntrackedMode,
  type StatusRequest,
  UNTRACKED_MODES,
} from "../../status/status-settings.js";
import { IGNORE_LEVELS, parseIgnoreLevel } from "../../status/submodule-settings.js";
import { parseRenameScore } from "../diff/option-values.js";
import { assigns, type CommandDescription, type Option, toggles } from "../option-table.js";
import { VERIFY_OPTION } from "../verify-option.js";

export interface Settings extends StatusRequest {
  format?: "short" | "v1" | "v2";
  json?: boolean;
  quiet?: boolean;
  watch?: boolean;
  nulTerminated?: boolean;
  showsStash?: boolean;
  showsBranch?: boolean;
  countsAheadBehind?: boolean;
}

type Row = Option<Settings>;

function refuse(summary: ByteString): never {
  throw new Failure("INVALID_ARGUMENT", summary);
}

function porcelainVersion(value = "v1"): Settings["format"] {
  if (!/^v?[12]$/.test(value)) refuse(`unsupported porcelain version '${value}'`);
  return value.endsWith("1") ? "v1" : "v2";
}

const WHAT_TO_LIST: readonly Row[] = [
  {
    short: "u",
    long: "untracked-files",
    asGit: ["", "=no", "=normal", "=all"],
    value: "<mode>",
    optional: true,
    negatable: true,
    choices: UNTRACKED_MODES,
    help: "no untracked files, their directories (normal) or all",
    apply: assigns(({ value = "all", negated }) => ({
      untracked: negated
        ? undefined
        : (parseUntrackedMode(value) ?? refuse(`Invalid untracked files mode '${value}'`)),
    })),
  },
  {
    long: "ignored",
    asGit: ["", "=traditional", "=matching", "=no"],
    value: "<mode>",
    optional: true,
    negatable: true,
    choices: IGNORED_MODES,
    help: "ignored files too: traditional, matching or no",
    apply: assigns(({ value = "traditional", negated }) => ({
      ignored: negated
        ? "no"
        : (IGNORED_MODES.find((mode) => mode === value) ?? refuse(`Invalid ignored mode '${value}'`)),
    })),
  },
  {
    long: "ignore-submodules",
    asGit: ["", "=none", "=untracked", "=dirty", "=all"],
    value: "<when>",
    optional: true,
    negatable: true,
    choices: IGNORE_LEVELS,
    help: "ignore none, untracked, dirty or all of their changes",
    apply: assigns(({ value = "all", negated }) => ({
      ignoreSubmodules: negated ? undefined : parseIgnoreLevel(value),
    })),
  },
  {
    long: "renames",
    asGit: ["", "no-"],
    negatable: true,
    help: "find renames (the default)",
    apply: assigns(({ negated }) => ({ renames: !negated })),
  },
  {
    short: "M",
    long: "find-renames",
    value: "<n>",
    optional: true,
    help: "find renames, of files at least <n> alike (50%)",
    apply: assigns(({ value = "" }) => ({
      // Unlike the diff commands, git's status reads as much as makes a score, and ignores the rest.
      renameScore: parseRenameScore(/^=?(\d*\.?\d*%?)/.exec(value)?.[1] ?? "", "find-renames"),
    })),
  },
  VERIFY_OPTION,
];

const OUTPUT: readonly Row[] = [
  {
    short: "s",
    long: "short",
    asGit: true,
    help: "two letters and a path (the default)",
    apply: assigns(() => ({ format: "short" })),
  },
  {
    long: "porcelain",
    asGit: ["", "=v1", "=v2", "=1", "=2"],
    value: "<version>",
    optional: true,
    choices: ["v1", "v2"],
    help: "a format for programs, v1 or v2",
    apply: assigns(({ value }) => ({ format: porcelainVersion(value) })),
  },
  {
    short: "z",
    long: "null",
    asGit: true,
    help: "end lines with NUL, and do not quote paths; implies --porcelain",
    ...toggles("nulTerminated"),
  },
  {
    short: "b",
    long: "branch",
    asGit: true,
    help: "first the branch, its upstream, and how far apart they are",
    ...toggles("showsBranch"),
  },
  {
    long: "ahead-behind",
    asGit: ["", "no-"],
    help: "with --branch, count the commits that they differ by (the default)",
    ...toggles("countsAheadBehind"),
  },
  {
    long: "show-stash",
    asGit: true,
    help: "in v2, say how many stashes there are",
    ...toggles("showsStash"),
  },
  { long: "json", addition: true, help: "one JSON object for each path", ...toggles("json") },
  {
    long: "quiet",
    addition: true,
    help: "nothing; exit with 1 if anything would be listed",
    ...toggles("quiet"),
  },
  {
    long: "watch",
    addition: true,
    help: "keep running, and print the status whenever it differs",
    ...toggles("watch"),
  },
];

export const DESCRIPTION: CommandDescription<Settings> = {
  name: "status",
  summary: "list staged, unstaged and untracked changes",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [
    { title: "What to list", options: WHAT_TO_LIST },
    { title: "Output", options: OUTPUT },
  ],
  examples: [
    { command: "tsgit status --quiet", purpose: "Exit with 1 if anything is staged, changed or untracked" },
    { command: "tsgit status -b", purpose: "Show the branch too, and how far it is ahead and behind" },
    { command: "tsgit status --porcelain=v2 -z -uall", purpose: "List every change for a program" },
  ],
  abbreviations: true,
  inert: ["--no-column", "--no-optional-locks", "--no-verbose"],
  refused: ["-v", "--column", "--long", "--verbose"],
};
