import { AsyncLocalStorage } from "node:async_hooks";
import type { ByteString } from "../base/bytes.js";
import type { Pacer } from "../base/pacer.js";

interface Turn {
  readonly key: ByteString;
  isOver: boolean;
}

/** For each index, the end of the last transaction in line. */
const lines = new Map<ByteString, Promise<void>>();
/** The transactions from inside which the running code was called. */
let enclosing: AsyncLocalStorage<readonly Turn[]> | undefined;

/** The transactions of one process wait for each other here, with no time limit, rather than at the lock. */
export async function inTurn<T>(key: ByteString, pacer: Pacer, work: () => Promise<T>): Promise<T> {
  enclosing ??= new AsyncLocalStorage();
  const outer = enclosing.getStore() ?? [];
  // It would wait for ever for the transaction that waits for it. At the lock, it gives up in time.
  if (outer.some((turn) => turn.key === key && !turn.isOver)) return work();
  const turn = { key, isOver: false };
  const before = lines.get(key) ?? Promise.resolve();
  const storage = enclosing;
  const result = pacer.unlessAborted(before).then(() => storage.run([...outer, turn], work));
  const end = Promise.allSettled([before, result]).then(() => {
    if (lines.get(key) === end) lines.delete(key);
    // While it is on, every promise of the host costs a little more.
    if (lines.size === 0) storage.disable();
  });
  lines.set(key, end);
  try {
    return await result;
  } finally {
    turn.isOver = true;
  }
}
