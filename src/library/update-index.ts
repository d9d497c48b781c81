import { type ByteString, fromText } from "../base/bytes.js";
import { Failure } from "../base/errors.js";
import { parseObjectId } from "../base/hash.js";
import { discardTemporaryFiles } from "../base/temporary-files.js";
import { resolveUserPath } from "../paths/user-path.js";
import { putEntry } from "../staging/put-entry.js";
import { refresh } from "../staging/refresh.js";
import { Transaction } from "../staging/transaction.js";
import { type PathOptions, updatePaths } from "../staging/update-paths.js";
import type { Workspace } from "../workspace/workspace.js";
import { bytesOf, bytesOfAll, misuse, named, refuseUnknown, withPublicErrors } from "./boundary.js";
import type { IndexTransaction, PathInput } from "./types.js";

/** Runs steps one after another, however they are called. Once one has failed, the rest fail with it. */
class Steps {
  private last: Promise<unknown> = Promise.resolve();
  private isClosed = false;

  add<T>(step: () => Promise<T>): Promise<T> {
    if (this.isClosed) return withPublicErrors(() => Promise.reject(misuse("this transaction has ended")));
    const result = this.last.then(() => withPublicErrors(step));
    this.last = result;
    // `close` reports the failure of a step that the caller does not wait for.
    result.catch(() => {});
    return result;
  }

  close(): Promise<unknown> {
    this.isClosed = true;
    return this.last;
  }
}

function handleOf(transaction: Transaction, steps: Steps): IndexTransaction {
  const { repository } = transaction.workspace;
  const refuseIgnored = (action: string, path: ByteString): void => {
    if (action === "ignore") throw new Failure("INVALID_PATH", `Invalid path '${path}'`, { path });
  };
  const update = (paths: readonly PathInput[], options: PathOptions): Promise<void> =>
    updatePaths(
      transaction,
      bytesOfAll(paths).map((path) => resolveUserPath(path, repository)),
      options,
      refuseIgnored,
    );
  return {
    update: (paths, options = {}) =>
      steps.add(() => {
        refuseUnknown(options, ["add", "remove", "replace", "executable"]);
        return update(paths, options);
      }),
    remove: (paths) => steps.add(() => update(paths, { forceRemove: true })),
    put: (entry) =>
      steps.add(() => {
        refuseUnknown(entry, ["path", "mode", "oid", "stage"]);
        const { mode, stage = 0 } = entry;
        const oid = parseObjectId(repository.hash, String(entry.oid));
        if (
          oid === undefined ||
          ![0, 1, 2, 3].includes(stage) ||
          ![0o100644, 0o100755, 0o120000, 0o160000].includes(mode)
        ) {
          throw new Failure(
            "INVALID_ARGUMENT",
            fromText(`invalid entry: mode ${mode}, object ${entry.oid}, stage ${stage}`),
          );
        }
        return putEntry(
          transaction,
          { path: resolveUserPath(bytesOf(entry.path), repository), mode, oid, stage },
          { add: true },
        );
      }),
    setFlags: (paths, flags) =>
      steps.add(async () => {
        refuseUnknown(flags, ["assumeUnchanged", "skipWorktree"]);
        for (const [name, value] of Object.entries(flags)) {
          if (value !== undefined) await update(paths, { [name]: Boolean(value) });
        }
      }),
    refresh: (options = {}) =>
      steps.add(async () => {
        refuseUnknown(options, ["really"]);
        return (await refresh(transaction, options)).map(({ path, needs }) => ({ ...named(path), needs }));
      }),
  };
}

let openTransactions = 0;

/** What the caller's own code threw, wrapped so that it comes out as it is. */
export class CallerError extends Error {}

export async function updateIndex<T>(
  workspace: Workspace,
  change: (index: IndexTransaction) => T | Promise<T>,
): Promise<T> {
  if (typeof change !== "function") throw misuse("updateIndex needs a function that makes the changes");
  const body = async (transaction: Transaction): Promise<T> => {
    const steps = new Steps();
    const outcome = (async () => change(handleOf(transaction, steps)))().catch((cause) =>
      Promise.reject(new CallerError("", { cause })),
    );
    try {
      const result = await workspace.context.pacer.unlessAborted(outcome);
      await steps.close();
      return result;
    } finally {
      // The lock must outlast a step that is still running.
      await steps.close().catch(() => {});
    }
  };
  // Signals are the host's business, but a call of `process.exit` must not leave the lock behind.
  if (openTransactions++ === 0) process.on("exit", discardTemporaryFiles);
  try {
    return await Transaction.run(workspace, body, { requiresLock: true });
  } finally {
    if (--openTransactions === 0) process.off("exit", discardTemporaryFiles);
  }
}
