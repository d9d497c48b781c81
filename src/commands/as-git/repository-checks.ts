import type { ByteString } from "../../base/bytes.js";
import { exists, realPathIfExists, statIfExists } from "../../base/files.js";
import { parseObjectId } from "../../base/hash.js";
import { absolutePath } from "../../paths/absolute.js";
import { directoryAbove } from "../../paths/directories.js";
import { userConfigPath } from "../../repository/config/home.js";
import { isOurs } from "../../repository/ownership.js";
import { resolveRef } from "../../repository/refs/resolve.js";
import { spellingsOf } from "../../repository/refs/short-names-and-at-syntax.js";
import type { Repository } from "../../repository/repository.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Workspace } from "../../workspace/workspace.js";
import { requirePlainUpstream } from "./branch-checks.js";
import { handOver } from "./hand-over.js";
import { mayTranslate, requireKnownConfig } from "./known-settings.js";
import type { ListedCall } from "./listed-forms.js";

/* What can be told without the index. */

/** A name or a path, perhaps followed by steps to an ancestor. It is no range, and has no `@{…}` or `:`. */
const PLAIN_OPERAND = /^(?!.*(?:\.\.(?!\/)|[^./]\.\.|@\{))([^:^~]+)(?:[~^]\d*)*$/s;
const SHORT_OBJECT_NAME = /(?:^|-g)[0-9a-f]{4,}$/i;

/** Where an external diff is allowed, newer gits make each patch to find the exit code. */
export function comparesContent({ command, has }: ListedCall): boolean {
  return (
    has("--numstat", "--shortstat") ||
    (command === "diff" && has("--quiet", "--exit-code") && !has("--no-ext-diff"))
  );
}

/** Git warns of a name that could mean two things, and has its own rules for short object names. */
function requirePlainOperand(repository: Repository, operand: ByteString): void {
  const { refs, hash } = repository;
  const name = PLAIN_OPERAND.exec(operand)?.[1];
  if (name === undefined) handOver("this form of revision is not on the list");
  const isWhole = parseObjectId(hash, name) !== undefined;
  if (!isWhole && SHORT_OBJECT_NAME.test(name)) handOver("an operand may be a short object name");
  const meanings = spellingsOf(name).filter((spelling) => refs.read(spelling) !== undefined);
  if (meanings.length + Number(isWhole) > 1) handOver("a revision is ambiguous");
  if (meanings.some((spelling) => spelling !== "HEAD" && resolveRef(repository, spelling) === undefined))
    handOver("git has a message about a symbolic ref that leads nowhere");
}

/** For the repository of the call, and each submodule that git would run `git status` in. */
export function requirePlainRepository(repository: Repository, readsContent = false): void {
  const { workTree, gitDir, commonDir, config, context } = repository;
  requireKnownConfig(config, readsContent);
  if (workTree === undefined) handOver("there is no work tree");
  // The rules of `safe.directory` differ from one version to the next.
  if (![workTree, gitDir].every((path) => isOurs(path, context.env)))
    handOver("the repository is another user's");
  if (exists(`${commonDir}/info/grafts`)) handOver("git has advice about grafts");
  const excludeFiles = [
    config.path("core.excludesfile") ?? userConfigPath(context.env, "ignore"),
    `${commonDir}/info/exclude`,
  ];
  if (excludeFiles.some((name) => name && statIfExists(absolutePath(workTree, name))?.isDirectory()))
    handOver("git refuses a folder in place of an ignore file");
}

export function requireServedIn(repository: Repository, call: ListedCall): void {
  const { workTree, baseDirectory, config, context } = repository;
  requirePlainRepository(repository, comparesContent(call));
  if (baseDirectory !== workTree) handOver("the current directory is outside the work tree");
  if (call.command.startsWith("diff"))
    for (const operand of call.leading) requirePlainOperand(repository, operand);
  if (call.command === "status" || (call.has("--cached", "--staged") && call.command === "diff"))
    requirePlainOperand(repository, "HEAD");
  const hasHeader = call.has("--branch") || (call.has("--short") && config.boolean("status.branch"));
  if (hasHeader && call.has("--short") && mayTranslate(context.env))
    handOver("git may translate the line about the branch");
  if (hasHeader) requirePlainUpstream(repository);
  if (context.env.GIT_INDEX_FILE !== undefined) requireIndexOutside(repository, workTree);
}

/** Git's `status` would list its own lock file. */
function requireIndexOutside({ indexPath, gitDir }: Repository, workTree: ByteString): void {
  const folder = indexPath && realPathIfExists(directoryAbove(indexPath));
  if (!folder || (folder !== gitDir && `${folder}/`.startsWith(`${workTree}/`)))
    handOver("GIT_INDEX_FILE names a file in the work tree, or none");
}

/** Git starts to search for untracked files in the folder that the pathspecs share, and warns if it cannot open that. */
export function requireFoldersOfPathspec(workspace: Workspace, { command, has, operands }: ListedCall): void {
  if (command !== "status" && !has("--others")) return;
  const { items } = pathspecFor(workspace, operands, "everything");
  for (const folder of new Set(items.map(({ head }) => head.slice(0, head.lastIndexOf("/") + 1)))) {
    const path = `${workspace.workTree}/${folder}`;
    if (`${realPathIfExists(path)}/` !== path || !statIfExists(path)?.isDirectory())
      handOver("git may have a message about the folder of a pathspec");
  }
}
