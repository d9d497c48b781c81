import type { Changes } from "../diff/file-pair.js";
import { requireWorkTree } from "../repository/repository.js";
import { unstagedChanges } from "../status/find-changes.js";
import { usageError } from "./arguments.js";
import type { Command } from "./command.js";
import { plumbingChoices } from "./diff/choices.js";
import { type DiffRequest, diffCommand } from "./diff/command.js";
import { CONFLICT_OPTIONS } from "./diff/conflict-options.js";
import { describeDiffCommand } from "./diff/description.js";

const DESCRIPTION = describeDiffCommand({
  name: "diff-files",
  summary: "compare the files in the work tree with the index",
  synopsis: "[<options>] [--] [<pathspec>...]",
  groups: [{ title: "Conflicts", options: CONFLICT_OPTIONS }],
  inert: ["-q"],
  refused: ["--merge-base"],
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

function findChanges({ workspace, settings, revisions, pathspec }: DiffRequest): Promise<Changes> {
  if (revisions.length > 0)
    throw usageError(`diff-files compares with the index, and takes no revision such as '${revisions[0]}'`);
  return unstagedChanges(workspace, pathspec, settings);
}

export const DIFF_FILES: Command = diffCommand({
  description: DESCRIPTION,
  defaults: (repository) => {
    requireWorkTree(repository);
    return plumbingChoices(repository);
  },
  situationOf: () => ({ oldSide: "index" }),
  findChanges,
});
