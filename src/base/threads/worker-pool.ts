import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Context, withProgress } from "../context.js";
import { Failure } from "../errors.js";
import type { Pacer } from "../pacer.js";
import { embedded, packageFile } from "../package-files.js";
import { withOtherWriters } from "../temporary-files.js";
import { isBusy, itemsDone, MOST_WORKERS, stopQueue, type WorkQueue, waitWhileBusy } from "./work-queue.js";

/** How long a process that is about to die waits for a worker to clean up. */
const LAST_WAIT_MS = 1000;

/** Work that any thread can do on a job made of plain data and shared memory. `worker.ts` lists them all. */
export interface Task<Job> {
  readonly name: string;
  /** Shown beside its progress. */
  readonly title: string;
  readonly run: (job: Job, queue: WorkQueue, pacer: Pacer) => Promise<void>;
}

export interface Assignment {
  readonly name: string;
  readonly job: unknown;
  readonly queue: WorkQueue;
  /** The worker's number. */
  readonly worker: number;
}

/** The worker threads of one operation. The calling thread always works too, so none of them is needed. */
export class WorkerPool {
  /** Those that are alive, by number. */
  private readonly workers = new Map<number, Worker>();
  private started = 0;
  private wake: () => void = () => {};

  constructor(private readonly context: Context) {}

  /** Starts workers until there are this many, as far as there are cores. A worker takes some 40 ms to start, so early is best. */
  growTo(worthHaving: number): void {
    if (worthHaving <= this.started) return;
    for (
      const wanted = Math.min(worthHaving, availableParallelism() - 1, MOST_WORKERS);
      this.started < wanted;
      this.started++
    )
      this.startWorker(this.started);
  }

  /** Runs the task until the queue is empty. This thread does `first` while the workers begin. */
  async share<Job>(task: Task<Job>, job: Job, queue: WorkQueue, first?: () => Promise<void>): Promise<void> {
    const { context } = this;
    const assigned = [...this.workers.keys()];
    const work = async (): Promise<void> => {
      try {
        for (const [worker, thread] of this.workers)
          thread.postMessage({ name: task.name, job, queue, worker } satisfies Assignment);
        await first?.();
        await task.run(job, queue, context.pacer);
        await context.pacer.unlessAborted(this.untilIdle(queue));
      } finally {
        stopQueue(queue);
        await this.untilIdle(queue);
      }
    };
    const stopAtOnce = (): void => {
      stopQueue(queue);
      for (const worker of this.workers.keys()) waitWhileBusy(queue, worker, LAST_WAIT_MS);
    };
    const progress = { title: task.title, total: queue.count, done: () => itemsDone(queue) };
    await withProgress(context, progress, () => withOtherWriters(stopAtOnce, work));
    // Even one that had finished its turns may have held results that it had yet to write.
    if (
      itemsDone(queue) < queue.count ||
      assigned.some((worker) => isBusy(queue, worker) && !this.workers.has(worker))
    )
      throw new Failure("IO_ERROR", "a worker thread stopped unexpectedly");
  }

  stop(): void {
    for (const worker of this.workers.values()) void worker.terminate();
  }

  private startWorker(number: number): void {
    let worker: Worker;
    try {
      // With its own output streams and no inherited flags, a worker leaves the host process as it is.
      worker = new Worker(embedded?.workerSource ?? packageFile("dist/bundle/worker.cjs"), {
        eval: embedded !== undefined,
        execArgv: [],
        env: {},
        stdout: true,
        stderr: true,
      });
    } catch {
      return;
    }
    this.workers.set(number, worker);
    // A worker that fails to start takes no work. One that fails later stays marked as busy.
    worker.on("error", () => {});
    worker.on("message", () => this.wake());
    worker.on("exit", () => {
      this.workers.delete(number);
      this.wake();
    });
  }

  /** Workers that are still starting are not waited for. */
  private async untilIdle(queue: WorkQueue): Promise<void> {
    while ([...this.workers.keys()].some((worker) => isBusy(queue, worker))) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }
}
