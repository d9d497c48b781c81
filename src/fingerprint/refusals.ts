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

/** A file was named where it has no answer. The command adds its advice. */
export class FileRefused extends Failure {}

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

/** For a path below which no file counts. A key for a misspelled or ignored directory would never change. */
export function requireVisible(
  workspace: Workspace,
  path: ByteString,
  { onGone, include = [], exclude = [] }: FingerprintScope,
  expected: "directory" | "directory or file" | "listed file",
): void {
  if (path === "") return;
  const refuse = (problem: string, Kind = Failure): never => {
    throw new Kind("INVALID_PATH", `'${path}' ${problem}`, { path });
  };
  const isFile = isPlainFile(workspace, path);
  const isMisplacedFile = isFile && expected === "directory";
  const isAbsent = !isFile && workspace.directories.obstacleTo(`${path}/`) !== undefined;
  if (isAbsent && exclude.length > 0 && isLeftOutOfCheckout(workspace, path)) return;
  if (onGone && (isAbsent || isMisplacedFile)) return void onGone(path);
  if (isAbsent || !isValidIndexPath(path, 0, { protectNtfs: false, protectHfs: false }))
    refuse("is not a directory of the work tree");
  for (let above = directoryAbove(path); above !== ""; above = directoryAbove(above)) {
    const name = withoutClosingSlash(above);
    if (isSubmodule(workspace, name) || holdsRepository(`${workspace.workTree}/${name}`))
      refuse(`is inside the repository at '${above}'; ask there`);
  }
  if (isMisplacedFile) refuse("is a file, not a directory", FileRefused);
  const { entries } = workspace.index;
  const { start, end } = isFile ? entries.rangeOfPath(path) : entries.rangeOfPrefix(`${path}/`);
  const counts = expected === "listed file" || (start < end && (isFile || exclude.length > 0));
  if (counts || !ignoreRulesOf(workspace).isIgnored(path, !isFile)) return;
  if (isFile) refuse("is an ignored file", FileRefused);
  if (include.length === 0) refuse("is ignored, and has no tracked file");
  // Such a file may yet come, as a build's output does.
  workspace.context.warn(`'${path}' is ignored, and no file in it is included`);
}
