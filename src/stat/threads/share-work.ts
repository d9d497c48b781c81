import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Context, watched } from "../../base/context.js";
import { Failure } from "../../base/errors.js";
import type { Pacer } from "../../base/pacer.js";
import { packageFile } from "../../base/package-files.js";
import { changeBusyThreads, itemsDone, stopQueue, type WorkQueue } from "./work-queue.js";

/** Each costs about 15 MB, and the disk is the limit long before this many are busy. */
const MOST_WORKERS = 15;

/** Work that any thread can do on a job made of plain data and shared memory. `worker.ts` lists them all. */
export interface Task<Job> {
  readonly name: string;
  /** Shown beside its progress. */
  readonly title: string;
  readonly run: (job: Job, queue: WorkQueue, pacer: Pacer) => Promise<void>;
}

export interface WorkerInput {
  readonly name: string;
  readonly job: unknown;
  readonly queue: WorkQueue;
}

function startWorker(workerData: WorkerInput): Worker[] {
  try {
    // With its own output streams and no inherited flags, a worker leaves the host process as it is.
    const options = { workerData, execArgv: [], env: {}, stdout: true, stderr: true };
    return [new Worker(packageFile("dist/bundle/worker.cjs"), options)];
  } catch {
    return [];
  }
}

/** Resolves once no worker is busy, or none is left. Workers that are still starting are not waited for. */
function watchWorkers(workers: readonly Worker[], queue: WorkQueue): () => Promise<void> {
  let running = workers.length;
  let wake = (): void => {};
  for (const worker of workers) {
    // A worker that fails to start takes no work. One that fails later leaves the queue short.
    worker.on("error", () => {});
    worker.on("message", () => wake());
    worker.on("exit", () => {
      running--;
      wake();
    });
  }
  return async () => {
    while (running > 0 && changeBusyThreads(queue, 0) > 0) {
      await new Promise<void>((resolve) => {
        wake = resolve;
      });
    }
  };
}

/** Runs the task on this thread, helped by up to `worthStarting` workers, until the queue is empty. */
export async function shareWork<Job>(
  context: Context,
  task: Task<Job>,
  job: Job,
  queue: WorkQueue,
  worthStarting: number,
): Promise<void> {
  const wanted = worthStarting < 1 ? 0 : Math.min(worthStarting, availableParallelism() - 1, MOST_WORKERS);
  const workers = Array.from({ length: wanted }).flatMap(() => startWorker({ name: task.name, job, queue }));
  const untilIdle = watchWorkers(workers, queue);
  await watched(
    context,
    { title: task.title, total: queue.count, done: () => itemsDone(queue) },
    async () => {
      try {
        await task.run(job, queue, context.pacer);
        await context.pacer.unlessAborted(untilIdle());
      } finally {
        stopQueue(queue);
        await untilIdle();
        for (const worker of workers) void worker.terminate();
      }
    },
  );
  if (itemsDone(queue) < queue.count) throw new Failure("IO_ERROR", "a worker thread stopped unexpectedly");
}
