import { couldNotLook } from "../base/could-not-look.js";
import { isGitlink } from "../base/modes.js";
import { absent, type FileSide, sideAt } from "../diff/file-pair.js";
import { CLEAN, type EntryStatus } from "../stat/ladder.js";
import { scanEntries } from "../stat/scan.js";
import { CLOSE_LOOK } from "../stat/stat-match.js";
import { workTreeMode } from "../stat/work-tree-mode.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import type { SubmoduleOptions, Submodules } from "./submodules.js";

export interface WorkTreeOptions extends SubmoduleOptions {
  /** Stale entries are read as a refresh would read them, and with a close look. */
  refreshes?: boolean;
  /** Look into a submodule's work tree even when its commit already shows a change. */
  alwaysFindsDirt?: boolean;
}

/** The work tree's side of a comparison, with the index or with a tree. */
export class WorkTreeSides {
  constructor(
    private readonly workspace: Workspace,
    private readonly options: WorkTreeOptions,
    readonly submodules: Submodules,
  ) {}

  scan(selection: Selection | undefined): Promise<EntryStatus[]> {
    const { verify, refreshes } = this.options;
    return scanEntries(this.workspace, {
      depth: verify ?? (refreshes ? "content" : "stat"),
      selection,
      closeLook: refreshes ? CLOSE_LOOK : 0,
      comparesUnmerged: true,
      ignoresSubmodule: (path) => this.submodules.isIgnored(path),
    });
  }

  /** True for a file that could not be looked at, where that is no failure. */
  isPassedOver({ verdict }: EntryStatus): boolean {
    if (verdict.kind === "inaccessible") couldNotLook(this.workspace.context, verdict.failure, this.options);
    return verdict.kind === "inaccessible";
  }

  /** It has the entry's object name if the file is clean, and else none. */
  async sideOf(entryStatus: EntryStatus): Promise<FileSide> {
    const { submodules, workspace } = this;
    const entry = sideAt(workspace.index.entries, entryStatus.position);
    const { path } = entry;
    const mode = workTreeMode(workspace, entryStatus);
    if (mode === 0) return absent(path);
    if (isGitlink(entry.mode) && submodules.isIgnored(path)) return entry;
    const isClean = entryStatus.verdict === CLEAN;
    const looksInside = isGitlink(entry.mode) && isGitlink(mode) && (isClean || this.options.alwaysFindsDirt);
    const dirt = looksInside ? await submodules.dirtOf(path) : undefined;
    return isClean ? { ...entry, dirt } : { path, mode, oid: undefined, dirt };
  }
}
