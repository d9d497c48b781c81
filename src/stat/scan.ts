import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import { expectHashing } from "../hashing/bulk-hash.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { CHECKED, MONITORED } from "../index-state/index-state.js";
import { consultMonitor, marksOfUnflagged } from "../index-state/monitor-marks.js";
import { nestedHead } from "../repository/nested.js";
import type { Scanned } from "../workspace/cache.js";
import { type Selection, selectedPositions, withoutMonitored } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { type LstatResults, lstatEntries, statBitsAt } from "./bulk-lstat.js";
import { type ContentStatus, checkContents } from "./content-check.js";
import { CLEAN, DELETED, type Depth, type EntryStatus, type Verdict, verdictOf } from "./ladder.js";
import { EVERY_BIT, FLAGGED, LINKED, RECENT, type StatBits, UNSEEN, ZERO_SIZE } from "./stat-bits.js";
import {
  CLOSE_LOOK,
  closeLookFields,
  comparedFields,
  EntryAt,
  holdsForAnyEntry,
  matchStat,
  NANOSECONDS,
  type StatMatch,
} from "./stat-match.js";

/** Hashing so many takes about a millisecond. */
const FEW_BYTES = 512 << 10;

export interface ScanOptions {
  readonly depth: Depth;
  readonly selection?: Selection;
  /**
   * An assume-unchanged entry is passed unseen ("trust", the default), or found if its file is gone ("locate"),
   * or compared like any other and without the monitor's help ("compare").
   * With "distrust", it is compared, and so is a skip-worktree entry whose file is there.
   */
  readonly assumed?: "trust" | "locate" | "compare" | "distrust";
  /** Conflict stages are compared with the file too; otherwise only its presence and mode are found. */
  readonly comparesUnmerged?: boolean;
  /** Further reasons to read a file, such as `NANOSECONDS`. From the depth "verify" on, `CLOSE_LOOK`. */
  readonly closeLook?: number;
  /** Such a submodule counts as being at its entry's commit, and none of its refs is read. */
  readonly ignoresSubmodule?: (path: ByteString) => boolean;
  /** Hears of the entries whose content was read and matched. With it, entries that were read have their `file`. */
  readonly onMatch?: (entryStatus: EntryStatus) => void;
  /** Entries found clean get the monitor's mark, for a write to keep. */
  readonly vouches?: boolean;
}

/** A submodule that is not checked out has not changed. */
function verdictOnCommit(workspace: Workspace, path: string, oid: string): Verdict {
  return (nestedHead(workspace.repository, path) ?? oid) === oid ? CLEAN : { kind: "modified", by: "commit" };
}

class Scan {
  readonly statuses: EntryStatus[] = [];
  /** The ranks of the `lstat` results that wait for their content. */
  readonly toRead: number[] = [];
  readonly skipFlags: number;
  readonly wantedBits: number;
  private readonly closeLook: number;
  /** The last stat match that called for reading, whatever its entry holds. After a copy or a checkout, most are alike. */
  private readAlways: StatMatch | undefined;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: ScanOptions,
  ) {
    const { depth, assumed = "trust" } = options;
    const { statSettings } = workspace;
    this.skipFlags =
      depth === "all" || assumed === "distrust"
        ? 0
        : SKIP_WORKTREE | (assumed === "trust" ? ASSUME_UNCHANGED : 0);
    this.closeLook = depth === "verify" || depth === "all" ? CLOSE_LOOK : (options.closeLook ?? 0);
    const fields = comparedFields(statSettings) | closeLookFields(statSettings, this.closeLook);
    this.wantedBits =
      depth === "all"
        ? EVERY_BIT
        : fields | RECENT | ZERO_SIZE | FLAGGED | UNSEEN | (workspace.cache ? LINKED : 0);
  }

  examine(lstats: LstatResults, rank: number): void {
    const position = lstats.positions[rank];
    const { entries, marks } = this.workspace.index;
    if (lstats.statBits[rank] === this.readAlways?.statBits && !(marks[position] & CHECKED)) {
      this.queue(rank, this.readAlways);
      return;
    }
    const flags = entries.flags(position);
    if (flags & this.skipFlags) return;
    const seen = statBitsAt(this.workspace, lstats, rank);
    if (typeof seen === "number") this.compare(position, seen, rank);
    // Being absent is what skip-worktree is for.
    else if (!(flags & SKIP_WORKTREE && seen === DELETED)) this.statuses.push({ position, verdict: seen });
  }

  conclude(position: number, statBits: StatBits, contentStatus: ContentStatus): void {
    const { index } = this.workspace;
    const { onMatch } = this.options;
    const isMatch = contentStatus.verdict === CLEAN && index.entries.stage(position) === 0;
    if (!isMatch || this.isStaleForStandIn(position, statBits))
      this.statuses.push(this.entryStatusOf(position, statBits, contentStatus));
    else {
      onMatch?.(this.entryStatusOf(position, statBits, contentStatus));
      index.marks[position] |= CHECKED;
    }
  }

  /** To be called last. Without a status or a flag, a selected entry has been compared with its file and is clean. */
  vouch(selection: Selection | undefined): void {
    const { index } = this.workspace;
    const found = new Set(this.statuses.map(({ position }) => position));
    for (const position of selectedPositions(index.entries, selection)) {
      const isVouchedFor = (index.marks[position] & MONITORED) !== 0;
      if (isVouchedFor !== found.has(position) || index.entries.flags(position) !== 0) continue;
      index.marks[position] ^= MONITORED;
      index.changed = true;
    }
  }

  /** Git would record new stat data for such an entry, so a stand-in must hear of it, from the cache too. */
  private isStaleForStandIn(position: number, statBits: StatBits): boolean {
    if (this.workspace.standIn === undefined) return false;
    const { differences, smudged } = this.matchStat(position, statBits);
    return differences !== 0 || smudged;
  }

  private entryStatusOf(position: number, statBits: StatBits, contentStatus: ContentStatus): EntryStatus {
    return { position, statMatch: this.matchStat(position, statBits), ...contentStatus };
  }

  private queue(rank: number, { racy }: StatMatch): void {
    if (racy) this.workspace.counters.racy++;
    this.toRead.push(rank);
  }

  private matchStat(position: number, statBits: StatBits): StatMatch {
    return matchStat(this.workspace, new EntryAt(this.workspace.index, position), statBits, this.closeLook);
  }

  private compare(position: number, statBits: StatBits, rank: number): void {
    const { workspace, options } = this;
    const { entries } = workspace.index;
    const statMatch = this.matchStat(position, statBits);
    const isUnmerged = entries.stage(position) > 0;
    const locatesOnly =
      (isUnmerged && !options.comparesUnmerged) ||
      (statMatch.flags & ASSUME_UNCHANGED && options.assumed === "locate" && options.depth !== "all");
    const step = verdictOf(statMatch, locatesOnly ? "presence" : options.depth);
    if (step === "read-content") {
      this.queue(rank, statMatch);
      if (holdsForAnyEntry(statMatch) && !(workspace.index.marks[position] & CHECKED))
        this.readAlways = statMatch;
    } else if (step === "read-commit") {
      const path = entries.path(position);
      const verdict = options.ignoresSubmodule?.(path)
        ? CLEAN
        : verdictOnCommit(workspace, path, entries.oid(position));
      this.statuses.push({ position, statMatch, verdict });
    } else if (step !== CLEAN || isUnmerged) this.statuses.push({ position, statMatch, verdict: step });
  }
}

/** Compares entries with their files. Returns, in order, a status for each change, submodule and conflict stage. */
export async function scanEntries(workspace: Workspace, options: ScanOptions): Promise<EntryStatus[]> {
  const { standIn, index } = workspace;
  if (standIn === undefined) return scanThroughCache(workspace, options);
  const statuses = await scanThroughCache(workspace, {
    ...options,
    // Git reads the HEAD of an ignored submodule too, and may fail there.
    ignoresSubmodule: undefined,
    // Some builds of git compare nanoseconds, but none reads a file for its recent ctime.
    closeLook: (options.closeLook ?? 0) & NANOSECONDS,
  });
  standIn.checkScan(statuses);
  return statuses.filter(
    ({ position, verdict, contentRead }) =>
      verdict !== CLEAN || !contentRead || index.entries.stage(position) > 0,
  );
}

async function scanThroughCache(workspace: Workspace, options: ScanOptions): Promise<EntryStatus[]> {
  const { cache, standIn } = workspace;
  const { depth, assumed, comparesUnmerged, closeLook, onMatch } = options;
  if (cache === undefined || assumed === "compare" || onMatch) return scanAnew(workspace, options);
  const kind = [depth, assumed, comparesUnmerged, closeLook, standIn !== undefined].join();
  return cache.statuses<EntryStatus>(kind, options.selection, (selection, keep) =>
    scanAnew(workspace, { ...options, selection }, keep),
  );
}

/** A submodule, or a file with another link, can change with no event at its path. A failure is worth a new try. */
function uncacheableOf(
  entries: EntryTable,
  statuses: readonly EntryStatus[],
  { positions, statBits }: LstatResults,
): number[] {
  const isUncacheable = ({ position, verdict, statMatch }: EntryStatus): boolean =>
    isGitlink(entries.mode(position)) ||
    verdict.kind === "inaccessible" ||
    // A newer index may end the doubt, with no change to the entry or its file.
    (verdict.kind === "stale" && Boolean(statMatch?.closeLookBits)) ||
    (verdict.kind === "modified" && verdict.by === "unreadable");
  return [
    ...positions.filter((_, rank) => statBits[rank] & LINKED),
    ...statuses.filter(isUncacheable).map(({ position }) => position),
  ];
}

function isMuchToRead(entries: EntryTable, { positions }: LstatResults, ranks: readonly number[]): boolean {
  return ranks.reduce((bytes, rank) => bytes + entries.cachedSize(positions[rank]), 0) > FEW_BYTES;
}

async function scanAnew(
  workspace: Workspace,
  options: ScanOptions,
  keep?: (scanned: Scanned<EntryStatus>) => void,
): Promise<EntryStatus[]> {
  const { index, context } = workspace;
  let { selection } = options;
  if (options.depth === "all") index.verifyChecksum();
  else if (index.monitor?.token !== undefined && options.assumed !== "compare") {
    await consultMonitor(workspace.repository, index);
    const trustsFlags = (options.assumed ?? "trust") === "trust";
    selection = withoutMonitored(
      selection,
      trustsFlags ? index.marks : marksOfUnflagged(index, workspace.native),
    );
  }
  const scan = new Scan(workspace, options);
  const lstats = await lstatEntries(workspace, {
    selection,
    wantedBits: scan.wantedBits,
    skipFlags: scan.skipFlags,
  });
  const { positions, statBits } = lstats;
  for (let rank = 0; rank < positions.length; rank++) {
    scan.examine(lstats, rank);
    if (rank % 256 !== 255) continue;
    expectHashing(workspace, scan.toRead.length);
    if (context.pacer.due()) await context.pacer.pause();
  }
  if (workspace.standIn && isMuchToRead(index.entries, lstats, scan.toRead)) {
    // A scan that has failed at a filter leaves that file first in line, and no later scan gets past it.
    if (workspace.converter.plan(index.entries.path(positions[scan.toRead[0]]))?.runsFilter)
      workspace.standIn.handOver("it runs a program");
    workspace.standIn.beforeLongWork();
  }
  const unread = keep && new Set(scan.toRead.map((rank) => positions[rank]));
  try {
    if (scan.toRead.length > 0) {
      await checkContents(workspace, lstats, scan.toRead, options.onMatch !== undefined, (rank, status) => {
        scan.conclude(positions[rank], statBits[rank], status);
        unread?.delete(positions[rank]);
      });
      scan.statuses.sort((left, right) => left.position - right.position);
    }
  } finally {
    // After a failure too. The server gives up at a file with a filter, and must not scan everything again to meet it.
    keep?.({
      statuses: scan.statuses,
      uncacheable: [...uncacheableOf(index.entries, scan.statuses, lstats), ...(unread ?? [])],
    });
  }
  if (options.vouches && index.monitor !== undefined) scan.vouch(selection);
  return scan.statuses;
}
