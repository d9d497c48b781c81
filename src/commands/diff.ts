import type { Changes } from "../diff/file-pair.js";
import { locateUserPath } from "../paths/user-path.js";
import { usageError } from "./arguments.js";
import type { Command, Invocation } from "./command.js";
import type { Choices } from "./diff/choices.js";
import {
  type DiffRequest,
  diffCommand,
  lendOutput,
  type Operands,
  type OwnSituation,
} from "./diff/command.js";
import { CONFLICT_OPTIONS } from "./diff/conflict-options.js";
import { describeDiffCommand } from "./diff/description.js";
import { porcelainChanges, porcelainChoices } from "./diff/diff-over-plumbing.js";
import { MERGE_BASE_OPTION } from "./diff/merge-base-option.js";
import { assigns, type Option } from "./option-table.js";

const DEFAULT_COLUMNS = 80;

const comparesIndex: Option<Choices>["apply"] = assigns(() => ({ cached: true }));

const DESCRIPTION = describeDiffCommand({
  name: "diff",
  summary: "show unstaged or staged changes, or those since a commit",
  synopsis: "[<options>] [--cached] [<commit>] [--] [<pathspec>...]",
  groups: [
    {
      title: "The two sides",
      options: [
        {
          long: "cached",
          asGit: true,
          help: "compare the index with HEAD, or with <commit>",
          apply: comparesIndex,
        },
        { long: "staged", asGit: true, help: "the same as --cached", apply: comparesIndex },
        MERGE_BASE_OPTION,
      ],
    },
    { title: "Conflicts", options: CONFLICT_OPTIONS },
  ],
  inert: ["-q"],
  refused: ["--no-index"],
  examples: [
    { command: "tsgit diff", purpose: "Show the edits that are not staged" },
    { command: "tsgit diff --staged --name-only -z", purpose: "List the staged files for a script" },
    {
      command: "tsgit diff --merge-base main",
      purpose: "Show what this branch has changed, committed or not",
    },
    { command: "tsgit diff --quiet HEAD", purpose: "Exit with 1 if a tracked file differs from HEAD" },
  ],
});

function checkOperands(
  { cached, mergeBase, unmergedStage }: Choices,
  { revisions, paths }: Operands,
  { workspace }: Invocation,
): void {
  if (unmergedStage !== undefined && (cached || revisions.length > 0))
    throw usageError("-0, --base, --ours and --theirs cannot be used with --cached or a commit");
  if (mergeBase && !cached && revisions.length === 0) throw usageError("--merge-base needs a commit");
  const outside =
    revisions.length === 0 && paths.length === 2
      ? paths.find((path) => locateUserPath(path, workspace.repository) === undefined)
      : undefined;
  if (outside !== undefined)
    throw usageError(
      `'${outside}' is outside the work tree, which implies --no-index; that is not supported by tsgit`,
    );
}

function comparesTree({ cached }: Pick<Choices, "cached">, revisions: Operands["revisions"]): boolean {
  return cached === true || revisions.length > 0;
}

function terminalWidth({ workspace, output }: Invocation): number {
  const named = Number.parseInt(workspace.context.env.COLUMNS ?? "", 10);
  return named > 0 ? named : output.sink.columns() || DEFAULT_COLUMNS;
}

function situationOf(choices: Choices, operands: Operands, invocation: Invocation): OwnSituation {
  checkOperands(choices, operands, invocation);
  return {
    oldSide: comparesTree(choices, operands.revisions) ? "tree" : "index",
    terminalWidth: () => terminalWidth(invocation),
    printSubmoduleDiff: async (report, change) =>
      (await import("./diff/submodule-diff.js")).printSubmoduleDiff(report, change, () =>
        lendOutput(invocation),
      ),
  };
}

async function findChanges({
  workspace,
  settings,
  revisions,
  mergeBase,
  pathspec,
}: DiffRequest): Promise<Changes> {
  if (!comparesTree(settings, revisions)) return porcelainChanges(workspace, "index", pathspec, settings);
  const tree = await (await import("./diff/operands.js")).treeToCompare(workspace, revisions, mergeBase);
  return porcelainChanges(workspace, { tree }, pathspec, settings);
}

export const DIFF: Command = {
  ...diffCommand({ description: DESCRIPTION, defaults: porcelainChoices, situationOf, findChanges }),
  withoutRepository: "outside a repository, diff implies --no-index, which is not supported by tsgit",
};
