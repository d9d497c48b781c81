import { isDirectory, isGitlink } from "../base/modes.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { completeObservation, observeEntries } from "./bulk-lstat.js";
import { fileModeOf, TYPE, UNSEEN } from "./observation.js";

/** The entries whose file is gone, or has given way to a directory. No flag spares an entry the look. */
export async function findAbsent(
  workspace: Workspace,
  selection: Selection | undefined,
): Promise<Set<number>> {
  const { entries } = workspace.index;
  const { pacer } = workspace.context;
  const observed = await observeEntries(workspace, {
    selection,
    skipFlags: 0,
    doubts: UNSEEN | TYPE,
  });
  const absent = new Set<number>();
  for (const [rank, position] of observed.positions.entries()) {
    const seen = completeObservation(workspace, observed, rank);
    const mode = entries.mode(position);
    const isGone =
      typeof seen === "number"
        ? isDirectory(fileModeOf(seen)) && !isGitlink(mode) && !isDirectory(mode)
        : seen.kind === "deleted";
    if (isGone) absent.add(position);
    if (pacer.due()) await pacer.pause();
  }
  return absent;
}
