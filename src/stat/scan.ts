import { isGitlink } from "../base/modes.js";
import { expectHashing } from "../hashing/bulk-hash.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE } from "../index-format/entry.js";
import { MONITORED } from "../index-state/index-state.js";
import { consultMonitor } from "../index-state/monitor-marks.js";
import { nestedHead } from "../repository/nested.js";
import { type Selection, withoutMarked } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { lookAgain, observeEntries } from "./bulk-lstat.js";
import { checkContents } from "./content-check.js";
import {
  CLEAN,
  climb,
  comparedFields,
  DELETED,
  type Depth,
  differencesOf,
  type Finding,
  findingOf,
  isRacy,
  type Verdict,
} from "./ladder.js";
import { EVERY_BIT, FLAGGED, type Observation, RECENT, UNSEEN, ZERO_SIZE } from "./observation.js";

export interface ScanOptions {
  readonly depth: Depth;
  readonly selection?: Selection;
  /**
   * An assume-unchanged entry is passed unseen ("trust", the default), or found if its file is gone ("locate"),
   * or compared like any other and without the monitor's help ("compare").
   */
  readonly assumed?: "trust" | "locate" | "compare";
  /** Conflict stages are compared with the file too; otherwise only its presence and mode are found. */
  readonly comparesUnmerged?: boolean;
  /** Findings whose content was read get `freshStat`. */
  readonly wantsStat?: boolean;
}

/** A submodule that is not checked out has not changed. */
export function verdictOnCommit(workspace: Workspace, path: string, oid: string): Verdict {
  return (nestedHead(workspace.repository, path) ?? oid) === oid ? CLEAN : { kind: "modified", by: "commit" };
}

class Scan {
  readonly findings: Finding[] = [];
  /** The findings whose verdict waits for their content. */
  readonly toRead: Finding[] = [];
  readonly skipFlags: number;

  constructor(
    private readonly workspace: Workspace,
    private readonly options: ScanOptions,
  ) {
    const { depth, assumed = "trust" } = options;
    this.skipFlags = depth === "all" ? 0 : SKIP_WORKTREE | (assumed === "trust" ? ASSUME_UNCHANGED : 0);
  }

  examine(position: number, observation: Observation): void {
    const flags = this.workspace.index.entries.flags(position);
    if (flags & this.skipFlags) return;
    const seen = observation & UNSEEN ? lookAgain(this.workspace, position, observation) : observation;
    if (typeof seen === "number") this.compare(position, flags, seen);
    // Being absent is what skip-worktree is for.
    else if (!(flags & SKIP_WORKTREE && seen === DELETED))
      this.findings.push(findingOf(position, observation, seen));
  }

  private compare(position: number, flags: number, observation: Observation): void {
    const { workspace, options } = this;
    const { entries } = workspace.index;
    const mode = entries.mode(position);
    const differences = isGitlink(mode) ? 0 : differencesOf(workspace.statSettings, mode, observation);
    const smudged =
      !isGitlink(mode) &&
      (observation & ZERO_SIZE) !== 0 &&
      entries.oid(position) !== workspace.repository.hash.emptyBlobId;
    const isUnmerged = entries.stage(position) > 0;
    const locatesOnly =
      (isUnmerged && !options.comparesUnmerged) ||
      (flags & ASSUME_UNCHANGED && options.assumed === "locate" && options.depth !== "all");
    const evidence = { mode, flags, observation, differences, smudged };
    const step = climb(evidence, locatesOnly ? "presence" : options.depth);
    if (step === CLEAN && !isUnmerged) return;
    const finding = findingOf(position, observation, CLEAN, differences, smudged);
    this.findings.push(finding);
    if (step === "read-commit")
      finding.verdict = verdictOnCommit(workspace, entries.path(position), entries.oid(position));
    else if (step !== "read-content") finding.verdict = step;
    else {
      if (isRacy(evidence)) workspace.counters.racy++;
      this.toRead.push(finding);
    }
  }
}

/**
 * Compares entries with their files. Returns, in order, a finding for each that is not plainly clean:
 * those that changed, those that had to be read, submodules, and conflict stages.
 */
export async function scanEntries(workspace: Workspace, options: ScanOptions): Promise<Finding[]> {
  const { index, context } = workspace;
  let { selection } = options;
  if (options.depth === "all") index.verifyChecksum();
  else if (index.monitor?.token !== undefined && options.assumed !== "compare") {
    await consultMonitor(workspace.repository, index);
    selection = withoutMarked(selection, index.marks, MONITORED);
  }
  const scan = new Scan(workspace, options);
  const doubts =
    options.depth === "all"
      ? EVERY_BIT
      : comparedFields(workspace.statSettings) | RECENT | ZERO_SIZE | FLAGGED | UNSEEN;
  const { positions, words } = await observeEntries(workspace, {
    selection,
    doubts,
    skipFlags: scan.skipFlags,
    recentFrom: index.mtimeSeconds,
  });
  let examined = 0;
  for (const position of positions) {
    scan.examine(position, words[position]);
    if (++examined % 256 !== 0) continue;
    expectHashing(workspace, scan.toRead.length);
    if (context.pacer.due()) await context.pacer.pause();
  }
  if (scan.toRead.length > 0) await checkContents(workspace, scan.toRead, options.wantsStat ?? false);
  return scan.findings;
}
