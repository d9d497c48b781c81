import { clearResolveUndo } from "../../staging/unresolve.js";
import { integerValue, usageError } from "../arguments.js";
import type { CommandDescription, Option, OptionUse, SwitchName } from "../option-table.js";
import { addCacheInfo, readIndexInfo, unresolvePaths, updateAgain, updateGlobs } from "./actions.js";
import type { Session, Settings } from "./session.js";

type Row = Option<Session>;

function sets(change: (use: OptionUse) => Partial<Settings>): Row["apply"] {
  return ({ settings }, use) => Object.assign(settings, change(use));
}

function switches(field: SwitchName<Settings>): Pick<Row, "negatable" | "apply"> {
  return { negatable: true, apply: sets(({ negated }) => ({ [field]: !negated })) };
}

function requireLast(name: string, { rest }: OptionUse): void {
  if (rest.length > 0) throw usageError(`option '${name}' must be the last argument`);
}

function chmodSetting({ value }: OptionUse): Partial<Settings> {
  if (value !== "+x" && value !== "-x") throw usageError(`option 'chmod' expects "+x" or "-x"`);
  return { executable: value === "+x" };
}

const PATH_OPTIONS: readonly Row[] = [
  { long: "add", help: "add files that are not in the index yet", ...switches("add") },
  { long: "replace", help: "let files replace directories, and the reverse", ...switches("replace") },
  { long: "remove", help: "remove entries whose file is gone", ...switches("remove") },
  { long: "force-remove", help: "remove entries even if their file exists", ...switches("forceRemove") },
  { long: "info-only", help: "record object names without storing the objects", ...switches("infoOnly") },
  {
    long: "chmod",
    value: "(+|-)x",
    choices: ["+x", "-x"],
    help: "set or clear the executable bit of the entries",
    apply: sets(chmodSetting),
  },
  {
    long: "assume-unchanged",
    help: "only set the flag that says a file need not be checked",
    ...switches("assumeUnchanged"),
  },
  {
    long: "skip-worktree",
    help: "only set the flag that says a file is not checked out",
    ...switches("skipWorktree"),
  },
  {
    long: "ignore-skip-worktree-entries",
    help: "keep skip-worktree entries in spite of --remove",
    ...switches("keepsSkipWorktree"),
  },
  { long: "verbose", help: "report what is added and removed", ...switches("verbose") },
];

const REFRESH_OPTIONS: readonly Row[] = [
  {
    short: "q",
    help: "do not list, or fail for, files that need an update",
    apply: sets(() => ({ quiet: true })),
  },
  { long: "ignore-submodules", help: "do not look at submodules", ...switches("ignoreSubmodules") },
  { long: "ignore-missing", help: "do not mind files that are gone", ...switches("ignoreMissing") },
  { long: "unmerged", help: "do not mind conflicts", ...switches("allowsUnmerged") },
  {
    long: "refresh",
    help: "record the new timestamps of files whose content is unchanged",
    apply: (session) => session.refresh(false),
  },
  {
    long: "really-refresh",
    help: "like --refresh, for assume-unchanged entries too",
    apply: (session) => session.refresh(true),
  },
];

const SOURCE_OPTIONS: readonly Row[] = [
  {
    short: "z",
    help: "input lines end in NUL, and paths are not quoted",
    apply: sets(() => ({ nulTerminated: true })),
  },
  {
    long: "stdin",
    help: "read paths from standard input; must come last",
    apply: ({ settings }, use) => {
      requireLast("stdin", use);
      settings.readsPaths = true;
    },
  },
  {
    long: "glob",
    value: "<pattern>",
    addition: true,
    help: "update the files that match, without help from a shell",
    apply: (session, { value = "", rest }) => updateGlobs(session, value, rest),
  },
  {
    short: "g",
    long: "again",
    help: "update the entries that differ from HEAD; a pathspec may follow",
    apply: (session, { rest }) => updateAgain(session, rest.take()),
  },
  {
    long: "cacheinfo",
    help: "put in the entry that follows as <mode>,<object>,<path>",
    apply: (session, { rest }) => addCacheInfo(session, rest),
  },
  {
    long: "index-info",
    help: "read entries from standard input; must come last",
    apply: (session, use) => {
      requireLast("index-info", use);
      return readIndexInfo(session);
    },
  },
  {
    long: "unresolve",
    help: "bring back the resolved conflicts of the paths that follow",
    apply: (session, { rest }) => unresolvePaths(session, rest.take()),
  },
  {
    long: "clear-resolve-undo",
    help: "forget resolved conflicts",
    apply: ({ transaction }) => clearResolveUndo(transaction),
  },
];

function untrackedCacheRow(long: string, help: string): Row {
  const action = long.startsWith("test") ? "test" : "enable";
  return {
    long,
    help,
    negatable: true,
    apply: sets(({ negated }) => ({ untrackedCache: negated ? "disable" : action })),
  };
}

const FILE_OPTIONS: readonly Row[] = [
  {
    long: "index-version",
    value: "<n>",
    choices: ["2", "3", "4"],
    negatable: true,
    help: "write this version of the format",
    apply: sets(({ value, negated }) => ({ version: negated ? 0 : integerValue(value, "index-version") })),
  },
  {
    long: "show-index-version",
    negatable: true,
    help: "print the version of the format",
    apply: sets(({ negated }) => ({ version: negated ? 0 : "show" })),
  },
  { long: "split-index", help: "keep most entries in a shared file", ...switches("splitIndex") },
  untrackedCacheRow("untracked-cache", "let git cache its search for untracked files"),
  untrackedCacheRow("test-untracked-cache", "only test whether the file system suits that cache"),
  untrackedCacheRow("force-untracked-cache", "the same as --untracked-cache"),
  { long: "force-write-index", help: "write the index even if nothing changed", ...switches("forcesWrite") },
  {
    long: "fsmonitor",
    help: "keep the file system monitor's state in the index",
    ...switches("monitorExtension"),
  },
  {
    long: "fsmonitor-valid",
    help: "only mark a file as unchanged for the file system monitor",
    ...switches("monitored"),
  },
];

export const DESCRIPTION: CommandDescription<Session> = {
  name: "update-index",
  summary: "record the state of files in the index",
  synopsis: "[<options>] [--] [<file>...]",
  groups: [
    { title: "For the paths that follow", options: PATH_OPTIONS },
    { title: "Refreshing (put these before --refresh)", options: REFRESH_OPTIONS },
    { title: "Other sources of paths and entries", options: SOURCE_OPTIONS },
    { title: "The index file", options: FILE_OPTIONS },
  ],
  examples: [
    {
      command: "tsgit update-index -q --refresh",
      purpose: "Make files that were only touched count as clean again",
    },
    {
      command: "tsgit ls-files -m -z | tsgit update-index --remove -z --stdin",
      purpose: "Stage every edit and deletion",
    },
    {
      command: "tsgit update-index --add --glob 'src/**/*.ts'",
      purpose: "Add files by pattern, in any shell or none",
    },
  ],
  abbreviations: true,
  openingQuote: "'",
};
