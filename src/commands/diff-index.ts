import type { Changes } from "../diff/file-pair.js";
import { treeChanges } from "../status/find-changes.js";
import { usageError } from "./arguments.js";
import type { Command } from "./command.js";
import { type Choices, plumbingChoices } from "./diff/choices.js";
import { type DiffRequest, diffCommand } from "./diff/command.js";
import { describeDiffCommand } from "./diff/description.js";
import { MERGE_BASE_OPTION } from "./diff/merge-base-option.js";
import { isRange } from "./diff/option-values.js";
import { assigns, type Option } from "./option-table.js";

const OWN_OPTIONS: readonly Option<Choices>[] = [
  {
    long: "cached",
    asGit: true,
    help: "compare with the index, and look at no file",
    apply: assigns(() => ({ cached: true })),
  },
  MERGE_BASE_OPTION,
  {
    short: "m",
    help: "treat a missing file as unchanged from the index",
    apply: assigns(() => ({ matchesMissing: true })),
  },
  {
    short: "c",
    help: "compare with the index and the tree at once",
    apply: assigns(() => ({ combinesConflicts: true, isDense: false })),
  },
  {
    long: "cc",
    help: "like -c, without hunks that take one side",
    apply: assigns(() => ({ combinesConflicts: true, isDense: true })),
  },
  { long: "no-diff-merges", help: "undo -c or --cc", apply: assigns(() => ({ combinesConflicts: false })) },
];

const DESCRIPTION = describeDiffCommand({
  name: "diff-index",
  summary: "compare a tree with the work tree or the index",
  synopsis: "[<options>] <tree-ish> [--] [<pathspec>...]",
  groups: [{ title: "The two sides", options: OWN_OPTIONS.map((row) => ({ ...row, standalone: true })) }],
  examples: [
    {
      command: "tsgit diff-index --verify --quiet HEAD",
      purpose: "Exit with 1 if a tracked file has changed, staged or not",
    },
    { command: "tsgit diff-index --cached --name-only HEAD", purpose: "List what is staged" },
  ],
});

async function findChanges({
  workspace,
  settings,
  revisions,
  mergeBase,
  pathspec,
}: DiffRequest): Promise<Changes> {
  if (revisions.length !== 1 || isRange(revisions[0]))
    throw usageError("diff-index takes one tree-ish, such as HEAD");
  const tree = await (await import("./diff/operands.js")).treeNamed(workspace, revisions[0], mergeBase);
  return treeChanges(workspace, tree, pathspec, settings);
}

export const DIFF_INDEX: Command = diffCommand({
  description: DESCRIPTION,
  defaults: (repository) => ({ ...plumbingChoices(repository), showsIntentToAdd: true }),
  situationOf: () => ({ oldSide: "tree" }),
  findChanges,
});
