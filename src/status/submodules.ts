import type { ByteString } from "../base/bytes.js";
import { isStrict, type Strictness } from "../base/could-not-look.js";
import type { SubmoduleDirt } from "../diff/file-pair.js";
import { Pathspec } from "../paths/pathspec.js";
import { canEnter, hasBrokenHead, openNested, requireKnownHead } from "../repository/nested.js";
import type { Workspace } from "../workspace/workspace.js";
import { type Status, submoduleStateOf } from "./status-facts.js";
import type { StatusRequest, UntrackedMode } from "./status-settings.js";
import { type IgnoreSubmodules, SubmoduleSettings } from "./submodule-settings.js";

export interface SubmoduleOptions extends Strictness {
  /** Overrides each submodule's own setting. */
  readonly ignoreSubmodules?: IgnoreSubmodules;
  /** For those that have no setting. */
  readonly ignoreSubmodulesByDefault?: IgnoreSubmodules;
  /** As the caller gave it to `status`. */
  readonly untracked?: UntrackedMode;
}

type StatusFinder = (workspace: Workspace, pathspec: Pathspec, request: StatusRequest) => Promise<Status>;

/** A submodule of the submodule that holds nothing but untracked files passes that on, and is no modification. */
function dirtIn({ changes, untracked }: Status): SubmoduleDirt | undefined {
  const dirt = { modified: false, untracked: untracked.length > 0 };
  for (const change of changes) {
    const inner = submoduleStateOf(change);
    dirt.untracked ||= inner?.untracked === true;
    dirt.modified ||=
      !inner?.untracked || inner.commit || inner.modified || !!(change.staged ?? change.conflict);
  }
  return dirt.modified || dirt.untracked ? dirt : undefined;
}

/** Looks inside the submodules of one workspace. */
export class Submodules {
  private settings: SubmoduleSettings | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: SubmoduleOptions,
    private readonly findStatus: StatusFinder,
  ) {}

  ignoredIn(path: ByteString): IgnoreSubmodules {
    const { ignoreSubmodules, ignoreSubmodulesByDefault = "untracked" } = this.options;
    if (ignoreSubmodules !== undefined) return ignoreSubmodules;
    this.settings ??= new SubmoduleSettings(this.workspace, this.options);
    return this.settings.ignoreLevel(path) ?? ignoreSubmodulesByDefault;
  }

  isIgnored(path: ByteString): boolean {
    return this.ignoredIn(path) === "all";
  }

  /** Undefined if it is clean, as far as its changes are not ignored, or is not checked out. */
  async dirtOf(path: ByteString): Promise<SubmoduleDirt | undefined> {
    const { workspace } = this;
    const ignored = this.ignoredIn(path);
    if (ignored === "all" || !canEnter(workspace.repository, path, this.options)) return undefined;
    if (ignored === "dirty") {
      if (isStrict(this.options)) requireKnownHead(workspace.repository, path);
      return undefined;
    }
    const repository = openNested(workspace.repository, path);
    if (repository === undefined) return undefined;
    if (hasBrokenHead(repository)) return { modified: true, untracked: false };
    const request = this.requestFor(ignored);
    return dirtIn(
      await workspace.inside(repository, (inner) => this.findStatus(inner, new Pathspec([]), request)),
    );
  }

  /**
   * Git runs a plain `git status` in a submodule, so the config there has the last word. In a strict check, the
   * caller's options have it, as they do at the top.
   */
  private requestFor(ignored: IgnoreSubmodules): StatusRequest {
    const { verify, ignoreSubmodules, untracked } = this.options;
    const request: StatusRequest = isStrict(this.options) ? { verify, isStrict: true, ignoreSubmodules } : {};
    if (ignored === "untracked") request.untracked = "no";
    else if (request.isStrict && untracked !== undefined) request.untracked = "normal";
    return { ...request, renames: false };
  }
}
