import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import type { SubmoduleDirt } from "../diff/file-pair.js";
import { Pathspec } from "../paths/pathspec.js";
import { hasBrokenHead, openNested } from "../repository/nested.js";
import { CLEAN } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { walkedTreeOf } from "../workspace/walk-setup.js";
import { Workspace } from "../workspace/workspace.js";
import { holdsUntracked } from "../worktree/untracked.js";
import { configuredUntrackedMode, defaultIgnoreLevel } from "./status-settings.js";
import { type IgnoreSubmodules, SubmoduleSettings } from "./submodule-settings.js";
import { compareWithHead } from "./tree-comparison.js";

export interface SubmoduleOptions {
  /** Overrides each submodule's own setting. */
  readonly ignore?: IgnoreSubmodules;
  /** For those that have no setting. */
  readonly ignoreByDefault?: IgnoreSubmodules;
  readonly verify?: "verify" | "all";
  /** As for a scan. */
  readonly suspects?: number;
}

/** Looks inside the submodules of one workspace. */
export class Submodules {
  private settings: SubmoduleSettings | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: SubmoduleOptions = {},
  ) {}

  ignoredIn(path: ByteString): IgnoreSubmodules {
    const { ignore, ignoreByDefault = "untracked" } = this.options;
    if (ignore !== undefined) return ignore;
    this.settings ??= new SubmoduleSettings(this.workspace);
    return this.settings.ignoreLevel(path) ?? ignoreByDefault;
  }

  isIgnored(path: ByteString): boolean {
    return this.ignoredIn(path) === "all";
  }

  /** Undefined if it is clean, as far as `ignored` lets that be seen, or is not checked out. */
  async dirtOf(path: ByteString, ignored: IgnoreSubmodules): Promise<SubmoduleDirt | undefined> {
    const repository =
      ignored === "dirty" || ignored === "all" ? undefined : openNested(this.workspace.repository, path);
    if (repository === undefined) return undefined;
    if (hasBrokenHead(repository)) return { modified: true, untracked: false };
    const dirt = await new Workspace(repository, this.workspace).use((inner) =>
      statusOf(inner, ignored === "none", this.options),
    );
    return dirt.modified || dirt.untracked ? dirt : undefined;
  }
}

/** What `git status` would find, without writing the index. */
async function statusOf(
  workspace: Workspace,
  mindsUntracked: boolean,
  { verify, suspects }: SubmoduleOptions,
): Promise<SubmoduleDirt> {
  const { config } = workspace.repository;
  const findsUntracked = mindsUntracked && configuredUntrackedMode(config) !== "no";
  const ignoreByDefault = defaultIgnoreLevel(config, "normal");
  const submodules = new Submodules(workspace, { ignoreByDefault, verify, suspects });
  let modified = (await compareWithHead(workspace, new Pathspec([]))).length > 0;
  const { entries } = workspace.index;
  let untracked = false;
  for (const { position, verdict } of await scanEntries(workspace, {
    depth: verify ?? "content",
    suspects,
    ignoresSubmodule: (path) => submodules.isIgnored(path),
  })) {
    const ignored = isGitlink(entries.mode(position))
      ? submodules.ignoredIn(entries.path(position))
      : undefined;
    if (ignored === "all") continue;
    modified ||= verdict !== CLEAN;
    const dirt =
      ignored && verdict === CLEAN
        ? await submodules.dirtOf(
            entries.path(position),
            ignored === "none" && !findsUntracked ? "untracked" : ignored,
          )
        : undefined;
    modified ||= dirt?.modified === true;
    untracked ||= dirt?.untracked === true;
  }
  untracked ||= findsUntracked && (await holdsUntracked(walkedTreeOf(workspace)));
  return { modified, untracked };
}
