import { selectPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { lstatEntries, statBitsAt } from "./bulk-lstat.js";
import { checkContents } from "./content-check.js";
import { CLEAN } from "./ladder.js";
import { EVERY_BIT, MTIME, SIZE, TYPE } from "./stat-bits.js";
import { EntryAt, matchStat } from "./stat-match.js";

/** All that the most trusting reader compares: the next one may have another config than ours. */
const ALWAYS_COMPARED = TYPE | MTIME | SIZE;

export interface SecondLook {
  /** Their stat data could pass for their file's, although the content is not known to. */
  readonly hidden: number[];
  /** Their file is away, or another is in its place. It may come back with an edit that does not show. */
  readonly unchecked: number[];
}

/** Compares racy entries with their files. Those that it does not name are clean. */
export async function findHiddenEdits(
  workspace: Workspace,
  positions: readonly number[],
): Promise<SecondLook> {
  const { index, repository } = workspace;
  if (repository.workTree === undefined) return { hidden: [], unchecked: [...positions] };
  const selection = selectPositions(positions);
  const lstats = await lstatEntries(workspace, { selection, skipFlags: 0, wantedBits: EVERY_BIT });
  const look: SecondLook = { hidden: [], unchecked: [] };
  const matching: number[] = [];
  for (const [rank, position] of lstats.positions.entries()) {
    const seen = statBitsAt(workspace, lstats, rank);
    if (
      typeof seen !== "number" ||
      matchStat(workspace, new EntryAt(index, position), seen).differences & ALWAYS_COMPARED
    )
      look.unchecked.push(position);
    else matching.push(rank);
  }
  workspace.counters.racy += matching.length;
  await checkContents(workspace, lstats, matching, false, (rank, { verdict }) => {
    if (verdict !== CLEAN) look.hidden.push(lstats.positions[rank]);
  });
  return look;
}
