import type { ByteString } from "../base/bytes.js";
import { withProgress } from "../base/context.js";
import { Failure } from "../base/errors.js";
import { isRegular, MODE_EXECUTABLE, MODE_FILE } from "../base/modes.js";
import { ASSUME_UNCHANGED, SKIP_WORKTREE, withFlag } from "../index-format/entry.js";
import { requireWorkTree } from "../repository/repository.js";
import { type ReadAhead, readAhead } from "./bulk-staging.js";
import { MANY_ADDED } from "./entry-editor.js";
import { recordFile, type StageOptions, stageFile } from "./stage-file.js";
import type { Transaction } from "./transaction.js";

export interface PathOptions extends StageOptions {
  /** If any of these three is set, the first such flag is all that changes. */
  readonly assumeUnchanged?: boolean;
  readonly skipWorktree?: boolean;
  readonly monitored?: boolean;
  /** Remove the entries, whatever is on disk. */
  readonly forceRemove?: boolean;
  /** Afterwards, set the executable bit so. */
  readonly executable?: boolean;
}

/** "add" is said of any path that was looked at on disk, as git does, even if its entry stayed or went. */
export type PathAction = "add" | "remove" | "chmod +x" | "chmod -x" | "ignore";
export type Reporter = (action: PathAction, path: ByteString) => void;

function changesFlagsOnly({ assumeUnchanged, skipWorktree, monitored }: PathOptions): boolean {
  return (assumeUnchanged ?? skipWorktree ?? monitored) !== undefined;
}

function setFlag({ editor }: Transaction, path: ByteString, options: PathOptions): void {
  const entry = editor.get(path);
  if (entry === undefined) throw new Failure("PATH_REJECTED", `Unable to mark file ${path}`, { path });
  const { assumeUnchanged, skipWorktree, monitored } = options;
  if (assumeUnchanged !== undefined) {
    editor.put(withFlag(entry, ASSUME_UNCHANGED, assumeUnchanged));
  } else if (skipWorktree !== undefined) {
    editor.put(withFlag(entry, SKIP_WORKTREE, skipWorktree));
  } else if (monitored) editor.putVouchedFor(entry);
  else editor.put(entry);
}

function setExecutable(
  { editor }: Transaction,
  path: ByteString,
  executable: boolean,
  report: Reporter,
): void {
  const action = executable ? "chmod +x" : "chmod -x";
  const entry = editor.get(path);
  if (entry === undefined || !isRegular(entry.mode)) {
    throw new Failure("PATH_REJECTED", `git update-index: cannot ${action} '${path}'`, { path });
  }
  editor.put({ ...entry, mode: executable ? MODE_EXECUTABLE : MODE_FILE });
  report(action, path);
}

function unableToProcess(path: ByteString, error: unknown): unknown {
  const isAboutPath =
    error instanceof Failure &&
    ["PATH_REJECTED", "INVALID_PATH", "IO_ERROR", "FILE_CHANGED"].includes(error.code);
  return isAboutPath ? error.causing(`Unable to process path ${path}`) : error;
}

/** What is held for each path in flight is several times its entry, so a long list is taken in slices. */
const PATHS_A_SLICE = 100_000;

/** Returns a promise only if a file must be read. */
function updatePath(
  transaction: Transaction,
  path: ByteString,
  known: ReturnType<ReadAhead>,
  options: PathOptions,
  report: Reporter,
): Promise<void> | void {
  if (!transaction.isValidPath(path)) return report("ignore", path);
  if (changesFlagsOnly(options)) return setFlag(transaction, path, options);
  if (options.forceRemove) {
    transaction.remove(path);
    return report("remove", path);
  }
  if (known === undefined)
    return stageFile(transaction, path, options).then((isStaged) =>
      report(isStaged ? "add" : "ignore", path),
    );
  if (known !== "unchanged") recordFile(transaction, path, known, options);
  return report("add", path);
}

async function updateSlice(
  transaction: Transaction,
  paths: readonly ByteString[],
  options: PathOptions,
  report: Reporter,
): Promise<void> {
  const { editor } = transaction;
  const { context } = transaction.workspace;
  const readsFiles = !changesFlagsOnly(options) && !options.forceRemove;
  const known: ReadAhead =
    readsFiles && paths.length > 1 ? await readAhead(transaction, paths, options) : () => undefined;
  let place = 0;
  await withProgress(
    context,
    { title: "Updating the index", total: paths.length, done: () => place },
    async () => {
      for (; place < paths.length; place++) {
        const path = paths[place];
        try {
          const pending = updatePath(transaction, path, known(place), options, report);
          if (pending) await pending;
        } catch (error) {
          throw readsFiles ? unableToProcess(path, error) : error;
        }
        if (options.executable !== undefined) setExecutable(transaction, path, options.executable, report);
        if (editor.waitingCount >= MANY_ADDED) await editor.settle(context.pacer);
        if (place % 16 === 0 && context.pacer.due()) await context.pacer.pause();
      }
    },
  );
}

/** Applies the options to each path, from the top of the work tree, in order. The first failure ends it. */
export async function updatePaths(
  transaction: Transaction,
  paths: readonly ByteString[],
  options: PathOptions,
  report: Reporter,
): Promise<void> {
  const { workspace } = transaction;
  requireWorkTree(workspace.repository);
  workspace.forgetDirectories();
  await transaction.openSparseDirectories(paths);
  for (let start = 0; start < paths.length; start += PATHS_A_SLICE) {
    await updateSlice(transaction, paths.slice(start, start + PATHS_A_SLICE), options, report);
  }
}
