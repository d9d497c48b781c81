import type { ByteString } from "../../base/bytes.js";
import { exists, realPathIfExists, statIfExists } from "../../base/files.js";
import { parseObjectId } from "../../base/hash.js";
import { isOurs } from "../../repository/ownership.js";
import { spellingsOf } from "../../repository/refs/short-names-and-at-syntax.js";
import type { Repository } from "../../repository/repository.js";
import { pathspecFor } from "../../workspace/selection.js";
import type { Workspace } from "../../workspace/workspace.js";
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
function requirePlainOperand({ refs, hash }: Repository, operand: ByteString): void {
  const name = PLAIN_OPERAND.exec(operand)?.[1];
  if (name === undefined) handOver("this form of revision is not on the list");
  const isWhole = parseObjectId(hash, name) !== undefined;
  if (!isWhole && SHORT_OBJECT_NAME.test(name)) handOver("an operand may be a short object name");
  const meanings = spellingsOf(name).filter((spelling) => refs.read(spelling) !== undefined);
  if (meanings.length + Number(isWhole) > 1) handOver("a revision is ambiguous");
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
}

export function requireServedIn(repository: Repository, call: ListedCall): void {
  const { workTree, baseDirectory, config, context } = repository;
  requirePlainRepository(repository, comparesContent(call));
  if (baseDirectory !== workTree) handOver("the current directory is outside the work tree");
  if (call.command.startsWith("diff"))
    for (const operand of call.leading) requirePlainOperand(repository, operand);
  const hasHeader = call.has("--short") && (call.has("--branch") || config.boolean("status.branch"));
  if (hasHeader && mayTranslate(context.env)) handOver("git may translate the line about the branch");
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
