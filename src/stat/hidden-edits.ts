import { selectPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { completeObservation, observeEntries } from "./bulk-lstat.js";
import { checkContents } from "./content-check.js";
import { EntryAt, weigh } from "./evidence.js";
import { CLEAN } from "./ladder.js";
import { EVERY_BIT, MTIME, SIZE, TYPE } from "./observation.js";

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
  const observed = await observeEntries(workspace, { selection, skipFlags: 0, doubts: EVERY_BIT });
  const look: SecondLook = { hidden: [], unchecked: [] };
  const matching: number[] = [];
  for (const [rank, position] of observed.positions.entries()) {
    const seen = completeObservation(workspace, observed, rank);
    if (
      typeof seen !== "number" ||
      weigh(workspace, new EntryAt(index, position), seen).differences & ALWAYS_COMPARED
    )
      look.unchecked.push(position);
    else matching.push(rank);
  }
  workspace.counters.racy += matching.length;
  await checkContents(workspace, observed, matching, false, (rank, { verdict }) => {
    if (verdict !== CLEAN) look.hidden.push(observed.positions[rank]);
  });
  return look;
}
