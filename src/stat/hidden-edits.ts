import { selectPositions } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { lookAgain, observeEntries } from "./bulk-lstat.js";
import { checkContents } from "./content-check.js";
import { CLEAN, differencesOf, type Finding, findingOf } from "./ladder.js";
import { EVERY_BIT, MTIME, SIZE, TYPE, UNSEEN } from "./observation.js";

/** All that the most trusting reader compares: the next one may have another config than ours. */
const ALWAYS_COMPARED = TYPE | MTIME | SIZE;

/** Of the given entries, those whose stat data could pass for their file's although the content is not known to. */
export async function findHiddenEdits(workspace: Workspace, positions: readonly number[]): Promise<number[]> {
  const { entries } = workspace.index;
  const selection = selectPositions(entries, positions);
  const { words } = await observeEntries(workspace, {
    selection,
    skipFlags: 0,
    recentFrom: 0,
    doubts: EVERY_BIT,
  });
  const matching: Finding[] = [];
  const inaccessible: number[] = [];
  for (const position of positions) {
    const observation = words[position];
    const seen = observation & UNSEEN ? lookAgain(workspace, position, observation) : observation;
    if (typeof seen !== "number") {
      if (seen.kind === "inaccessible") inaccessible.push(position);
    } else if (
      (differencesOf(workspace.statSettings, entries.mode(position), seen) & ALWAYS_COMPARED) ===
      0
    ) {
      matching.push(findingOf(position, seen, CLEAN));
    }
  }
  workspace.counters.racy += matching.length;
  await checkContents(workspace, matching, false);
  return [
    ...inaccessible,
    ...matching.filter(({ verdict }) => verdict !== CLEAN).map(({ position }) => position),
  ];
}
