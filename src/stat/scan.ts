import type { ByteString } from "../base/bytes.js";
import { isGitlink } from "../base/modes.js";
import { expectHashing } from "../hashing/bulk-hash.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../index-format/entry.js";
import type { EntryTable } from "../index-format/entry-table.js";
import { CHECKED, MONITORED } from "../index-state/index-state.js";
import { consultMonitor, marksOfUnflagged } from "../index-state/monitor-marks.js";
import { nestedHead } from "../repository/nested.js";
import { type Selection, selectedPositions, withoutMonitored } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { completeObservation, type Observations, observeEntries } from "./bulk-lstat.js";
import { checkContents, type Reading } from "./content-check.js";
import {
  CLOSE_LOOK,
  comparedFields,
  EntryAt,
  type Evidence,
  holdsForAnyEntry,
  suspectFields,
  weigh,
} from "./evidence.js";
import { CLEAN, climb, DELETED, type Depth, type Finding, type Verdict } from "./ladder.js";
import { EVERY_BIT, FLAGGED, LINKED, type Observation, RECENT, UNSEEN, ZERO_SIZE } from "./observation.js";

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
  readonly suspects?: number;
  /** Such a submodule counts as being at its entry's commit, and none of its refs is read. */
  readonly ignoresSubmodule?: (path: ByteString) => boolean;
  /** Hears of the entries whose content was read and matched. With it, findings that were read have their `file`. */
  readonly onMatch?: (finding: Finding) => void;
  /** Entries found clean get the monitor's mark, for a write to keep. */
  readonly vouches?: boolean;
}

/** A submodule that is not checked out has not changed. */
function verdictOnCommit(workspace: Workspace, path: string, oid: string): Verdict {
  return (nestedHead(workspace.repository, path) ?? oid) === oid ? CLEAN : { kind: "modified", by: "commit" };
}

class Scan {
  readonly findings: Finding[] = [];
  /** The ranks of the observations that wait for their content. */
  readonly toRead: number[] = [];
  readonly skipFlags: number;
  readonly doubts: number;
  private readonly suspects: number;
  /** The last evidence that called for reading, whatever its entry holds. After a copy or a checkout, most are alike. */
  private readAlways: Evidence | undefined;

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
    this.suspects = depth === "verify" || depth === "all" ? CLOSE_LOOK : (options.suspects ?? 0);
    const fields = comparedFields(statSettings) | suspectFields(statSettings, this.suspects);
    this.doubts =
      depth === "all"
        ? EVERY_BIT
        : fields | RECENT | ZERO_SIZE | FLAGGED | UNSEEN | (workspace.cache ? LINKED : 0);
  }

  examine(observed: Observations, rank: number): void {
    const position = observed.positions[rank];
    const { entries, marks } = this.workspace.index;
    if (observed.words[rank] === this.readAlways?.observation && !(marks[position] & CHECKED)) {
      this.queue(rank, this.readAlways);
      return;
    }
    const flags = entries.flags(position);
    if (flags & this.skipFlags) return;
    const seen = completeObservation(this.workspace, observed, rank);
    if (typeof seen === "number") this.compare(position, seen, rank);
    // Being absent is what skip-worktree is for.
    else if (!(flags & SKIP_WORKTREE && seen === DELETED)) this.findings.push({ position, verdict: seen });
  }

  conclude(position: number, observation: Observation, reading: Reading): void {
    const { index } = this.workspace;
    const { onMatch } = this.options;
    const isMatch = reading.verdict === CLEAN && index.entries.stage(position) === 0;
    if (!isMatch) this.findings.push(this.findingOf(position, observation, reading));
    else {
      onMatch?.(this.findingOf(position, observation, reading));
      index.marks[position] |= CHECKED;
    }
  }

  /** To be called last. Without a finding or a flag, a selected entry has been compared with its file and is clean. */
  vouch(selection: Selection | undefined): void {
    const { index } = this.workspace;
    const found = new Set(this.findings.map(({ position }) => position));
    for (const position of selectedPositions(index.entries, selection)) {
      const isVouchedFor = (index.marks[position] & MONITORED) !== 0;
      if (isVouchedFor !== found.has(position) || index.entries.flags(position) !== 0) continue;
      index.marks[position] ^= MONITORED;
      index.changed = true;
    }
  }

  private findingOf(position: number, observation: Observation, reading: Reading): Finding {
    return { position, evidence: this.weigh(position, observation), ...reading };
  }

  private queue(rank: number, { racy }: Evidence): void {
    if (racy) this.workspace.counters.racy++;
    this.toRead.push(rank);
  }

  private weigh(position: number, observation: Observation): Evidence {
    return weigh(this.workspace, new EntryAt(this.workspace.index, position), observation, this.suspects);
  }

  private compare(position: number, observation: Observation, rank: number): void {
    const { workspace, options } = this;
    const { entries } = workspace.index;
    const evidence = this.weigh(position, observation);
    const isUnmerged = entries.stage(position) > 0;
    const locatesOnly =
      (isUnmerged && !options.comparesUnmerged) ||
      (evidence.flags & ASSUME_UNCHANGED && options.assumed === "locate" && options.depth !== "all");
    const step = climb(evidence, locatesOnly ? "presence" : options.depth);
    if (step === "read-content") {
      this.queue(rank, evidence);
      if (holdsForAnyEntry(evidence) && !(workspace.index.marks[position] & CHECKED))
        this.readAlways = evidence;
    } else if (step === "read-commit") {
      const path = entries.path(position);
      const verdict = options.ignoresSubmodule?.(path)
        ? CLEAN
        : verdictOnCommit(workspace, path, entries.oid(position));
      this.findings.push({ position, evidence, verdict });
    } else if (step !== CLEAN || isUnmerged) this.findings.push({ position, evidence, verdict: step });
  }
}

/** Compares entries with their files. Returns, in order, a finding for each change, submodule and conflict stage. */
export async function scanEntries(workspace: Workspace, options: ScanOptions): Promise<Finding[]> {
  const { cache } = workspace;
  const { depth, assumed, comparesUnmerged, suspects, onMatch } = options;
  if (cache === undefined || depth === "all" || assumed === "compare" || onMatch)
    return (await scanAnew(workspace, options)).findings;
  const kind = [depth, assumed, comparesUnmerged, suspects].join();
  return cache.findings(kind, options.selection, async (selection) => {
    const { findings, observed } = await scanAnew(workspace, { ...options, selection });
    return { findings, uncacheable: uncacheableOf(workspace.index.entries, findings, observed) };
  });
}

/** A submodule, or a file with another link, can change with no event at its path. A failure is worth a new try. */
function uncacheableOf(
  entries: EntryTable,
  findings: readonly Finding[],
  { positions, words }: Observations,
): number[] {
  const isUncacheable = ({ position, verdict }: Finding): boolean =>
    isGitlink(entries.mode(position)) ||
    verdict.kind === "inaccessible" ||
    (verdict.kind === "modified" && verdict.by === "unreadable");
  return [
    ...positions.filter((_, rank) => words[rank] & LINKED),
    ...findings.filter(isUncacheable).map(({ position }) => position),
  ];
}

async function scanAnew(
  workspace: Workspace,
  options: ScanOptions,
): Promise<{ findings: Finding[]; observed: Observations }> {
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
  const observed = await observeEntries(workspace, {
    selection,
    doubts: scan.doubts,
    skipFlags: scan.skipFlags,
  });
  const { positions, words } = observed;
  for (let rank = 0; rank < positions.length; rank++) {
    scan.examine(observed, rank);
    if (rank % 256 !== 255) continue;
    expectHashing(workspace, scan.toRead.length);
    if (context.pacer.due()) await context.pacer.pause();
  }
  if (scan.toRead.length > 0) {
    await checkContents(workspace, observed, scan.toRead, options.onMatch !== undefined, (rank, reading) =>
      scan.conclude(positions[rank], words[rank], reading),
    );
    scan.findings.sort((left, right) => left.position - right.position);
  }
  if (options.vouches && index.monitor !== undefined) scan.vouch(selection);
  return { findings: scan.findings, observed };
}
