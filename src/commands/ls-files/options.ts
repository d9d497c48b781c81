import type { ByteString } from "../../base/bytes.js";
import type { ListRequest } from "../../listing/request.js";
import { type Exclusions, NO_EXCLUSIONS, STANDARD_FILES } from "../../worktree/ignore-sources.js";
import { integerValue } from "../arguments.js";
import { type CommandDescription, type Option, type OptionUse, toggles } from "../option-table.js";
import { VERIFY_OPTION } from "../verify-option.js";

export interface Settings extends ListRequest {
  stage?: boolean;
  nulTerminated?: boolean;
  tags?: boolean;
  marksAssumed?: boolean;
  marksMonitored?: boolean;
  eol?: boolean;
  debug?: boolean;
  fullName?: boolean;
  json?: boolean;
  errorUnmatch?: boolean;
  /** The fewest digits of an object name; 0 for all. */
  abbrev?: number | "default";
  format?: ByteString;
}

type Row = Option<Settings>;

function excludes(change: (exclusions: Exclusions, use: OptionUse) => Partial<Exclusions>): Row["apply"] {
  return (settings, use) => {
    const before = settings.exclusions ?? NO_EXCLUSIONS;
    const after = { ...before, ...change(before, use) };
    settings.exclusions =
      after.patterns.length > 0 || after.files.length > 0 || after.perDirectory !== undefined
        ? after
        : undefined;
  };
}

function stores(field: "withTree" | "format"): Row["apply"] {
  return (settings, { value }) => {
    settings[field] = value;
  };
}

const WHAT_TO_LIST: readonly Row[] = [
  {
    short: "c",
    long: "cached",
    asGit: true,
    help: "every entry of the index (the default)",
    ...toggles("cached"),
  },
  { short: "d", long: "deleted", asGit: true, help: "entries whose file is gone", ...toggles("deleted") },
  {
    short: "m",
    long: "modified",
    asGit: true,
    help: "entries whose file has changed or is gone",
    ...toggles("modified"),
  },
  { short: "o", long: "others", asGit: true, help: "untracked files", ...toggles("others") },
  {
    short: "i",
    long: "ignored",
    help: "with -c or -o, only what the exclude rules match",
    ...toggles("ignored"),
  },
  {
    short: "s",
    long: "stage",
    asGit: true,
    help: "every entry, with its mode, object name and stage",
    ...toggles("stage"),
  },
  {
    short: "k",
    long: "killed",
    help: "untracked files that are in the way of a checkout",
    ...toggles("killed"),
  },
  {
    short: "u",
    long: "unmerged",
    asGit: true,
    help: "like -s, but only conflict stages",
    ...toggles("unmerged"),
  },
  {
    long: "resolve-undo",
    help: "the stages of conflicts that have been resolved",
    ...toggles("resolveUndo"),
  },
  {
    long: "directory",
    asGit: true,
    help: "name an untracked directory, not its files",
    ...toggles("directory"),
  },
  {
    long: "empty-directory",
    asGit: ["no-"],
    negatable: true,
    help: "with --directory, name empty ones too (the default)",
    apply: (settings, { negated }) => {
      settings.hidesEmptyDirectories = negated;
    },
  },
  {
    long: "recurse-submodules",
    help: "list the entries of active submodules too",
    ...toggles("recurseSubmodules"),
  },
  {
    long: "with-tree",
    value: "<tree-ish>",
    negatable: true,
    help: "also list the paths removed since <tree-ish>",
    apply: stores("withTree"),
  },
  { long: "sparse", help: "name sparse directories, not their files", ...toggles("sparse") },
  { long: "deduplicate", asGit: true, help: "name each path once", ...toggles("deduplicate") },
  {
    long: "error-unmatch",
    asGit: true,
    help: "exit with 1 if a pathspec matches nothing",
    ...toggles("errorUnmatch"),
  },
  {
    long: "existing",
    addition: true,
    help: "leave out entries that are gone from disk",
    ...toggles("existing"),
  },
  VERIFY_OPTION,
];

const EXCLUDE_RULES: readonly Row[] = [
  {
    short: "x",
    long: "exclude",
    value: "<pattern>",
    help: "skip untracked files that match",
    apply: excludes(({ patterns }, { value = "" }) => ({ patterns: [...patterns, value] })),
  },
  {
    short: "X",
    long: "exclude-from",
    value: "<file>",
    help: "read patterns from <file>",
    apply: excludes(({ files }, { value = "" }) => ({ files: [...files, value] })),
  },
  {
    long: "exclude-per-directory",
    value: "<file>",
    negatable: true,
    help: "read each directory's patterns from its <file>",
    apply: excludes((_, { value }) => ({ perDirectory: value })),
  },
  {
    long: "exclude-standard",
    asGit: true,
    help: "use .gitignore, info/exclude and core.excludesFile",
    apply: excludes(({ files }) => ({ files: [...files, STANDARD_FILES], perDirectory: ".gitignore" })),
  },
];

const OUTPUT: readonly Row[] = [
  {
    short: "z",
    asGit: true,
    help: "end lines with NUL, and do not quote paths",
    ...toggles("nulTerminated"),
  },
  { short: "t", asGit: true, help: "start each line with a status letter", ...toggles("tags") },
  {
    short: "v",
    asGit: true,
    help: "like -t, in lower case for assume-unchanged entries",
    ...toggles("marksAssumed"),
  },
  {
    short: "f",
    help: "like -t, in lower case for files that the file system monitor reports as unchanged",
    ...toggles("marksMonitored"),
  },
  {
    long: "full-name",
    asGit: true,
    help: "show paths from the top of the work tree",
    ...toggles("fullName"),
  },
  { long: "eol", help: "show line endings in the index, on disk and by attribute", ...toggles("eol") },
  { long: "debug", help: "show the cached stat data", ...toggles("debug") },
  {
    long: "abbrev",
    value: "<n>",
    optional: true,
    negatable: true,
    help: "shorten object names, to at least <n> digits",
    apply: (settings, { value, negated }) => {
      settings.abbrev = negated ? 0 : value === undefined ? "default" : integerValue(value, "abbrev");
    },
  },
  {
    long: "format",
    value: "<format>",
    help: "print fields such as %(path) and %(objectname)",
    apply: stores("format"),
  },
  { long: "json", addition: true, help: "print one JSON object a line", ...toggles("json") },
];

export const DESCRIPTION: CommandDescription<Settings> = {
  name: "ls-files",
  summary: "list files in the index and the work tree",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [
    { title: "What to list", options: WHAT_TO_LIST },
    { title: "Exclude rules", options: EXCLUDE_RULES },
    { title: "Output", options: OUTPUT },
  ],
  examples: [
    { command: "tsgit ls-files -m", purpose: "List the files whose content has changed, or that are gone" },
    { command: "tsgit ls-files -o --exclude-standard", purpose: "List untracked files that are not ignored" },
    {
      command: "tsgit ls-files --existing -z '*.ts' | xargs -0 wc -l",
      purpose: "Hand tracked files to a tool that fails on missing ones",
    },
  ],
  abbreviations: true,
};
