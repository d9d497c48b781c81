import type { ObjectId } from "../../base/hash.js";
import { isGitlink } from "../../base/modes.js";
import type { Changes } from "../../diff/file-pair.js";
import { printChanges } from "../../diff/output/print-changes.js";
import { Report, type SubmoduleChange } from "../../diff/output/report.js";
import { refineChanges } from "../../diff/refine-changes.js";
import { treePairs } from "../../diff/tree-pairs.js";
import { peel } from "../../objects/ancestry.js";
import { Pathspec } from "../../paths/pathspec.js";
import { checkDiffSettings } from "../../repository/config/startup-checks.js";
import { submodulesOf } from "../../status/find-changes.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Choices } from "./choices.js";
import { porcelainChanges, porcelainChoices } from "./diff-over-plumbing.js";
import { resolveSettings, type Settings } from "./settings.js";

async function changesIn(
  workspace: Workspace,
  { from, to, isModified }: SubmoduleChange,
  settings: Settings,
): Promise<Changes> {
  const { objects } = workspace;
  const treeOf = (commit: ObjectId | undefined): ObjectId | undefined =>
    commit && peel(objects, commit, "tree");
  if (isModified) return porcelainChanges(workspace, { tree: treeOf(from) }, new Pathspec([]), settings);
  const submodules = submodulesOf(workspace, settings);
  const pairs = [...treePairs(objects, [treeOf(from), treeOf(to)])].filter(
    ({ before, after }) =>
      ![before, after].every(({ mode }) => mode === 0 || isGitlink(mode)) ||
      !submodules.isIgnored(after.path),
  );
  return { pairs, combined: [] };
}

/** `--submodule=diff`. As in git, it is a plain `diff` under the submodule's config, which few options reach. */
export function printSubmoduleDiff(
  outer: Report,
  change: SubmoduleChange,
  lendOutput: () => number,
): Promise<void> {
  const { repository, path } = change;
  const { oldPrefix, newPrefix, linePrefix, reverse, hasColour } = outer.settings;
  checkDiffSettings(repository);
  const choices: Choices = {
    ...porcelainChoices(repository),
    formats: new Set(["patch"]),
    oldPrefix: `${reverse ? newPrefix : oldPrefix}${path}/`,
    newPrefix: `${reverse ? oldPrefix : newPrefix}${path}/`,
    linePrefix,
    submoduleFormat: "diff",
  };
  const settings = resolveSettings(choices, {
    repository,
    oldSide: "tree",
    hasColour,
    printSubmoduleDiff: (report, inner) => printSubmoduleDiff(report, inner, lendOutput),
  });
  return outer.workspace.inside(repository, async (workspace) => {
    const changes = await refineChanges(workspace, await changesIn(workspace, change, settings), settings);
    await printChanges(new Report(workspace, settings, outer.write), changes, lendOutput);
  });
}
