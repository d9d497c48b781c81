import type { Workspace } from "../workspace/workspace.js";
import { absent, type FilePair, type FileSide } from "./file-pair.js";
import { loadVersion, type Purpose, type Version } from "./side-content.js";

/** A pair as it is now that both sides have been read, and their content. */
export interface LoadedPair {
  readonly pair: FilePair;
  readonly old: Version;
  readonly next: Version;
}

export function asRead(side: FileSide, { mode }: Version): FileSide {
  return mode === side.mode ? side : { path: side.path, mode, oid: undefined };
}

/**
 * A file may have gone since the scan, or become a link or a directory. The pair is then the one that a later scan
 * would have given, or undefined if neither side is left.
 */
export async function loadPair(
  workspace: Workspace,
  pair: FilePair,
  purpose?: Purpose,
): Promise<LoadedPair | undefined> {
  const old = await loadVersion(workspace, pair.before, purpose);
  const next = await loadVersion(workspace, pair.after, purpose);
  if (old.mode === pair.before.mode && next.mode === pair.after.mode) return { pair, old, next };
  // What was found about renames and rewrites was found in a file that is no more. The source of a copy is not gone.
  const [before, after] = [asRead(pair.before, old), asRead(pair.after, next)];
  if (before.mode === 0 || pair.relation === "copy") {
    const nothing = absent(after.path);
    if (after.mode === 0) return undefined;
    return { pair: { before: nothing, after }, old: await loadVersion(workspace, nothing), next };
  }
  if (after.mode === 0) return { pair: { before, after: absent(before.path) }, old, next };
  return { pair: pair.relation ? { ...pair, before, after } : { before, after }, old, next };
}
