import type { Changes } from "../diff/file-pair.js";
import { requireWorkTree } from "../repository/repository.js";
import { unstagedChanges } from "../status/find-changes.js";
import { usageError } from "./arguments.js";
import type { Command } from "./command.js";
import { type DiffRequest, diffCommand } from "./diff/command.js";
import { describeDiffCommand } from "./diff/description.js";
import type { Settings } from "./diff/settings.js";
import { defaultSettings } from "./diff/settings.js";
import { assigns, type Option } from "./option-table.js";

type Row = Option<Settings>;

function comparesStage(unmergedStage: number): Row["apply"] {
  return assigns(() => ({ unmergedStage }));
}

const CONFLICT_OPTIONS: readonly Row[] = [
  { short: "0", help: "only say that a path is unmerged", apply: comparesStage(0) },
  { short: "1", long: "base", help: "compare with the common ancestor", apply: comparesStage(1) },
  { short: "2", long: "ours", help: "compare with our side (the default)", apply: comparesStage(2) },
  { short: "3", long: "theirs", help: "compare with their side", apply: comparesStage(3) },
  {
    short: "c",
    help: "compare with both sides at once",
    apply: assigns(() => ({ combinesConflicts: true, isDense: false })),
  },
  {
    long: "cc",
    help: "like -c, without hunks that take one side (the default with -p)",
    apply: assigns(() => ({ combinesConflicts: true, isDense: true })),
  },
  {
    short: "m",
    long: "no-diff-merges",
    help: "undo -c or --cc",
    apply: assigns(() => ({ combinesConflicts: false })),
  },
];

const DESCRIPTION = describeDiffCommand<Settings>({
  name: "diff-files",
  summary: "compare the files in the work tree with the index",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [{ title: "Conflicts", options: CONFLICT_OPTIONS.map((row) => ({ ...row, standalone: true })) }],
  inert: ["-q"],
  examples: [
    {
      command: "tsgit diff-files --name-status",
      purpose: "List what changed, or was touched, since it was staged",
    },
    {
      command: "tsgit diff-files --verify --quiet",
      purpose: "Exit with 1 only if some content really differs",
    },
    { command: "tsgit diff-files -p --stat -- src", purpose: "Show the unstaged edits in src" },
  ],
});

function findChanges({ workspace, settings, revisions, pathspec }: DiffRequest<Settings>): Promise<Changes> {
  if (revisions.length > 0)
    throw usageError(`diff-files compares with the index, and takes no revision such as '${revisions[0]}'`);
  if (settings.formats.has("patch") && settings.unmergedStage === undefined && !settings.combinesConflicts)
    settings.combinesConflicts = settings.isDense = true;
  return unstagedChanges(workspace, pathspec, settings);
}

export const DIFF_FILES: Command = diffCommand({
  description: DESCRIPTION,
  defaults: (repository) => {
    requireWorkTree(repository);
    return defaultSettings(repository);
  },
  findChanges,
});
