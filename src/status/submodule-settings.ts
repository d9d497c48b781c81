import type { ByteString } from "../base/bytes.js";
import { couldNotLook, type Strictness } from "../base/could-not-look.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists, readFileIfExists } from "../base/files.js";
import { LARGEST_WHOLE_FILE } from "../base/whole-file.js";
import { revisionIfReadable } from "../objects/revision.js";
import { type Pathspec, parsePathspec } from "../paths/pathspec.js";
import { Config } from "../repository/config/config.js";
import { parseConfigText } from "../repository/config/syntax.js";
import type { Workspace } from "../workspace/workspace.js";

const FILE = ".gitmodules";

/** Which changes of a submodule do not count. Each level takes in the ones before. */
export const IGNORE_LEVELS = ["none", "untracked", "dirty", "all"] as const;
export type IgnoreSubmodules = (typeof IGNORE_LEVELS)[number];

export function parseIgnoreLevel(value: ByteString): IgnoreSubmodules {
  const level = IGNORE_LEVELS.find((name) => name === value);
  if (level === undefined)
    throw new Failure("INVALID_ARGUMENT", `bad --ignore-submodules argument: ${value}`);
  return level;
}

/** From the work tree; if it is not there, from the index or else HEAD. */
function readModulesFile(workspace: Workspace, strictness: Strictness): Buffer | undefined {
  const { repository } = workspace;
  if (repository.workTree === undefined) return undefined;
  const path = `${repository.workTree}/${FILE}`;
  try {
    const stats = lstatIfExists(path);
    if (stats !== undefined) return stats.isDirectory() ? undefined : readFileIfExists(path);
  } catch (error) {
    if (!(error instanceof Failure && error.code === "IO_ERROR")) throw error;
    couldNotLook(repository.context, error, strictness);
    return undefined;
  }
  const indexed = workspace.indexedContent(FILE, LARGEST_WHOLE_FILE);
  if (indexed !== undefined) return indexed;
  const committed = revisionIfReadable(repository, workspace.objects, `HEAD:${FILE}`);
  return committed === undefined ? undefined : workspace.objects.readBlob(committed, LARGEST_WHOLE_FILE);
}

/** What `.gitmodules` and the config say of each submodule. */
export class SubmoduleSettings {
  private readonly modules: Config;
  private readonly names = new Map<ByteString, ByteString>();
  private activePaths: Pathspec | undefined;

  constructor(
    private readonly workspace: Workspace,
    strictness: Strictness = {},
  ) {
    const { entries } = workspace.index;
    const { start, end } = entries.rangeOfPath(FILE);
    // While the file is in conflict, nothing is known of any submodule.
    const isInConflict = start < end && entries.stage(start) > 0;
    const text = isInConflict ? "" : (readModulesFile(workspace, strictness)?.toString("latin1") ?? "");
    this.modules = new Config(parseConfigText(text, FILE), {});
    workspace.standIn?.checkModules(this.modules);
    for (const { key, value } of this.modules.entries) {
      const name = /^submodule\.(.+)\.path$/s.exec(key)?.[1];
      // A name becomes part of a path in the git directory.
      if (name !== undefined && value && !/(?:^|[/\\])\.\.(?:[/\\]|$)/.test(name))
        this.names.set(value, name);
    }
  }

  nameOf(path: ByteString): ByteString | undefined {
    return this.names.get(path);
  }

  ignoreLevel(path: ByteString): IgnoreSubmodules | undefined {
    const name = this.nameOf(path);
    if (name === undefined) return undefined;
    const key = `submodule.${name}.ignore`;
    const configured = this.workspace.repository.config.string(key);
    if (configured !== undefined) return parseIgnoreLevel(configured);
    const shared = this.modules.string(key);
    const level = IGNORE_LEVELS.find((each) => each === shared);
    if (shared !== level)
      this.workspace.context.warn(
        `Invalid parameter '${shared}' for config option 'submodule.${name}.ignore'`,
      );
    return level;
  }

  isActive(path: ByteString): boolean {
    const { config, workTree } = this.workspace.repository;
    const name = this.nameOf(path);
    if (name === undefined) return false;
    const active = config.boolean(`submodule.${name}.active`);
    if (active !== undefined) return active;
    if (config.raw("submodule.active") === undefined)
      return config.string(`submodule.${name}.url`) !== undefined;
    const location = { prefix: "", workTree, env: {}, whenEmpty: "everything" } as const;
    this.activePaths ??= parsePathspec(config.all("submodule.active"), location);
    return this.activePaths.matches(path, true);
  }
}
