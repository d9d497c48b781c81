import type { ByteString } from "../../base/bytes.js";
import { Failure } from "../../base/errors.js";
import { exists } from "../../base/files.js";
import { absolutePath } from "../../paths/absolute.js";
import { resolveUserPath } from "../../paths/user-path.js";
import { requireWorkTree } from "../../repository/repository.js";
import { type GivenEntry, putEntry } from "../../staging/put-entry.js";
import { stagedPaths } from "../../staging/staged-paths.js";
import type { Permissions } from "../../staging/transaction.js";
import { unresolve } from "../../staging/unresolve.js";
import { pathspecFor } from "../../workspace/selection.js";
import { usageError } from "../arguments.js";
import { inputLines } from "../streams/input.js";
import type { UnreadArguments } from "../unread-arguments.js";
import { parseCacheInfo, parseIndexInfo, pathOfLine, whyListIsMisread } from "./input-formats.js";
import type { Session } from "./session.js";

/* The options that do something at once, rather than change a setting. */

async function forEachInputBatch(
  session: Session,
  act: (lines: ByteString[]) => Promise<void>,
): Promise<void> {
  const { nulTerminated = false } = session.settings;
  const { context } = session.transaction.workspace;
  const isFile = (name: ByteString): boolean =>
    !name.includes("\0") && exists(absolutePath(context.cwd, name));
  let hasWarned = false;
  await session.speak();
  for await (const lines of inputLines(
    session.invocation.caller.openStdin(),
    nulTerminated ? "\0" : "\n",
    context.pacer,
  )) {
    const problem: string | undefined = hasWarned
      ? undefined
      : whyListIsMisread(lines, nulTerminated, isFile);
    if (problem !== undefined) context.warn(`standard input ${problem}`);
    hasWarned ||= problem !== undefined;
    await act(lines);
    await session.speak();
  }
}

export function updateFromInput(session: Session): Promise<void> {
  const decode = session.settings.nulTerminated ? undefined : pathOfLine;
  return forEachInputBatch(session, (lines) => session.updateUserPaths(lines, decode));
}

async function put(
  session: Session,
  entry: GivenEntry,
  may: Permissions,
  complaint: ByteString,
): Promise<void> {
  try {
    await putEntry(session.transaction, entry, may);
  } catch (error) {
    throw error instanceof Failure ? error.causing(`git update-index: ${complaint}`) : error;
  }
  session.report("add", entry.path);
}

export function readIndexInfo(session: Session): Promise<void> {
  const { transaction, settings } = session;
  const { hash, context } = transaction.workspace.repository;
  return forEachInputBatch(session, async (lines) => {
    for (const line of lines) {
      const entry = parseIndexInfo(line, hash, settings.nulTerminated ?? false);
      const { path, mode } = entry;
      if (path.endsWith("/") || !transaction.isValidPath(path, mode)) session.report("ignore", path);
      else if (mode !== 0)
        await put(session, entry, { add: true, replace: true }, `unable to update ${path}`);
      else {
        await transaction.openSparseDirectories([path]);
        transaction.remove(path);
      }
      if (context.pacer.due()) await context.pacer.pause();
    }
  });
}

/** Takes one argument with commas, or three without. */
export function addCacheInfo(session: Session, rest: UnreadArguments): Promise<void> {
  const { hash } = session.transaction.workspace.repository;
  const joined = parseCacheInfo(rest.peek() ?? "", hash);
  if (joined === undefined && rest.length < 3)
    throw usageError("option 'cacheinfo' expects <mode>,<sha1>,<path>");
  const [mode, name, path] = rest.take(joined ? 1 : 3);
  const entry = joined ?? parseCacheInfo(`${mode},${name},`, hash);
  if (entry === undefined || (joined === undefined && entry.path !== "")) {
    const culprit = parseCacheInfo(`${mode},${hash.nullId},`, hash) ? name : mode;
    throw new Failure("INVALID_ARGUMENT", `git update-index: --cacheinfo cannot add ${culprit}`);
  }
  const given = joined ?? { ...entry, path };
  return put(session, given, session.settings, `--cacheinfo cannot add ${given.path}`);
}

export async function updateAgain(session: Session, pathspecs: readonly ByteString[]): Promise<void> {
  const { transaction, settings } = session;
  requireWorkTree(transaction.workspace.repository);
  const paths = await stagedPaths(transaction, pathspecFor(transaction.workspace, pathspecs, "cwd"));
  await session.update(paths, { ...settings, executable: undefined });
  // As in git, this forgets what an earlier --refresh found.
  session.exitCode = 0;
}

export async function unresolvePaths({ transaction }: Session, args: readonly ByteString[]): Promise<void> {
  for (const argument of args)
    await unresolve(transaction, resolveUserPath(argument, transaction.workspace.repository));
}

/** The `--glob` options that stand together are one set, so that a later "!pattern" can take from an earlier one. */
export async function updateGlobs(session: Session, first: ByteString, rest: UnreadArguments): Promise<void> {
  const patterns = [first];
  while (rest.peek()?.startsWith("--glob=") || (rest.peek() === "--glob" && rest.length > 1)) {
    patterns.push(rest.peek() === "--glob" ? rest.take(2)[1] : rest.take(1)[0].slice("--glob=".length));
  }
  const { editor, workspace } = session.transaction;
  const { expandGlobs } = await import("../../listing/expand-globs.js");
  await editor.settle(workspace.context.pacer);
  await session.update(expandGlobs(workspace, patterns));
}
