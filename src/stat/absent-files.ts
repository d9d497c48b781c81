import { isDirectory, isGitlink } from "../base/modes.js";
import type { Selection } from "../workspace/selection.js";
import type { Workspace } from "../workspace/workspace.js";
import { lstatEntries, statBitsAt } from "./bulk-lstat.js";
import { fileModeOf, TYPE, UNSEEN } from "./stat-bits.js";

/** The entries whose file is gone, or has given way to a directory. No flag spares an entry the look. */
export async function findAbsent(
  workspace: Workspace,
  selection: Selection | undefined,
): Promise<Set<number>> {
  const { entries } = workspace.index;
  const { pacer } = workspace.context;
  const lstats = await lstatEntries(workspace, {
    selection,
    skipFlags: 0,
    wantedBits: UNSEEN | TYPE,
  });
  const absent = new Set<number>();
  for (const [rank, position] of lstats.positions.entries()) {
    const seen = statBitsAt(workspace, lstats, rank);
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
