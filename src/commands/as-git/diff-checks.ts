import { isGitlink } from "../../base/modes.js";
import { realChanges } from "../../diff/drop-touched.js";
import type { Changes } from "../../diff/file-pair.js";
import type { Workspace } from "../../workspace/workspace.js";
import type { Settings } from "../diff/settings.js";
import { handOver } from "./hand-over.js";

/** The changes that `diff` has found, if git would neither drop one as only touched, nor do more than look at them. */
export async function checkedChanges(
  workspace: Workspace,
  changes: Changes,
  { isOneChangeEnough, allowsExternal, exitCode }: Settings,
): Promise<Changes> {
  const { objects, attributes } = workspace;
  // Git stops at the first change, unless an external diff could yet take that back.
  const pairs = isOneChangeEnough && !allowsExternal ? changes.pairs.slice(0, 1) : changes.pairs;
  for (const { before, after } of pairs) {
    // Newer gits then look for the file's diff driver, and warn of a bad line on the way.
    if (allowsExternal && exitCode) attributes.of(after.path);
    if ([before, after].some(({ oid, mode }) => oid && mode !== 0 && !isGitlink(mode) && !objects.has(oid)))
      handOver("git may fetch a missing object, or fail for want of it");
  }
  if ((await realChanges(workspace, pairs)).length < pairs.length) handOver("git would refresh the index");
  return { ...changes, pairs };
}
