import { availableParallelism } from "node:os";
import { Worker } from "node:worker_threads";
import { type Context, watched } from "../context.js";
import { Failure } from "../errors.js";
import type { Pacer } from "../pacer.js";
import { packageFile } from "../package-files.js";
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

export interface Assignment {
  readonly name: string;
  readonly job: unknown;
  readonly queue: WorkQueue;
}

/** The worker threads of one operation. The calling thread always works too, so none of them is needed. */
export class WorkerPool {
  private readonly workers = new Set<Worker>();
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
      this.startWorker();
  }

  /** Runs the task until the queue is empty. This thread does `first` while the workers begin. */
  async share<Job>(task: Task<Job>, job: Job, queue: WorkQueue, first?: () => Promise<void>): Promise<void> {
    const { context } = this;
    await watched(
      context,
      { title: task.title, total: queue.count, done: () => itemsDone(queue) },
      async () => {
        try {
          for (const worker of this.workers)
            worker.postMessage({ name: task.name, job, queue } satisfies Assignment);
          await first?.();
          await task.run(job, queue, context.pacer);
          await context.pacer.unlessAborted(this.untilIdle(queue));
        } finally {
          stopQueue(queue);
          await this.untilIdle(queue);
        }
      },
    );
    if (itemsDone(queue) < queue.count) throw new Failure("IO_ERROR", "a worker thread stopped unexpectedly");
  }

  stop(): void {
    for (const worker of this.workers) void worker.terminate();
  }

  private startWorker(): void {
    let worker: Worker;
    try {
      // With its own output streams and no inherited flags, a worker leaves the host process as it is.
      worker = new Worker(packageFile("dist/bundle/worker.cjs"), {
        execArgv: [],
        env: {},
        stdout: true,
        stderr: true,
      });
    } catch {
      return;
    }
    this.workers.add(worker);
    // A worker that fails to start takes no work. One that fails later leaves the queue short.
    worker.on("error", () => {});
    worker.on("message", () => this.wake());
    worker.on("exit", () => {
      this.workers.delete(worker);
      this.wake();
    });
  }

  /** Workers that are still starting are not waited for. */
  private async untilIdle(queue: WorkQueue): Promise<void> {
    while (this.workers.size > 0 && changeBusyThreads(queue, 0) > 0) {
      await new Promise<void>((resolve) => {
        this.wake = resolve;
      });
    }
  }
}
