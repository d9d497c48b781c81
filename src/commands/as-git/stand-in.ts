import type { ByteString } from "../../base/bytes.js";
import { lstatIfExists, readFileIfExists } from "../../base/files.js";
import { isGitlink } from "../../base/modes.js";
import { environmentSwitch } from "../../base/setting-values.js";
import { INTENT_TO_ADD } from "../../index-format/entry.js";
import { MTIME_AT, STAGE_SHIFT } from "../../index-format/entry-layout.js";
import type { EntryTable } from "../../index-format/entry-table.js";
import { findEntries, findFlagged } from "../../index-format/find-entries.js";
import { openNested } from "../../repository/nested.js";
import type { EntryStatus } from "../../stat/ladder.js";
import type { StandIn, Workspace } from "../../workspace/workspace.js";
import { handOver } from "./hand-over.js";
import { hasUnknownExtension, requireKnownModules } from "./known-settings.js";
import { requirePlainRepository } from "./repository-checks.js";
import { requirePlainObjectStore } from "./store-checks.js";

/* The checks on the index and the files, which the ordinary code calls as it comes to them. */

const WRITES_INDEX = "git would write the index";
const LARGEST_SEARCHED_FOR_CR = 1 << 20;
const CR = 0x0d;

/** A table is read anew whenever the index file's date changes. */
const factsByTable = new WeakMap<EntryTable, { hasConflicts: boolean; hasRacy: boolean }>();

function factsOf({ index: { entries, racyFrom }, native }: Workspace): {
  hasConflicts: boolean;
  hasRacy: boolean;
} {
  const facts = factsByTable.get(entries) ?? {
    hasConflicts: findFlagged(entries, 3 << STAGE_SHIFT, native).length > 0,
    hasRacy: findEntries(entries, { at: MTIME_AT, mask: 0xffffffff, least: racyFrom }, native).some(
      (position) => !isGitlink(entries.mode(position)),
    ),
  };
  factsByTable.set(entries, facts);
  return facts;
}

/** When git reads a file for a diff, it runs the file's filter, and warns of line endings that would not survive. */
function requireQuietConversion({ converter, workTree }: Workspace, path: ByteString): void {
  const conversion = converter.plan(path);
  if (conversion === undefined) return;
  const file = `${workTree}/${path}`;
  const stats = lstatIfExists(file);
  if (!stats?.isFile()) return;
  const isKept =
    conversion.keepsContentWithoutCarriageReturns(true) &&
    stats.size <= LARGEST_SEARCHED_FOR_CR &&
    !readFileIfExists(file)?.includes(CR);
  if (!isKept) handOver("git would convert a changed file");
}

/** Older gits cannot read the HEAD of a submodule in a newer format, or with another hash. */
function requireKnownFormat({ repository }: Workspace, path: ByteString): void {
  const inner = openNested(repository, path);
  if (inner !== undefined && (inner.hash.size !== repository.hash.size || hasUnknownExtension(inner.config)))
    handOver("a submodule has another format");
}

/** Stands in for one of git's commands in one repository. */
export class GitStandIn implements StandIn {
  constructor(
    private readonly command: string,
    readonly beforeLongWork: () => void,
    private readonly workspace: Workspace,
  ) {}

  readonly handOver = handOver;
  readonly checkModules = requireKnownModules;

  /** `status` takes the lock only if it may, and then writes whatever it has found out. */
  private get isWritingStatus(): boolean {
    const { env } = this.workspace.context;
    return this.command === "status" && environmentSwitch(env, "GIT_OPTIONAL_LOCKS") !== false;
  }

  /** Takes its place in the workspace, and checks the index. */
  begin(): void {
    const { workspace } = this;
    workspace.standIn = this;
    if (workspace.cache === undefined) handOver("the work tree cannot be watched");
    const { index, repository } = workspace;
    if (this.command !== "ls-files") requirePlainObjectStore(repository);
    // Git renews the date of a shared index whenever it reads it.
    if (index.split || index.sparse) handOver("the index is split or sparse");
    if (index.hasUnreadExtension) handOver("git may have a message about a section of the index");
    const { hasConflicts, hasRacy } = factsOf(workspace);
    if (hasConflicts && this.command !== "ls-files") handOver("the index has a conflict");
    if (!this.isWritingStatus) return;
    const { config } = repository;
    const wantsUntrackedCache = config.boolean("core.untrackedcache") ?? config.boolean("feature.manyfiles");
    if (hasRacy || index.changed || index.untrackedCache || wantsUntrackedCache) handOver(WRITES_INDEX);
  }

  /** Git looks into a submodule by running `git status` there. */
  enter(inner: Workspace): void {
    requirePlainRepository(inner.repository);
    const key = "extensions.worktreeconfig";
    if (inner.repository.config.raw(key) !== this.workspace.repository.config.raw(key))
      handOver(`a submodule differs in ${key}`);
    new GitStandIn("status", this.beforeLongWork, inner).begin();
  }

  checkScan(statuses: readonly EntryStatus[]): void {
    const { workspace, command } = this;
    const { entries } = workspace.index;
    // `diff` refreshes the index even if it is told to take no optional locks.
    const refreshes = command === "diff" || this.isWritingStatus;
    for (const { position, verdict, statMatch, contentRead } of statuses) {
      if (statMatch && isGitlink(statMatch.mode)) requireKnownFormat(workspace, entries.path(position));
      if (verdict.kind === "clean") {
        if (contentRead && refreshes) handOver(WRITES_INDEX);
      } else if (statMatch === undefined) {
        // `ls-files` alone follows a link that has taken the place of a folder.
        if (command === "ls-files" && lstatIfExists(`${workspace.workTree}/${entries.path(position)}`))
          handOver("git would look for a file behind a symbolic link");
      } else if (statMatch.closeLookBits !== 0 && !statMatch.racy) handOver("git may miss an edit");
      else if (command.startsWith("diff") || statMatch.flags & INTENT_TO_ADD)
        requireQuietConversion(workspace, entries.path(position));
    }
  }
}
