import type { ByteString } from "../../base/bytes.js";
import type { ObjectId } from "../../base/hash.js";
import type { Changes } from "../../diff/file-pair.js";
import { algorithmNamed } from "../../diff/lines/algorithm-names.js";
import { absolutePath } from "../../paths/absolute.js";
import type { Pathspec } from "../../paths/pathspec.js";
import { colourMode } from "../../repository/config/colour-mode.js";
import type { Config } from "../../repository/config/config.js";
import { checkPorcelainDiffSettings } from "../../repository/config/startup-checks.js";
import type { Repository } from "../../repository/repository.js";
import { treeChanges, unstagedChanges } from "../../status/find-changes.js";
import { parseIgnoreLevel } from "../../status/submodule-settings.js";
import type { Workspace } from "../../workspace/workspace.js";
import { type Choices, plumbingChoices } from "./choices.js";
import { SUBMODULE_FORMATS } from "./content-options.js";
import type { Settings } from "./settings.js";

/* What `diff` adds to the plumbing. */

function configuredPrefix(
  config: Config,
  key: ByteString,
  usual: ByteString | undefined,
): ByteString | undefined {
  if (config.boolean("diff.noprefix")) return "";
  return config.boolean("diff.mnemonicprefix") ? undefined : (config.string(key) ?? usual);
}

function configuredRenames(config: Config): Choices["finds"] {
  const isOn = config.raw("diff.renames") === undefined || config.maybeBoolean("diff.renames");
  // The only words that pass the check of the config are "copy" and "copies".
  return isOn === undefined ? "copies" : isOn ? "renames" : undefined;
}

function configuredSubmoduleFormat({ config, context }: Repository): Choices["submoduleFormat"] {
  const value = config.string("diff.submodule");
  const format = SUBMODULE_FORMATS.find((each) => each === value);
  if (format !== value) context.warn(`Unknown value for 'diff.submodule' config variable: '${value}'`);
  return format;
}

/** The choices before any option. */
export function porcelainChoices(repository: Repository): Choices {
  checkPorcelainDiffSettings(repository);
  const { config, baseDirectory } = repository;
  const plumbing = plumbingChoices(repository);
  const [algorithm, orderFile] = [config.string("diff.algorithm"), config.path("diff.orderfile")];
  return {
    ...plumbing,
    isPorcelain: true,
    lines: {
      ...plumbing.lines,
      ...(algorithm && algorithmNamed(algorithm)),
      context: config.integer("diff.context") ?? plumbing.lines.context,
      interHunkContext: config.integer("diff.interhunkcontext") ?? 0,
    },
    stat: {
      nameWidth: config.integer("diff.statnamewidth") ?? 0,
      graphWidth: config.integer("diff.statgraphwidth") ?? 0,
      count: 0,
    },
    oldPrefix: configuredPrefix(config, "diff.srcprefix", plumbing.oldPrefix),
    newPrefix: configuredPrefix(config, "diff.dstprefix", plumbing.newPrefix),
    colour: colourMode(config, "diff"),
    finds: configuredRenames(config),
    relative: config.boolean("diff.relative"),
    orderFile: orderFile && absolutePath(baseDirectory, orderFile),
    textconv: true,
    allowsExternal: true,
    defaultExternal: config.string("diff.external"),
    defaultWordRegex: config.string("diff.wordregex"),
    submoduleFormat: configuredSubmoduleFormat(repository),
    ignoreSubmodulesByDefault: parseIgnoreLevel(config.string("diff.ignoresubmodules") ?? "untracked"),
    listsTouched: config.boolean("diff.autorefreshindex") === false,
  };
}

/** The changes since the index or a tree, without the files that were only touched. No tree means the empty one. */
export async function porcelainChanges(
  workspace: Workspace,
  old: "index" | { tree: ObjectId | undefined },
  pathspec: Pathspec,
  settings: Settings,
): Promise<Changes> {
  const { dropsTouched, isOneChangeEnough } = settings;
  const changes = await (old === "index"
    ? unstagedChanges(workspace, pathspec, settings)
    : treeChanges(workspace, old.tree, pathspec, settings));
  if (workspace.standIn)
    return (await import("../as-git/diff-checks.js")).checkedChanges(workspace, changes, settings);
  if (!dropsTouched || settings.cached || changes.pairs.length === 0) return changes;
  const { firstRealChange, realChanges } = await import("../../diff/drop-touched.js");
  return {
    ...changes,
    pairs: await (isOneChangeEnough ? firstRealChange : realChanges)(workspace, changes.pairs),
  };
}
