import type { ByteString } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { lstatIfExists } from "../base/files.js";
import { isGitlink } from "../base/modes.js";
import { SKIP_WORKTREE } from "../index-format/entry.js";
import { directoryAbove, withoutClosingSlash } from "../paths/directories.js";
import { isValidIndexPath } from "../paths/valid-path.js";
import { holdsRepository } from "../repository/nested.js";
import { ignoreRulesOf } from "../workspace/walk-setup.js";
import type { Workspace } from "../workspace/workspace.js";
import type { FingerprintScope } from "./scope.js";

function refusal(path: ByteString, problem: string, hint?: string): Failure {
  return new Failure("INVALID_PATH", `'${path}' ${problem}${hint ? `\nhint: ${hint}` : ""}`, { path });
}

/** A link's blob is the path that it holds, which stays the same whatever happens to the target. */
export function refuseLink(path: ByteString): never {
  throw refusal(path, "is a symbolic link, whose key would not follow its target", "name the target instead");
}

export function isSubmodule({ index: { entries } }: Workspace, path: ByteString): boolean {
  const { start, end } = entries.rangeOfPath(path);
  for (let position = start; position < end; position++) if (isGitlink(entries.mode(position))) return true;
  return false;
}

/** A link is not one: it may stand for a directory, whose files its text would not follow. */
function isPlainFile({ directories, workTree }: Workspace, path: ByteString): boolean {
  return !directories.obstacleTo(path) && lstatIfExists(`${workTree}/${path}`)?.isFile() === true;
}

function isLeftOutOfCheckout({ index: { entries } }: Workspace, path: ByteString): boolean {
  const { start, end } = entries.rangeOfPrefix(`${path}/`);
  for (let position = start; position < end; position++)
    if (entries.flags(position) & SKIP_WORKTREE) return true;
  return false;
}

/**
 * For a path at or below which no file counts. A key for one that is misspelled or ignored would never change. The path
 * was named for its "key", or for a "list" of files, which may show it as a "listed file".
 */
export function requireVisible(
  workspace: Workspace,
  path: ByteString,
  { onGone, tracked, include = [], exclude = [] }: FingerprintScope,
  purpose: "key" | "list" | "listed file",
): void {
  if (path === "") return;
  const isFile = isPlainFile(workspace, path);
  const isAbsent = !isFile && workspace.directories.obstacleTo(`${path}/`) !== undefined;
  if (isAbsent && exclude.length > 0 && isLeftOutOfCheckout(workspace, path)) return;
  if (isAbsent && onGone) return void onGone(path);
  if (isAbsent || !isValidIndexPath(path, 0, { protectNtfs: false, protectHfs: false }))
    throw refusal(path, "is not a directory or regular file of the work tree");
  for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
    const name = withoutClosingSlash(above);
    if (isSubmodule(workspace, name) || holdsRepository(`${workspace.workTree}/${name}`))
      throw refusal(path, `is inside the repository at '${above}'; ask there`);
  }
  const { entries } = workspace.index;
  const { start, end } = isFile ? entries.rangeOfPath(path) : entries.rangeOfPrefix(`${path}/`);
  const isTracked = start < end;
  const counts = purpose === "listed file" || (isTracked && (isFile || exclude.length > 0));
  const isIgnored = !counts && ignoreRulesOf(workspace).isIgnored(path, !isFile);
  if (isFile && (isIgnored || purpose === "key")) {
    if (isTracked || !(isIgnored || tracked)) throw refusal(path, "is a file that the patterns leave out");
    const hint = "to take it in, include its last name and do not exclude it, as in --include .env";
    throw refusal(path, `is an ${isIgnored ? "ignored" : "untracked"} file`, hint);
  }
  if (!isIgnored) return;
  if (include.length === 0) throw refusal(path, "is ignored, and has no tracked file");
  // Such a file may yet come, as a build's output does.
  workspace.context.warn(`'${path}' is ignored, and no file in it is included`);
}
