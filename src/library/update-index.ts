import { discardTemporaryFiles } from "../base/temporary-files.js";
import { fileBehind } from "../staging/index-lock.js";
import { Transaction } from "../staging/transaction.js";
import type { Workspace } from "../workspace/workspace.js";
import { type Call, CallerError } from "./boundary.js";
import { aFunction, aSignal, readOptions } from "./read-arguments.js";
import { inTurn } from "./transaction-queue.js";
import { handleOf, Steps } from "./transaction-steps.js";
import type { IndexTransaction } from "./types.js";

let openTransactions = 0;

async function transact<T>(
  workspace: Workspace,
  change: (index: IndexTransaction) => T | Promise<T>,
): Promise<T> {
  const body = async (transaction: Transaction): Promise<T> => {
    const steps = new Steps(transaction);
    const outcome = (async () => change(handleOf(transaction, steps)))().catch((cause) =>
      Promise.reject(new CallerError("", { cause })),
    );
    try {
      const result = await workspace.context.pacer.unlessAborted(outcome);
      await steps.close();
      transaction.forgetWorkTree();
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

export function updateIndex<T>(
  change: (index: IndexTransaction) => T | Promise<T>,
  given?: { signal?: AbortSignal },
): Call<T> {
  aFunction(change, "the first argument of updateIndex");
  const { signal } = readOptions(given, { signal: aSignal });
  const run = (workspace: Workspace): Promise<T> =>
    inTurn(fileBehind(workspace.repository.indexPath), workspace.context.pacer, () =>
      transact(workspace, change),
    );
  return { signal, run };
}
