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
import type { TreeOptions } from "../../status/tree-changes.js";
import type { Workspace } from "../../workspace/workspace.js";
import { SUBMODULE_FORMATS } from "./content-options.js";
import type { MergeBaseSetting } from "./merge-base-option.js";
import { combineConflictsInPatch, defaultSettings, type Settings } from "./settings.js";

/* What `diff` adds to the plumbing. Git calls its commands for people "porcelain". */

export interface PorcelainSettings extends Settings, TreeOptions, MergeBaseSetting {
  /** `diff.autoRefreshIndex=false` */
  listsTouched?: boolean;
}

/* No option can give these. They hold a place until the whole command line is known. */
export const PREFIX_TO_COME = "\0";
export const TERMINAL_WIDTH = -1;

function configuredPrefix(config: Config, key: ByteString, usual: ByteString): ByteString {
  if (config.boolean("diff.noprefix")) return "";
  return config.boolean("diff.mnemonicprefix") ? PREFIX_TO_COME : (config.string(key) ?? usual);
}

function configuredRenames(config: Config): Settings["finds"] {
  const isOn = config.raw("diff.renames") === undefined || config.maybeBoolean("diff.renames");
  // The only words that pass the check of the config are "copy" and "copies".
  return isOn === undefined ? "copies" : isOn ? "renames" : undefined;
}

function configuredSubmoduleFormat({ config, context }: Repository): Settings["submoduleFormat"] {
  const value = config.string("diff.submodule");
  const format = SUBMODULE_FORMATS.find((each) => each === value);
  if (format !== value) context.warn(`Unknown value for 'diff.submodule' config variable: '${value}'`);
  return format;
}

/** The settings before any option. */
export function porcelainSettings(repository: Repository): PorcelainSettings {
  checkPorcelainDiffSettings(repository);
  const { config, baseDirectory } = repository;
  const plumbing = defaultSettings(repository);
  const [algorithm, orderFile] = [config.string("diff.algorithm"), config.path("diff.orderfile")];
  return {
    ...plumbing,
    lines: {
      ...plumbing.lines,
      ...(algorithm && algorithmNamed(algorithm)),
      context: config.integer("diff.context") ?? plumbing.lines.context,
      interHunkContext: config.integer("diff.interhunkcontext") ?? 0,
    },
    stat: {
      width: TERMINAL_WIDTH,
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

/** Only the exit code is wanted, and no later step can take a change away. */
function isOneChangeEnough(settings: Settings): boolean {
  const { quiet, filter, within, start, countedText, linePattern, wantedObjects, lines } = settings;
  const selects = filter || within || start || countedText || linePattern || wantedObjects;
  return quiet === true && !selects && lines.whitespace === "exact" && lines.ignoredLines.length === 0;
}

/** Most runs have no new file, and need not load the search. */
function mayHaveRenames({ pairs }: Changes, { breakScores, includesUnchanged, reverse }: Settings): boolean {
  if (breakScores !== undefined || includesUnchanged) return true;
  return pairs.some(({ before, after }) => (reverse ? after : before).mode === 0);
}

/** The changes since the index or a tree, without the files that were only touched. No tree means the empty one. */
export async function porcelainChanges(
  workspace: Workspace,
  old: "index" | { tree: ObjectId | undefined },
  pathspec: Pathspec,
  settings: PorcelainSettings,
): Promise<Changes> {
  const isOneEnough = isOneChangeEnough(settings);
  if (isOneEnough) Object.assign(settings, { finds: undefined, includesUnchanged: false });
  const dropsTouched = !settings.listsTouched || settings.verify !== undefined;
  // The scan drops touched files fastest, but takes them for fresh. Git refreshes only afterwards: until then
  // it shows no object name for a stale file, and takes none for the source of a copy.
  const showsStaleness = settings.includesUnchanged || (old !== "index" && settings.formats.has("raw"));
  settings.refreshes = dropsTouched && !showsStaleness;
  if (old === "index") combineConflictsInPatch(settings);
  const changes = await (old === "index"
    ? unstagedChanges(workspace, pathspec, settings)
    : treeChanges(workspace, old.tree, pathspec, settings));
  if (!mayHaveRenames(changes, settings)) settings.finds = undefined;
  if (!dropsTouched || settings.cached || changes.pairs.length === 0) return changes;
  const { firstRealChange, realChanges } = await import("../../diff/drop-touched.js");
  return { ...changes, pairs: await (isOneEnough ? firstRealChange : realChanges)(workspace, changes.pairs) };
}
