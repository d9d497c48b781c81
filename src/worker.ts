// The entry point of a worker thread.

import { parentPort } from "node:worker_threads";
import { Pacer } from "./base/pacer.js";
import { isStopped, setBusy } from "./base/threads/work-queue.js";
import type { Assignment, Task } from "./base/threads/worker-pool.js";
import { HASH_TASK } from "./hashing/typescript-hasher.js";
import { LSTAT_TASK } from "./stat/lstat-task.js";

const TASKS: readonly Task<never>[] = [HASH_TASK, LSTAT_TASK];

async function work({ name, job, queue, worker }: Assignment): Promise<void> {
  /** Gives up in the middle of a large file too, once the work is no longer wanted. */
  class QueuePacer extends Pacer {
    override throwIfAborted(): void {
      if (isStopped(queue)) throw new Error("stopped");
    }
  }
  setBusy(queue, worker, true);
  try {
    if (!isStopped(queue))
      await TASKS.find((task) => task.name === name)?.run(job as never, queue, new QueuePacer());
  } catch (error) {
    // This ends the thread while it counts as busy, which is how the pool learns that work was lost.
    if (!isStopped(queue)) throw error;
  }
  setBusy(queue, worker, false);
  parentPort?.postMessage("idle");
}

parentPort?.on("message", work);
