import { isSharedProcess } from "../../base/own-process.js";
import { sharedArray } from "../../base/shared-memory.js";
import { createQueue } from "../../base/threads/work-queue.js";
import type { WorkerPool } from "../../base/threads/worker-pool.js";
import type { Alignment, AlignmentOptions } from "./align.js";
import { ALIGN_TASK, type AlignJob, alignmentAt, PLACES_PER_SLOT } from "./align-task.js";

/*
 * Only the aligning of lines goes to other threads. Reading and printing stay on this one, in order, so filters,
 * failures and output need no second form. While the workers align one batch of files, this thread prints the batch
 * before it and reads the batch after it. Then it helps them. So no more than two batches are in memory.
 */

/** Comparing so many bytes repays the start of a worker. */
const BYTES_PER_WORKER = 24 << 20;
/** This thread cannot read and print fast enough for more. */
const MOST_USEFUL_WORKERS = 3;
/** So many files show well enough how large the rest will be. */
const FILES_SAMPLED = 8;
const BATCH_BYTES = 4 << 20;
const BATCH_FILES = 512;

export interface TextsToAlign {
  readonly oldText: Buffer;
  readonly newText: Buffer;
  readonly options: AlignmentOptions;
}

/** The work for one file, once it has been read. */
export interface Step {
  readonly texts?: TextsToAlign;
  /** The content that it keeps in memory until it is finished. */
  readonly size: number;
  /** Without an alignment, it aligns its texts itself. */
  readonly finish: (aligned: Alignment | undefined) => void | Promise<void>;
}

/** Steps that have been read, with copies of their texts that workers can see. It is used again and again. */
class Batch {
  private steps: { readonly step: Step; readonly slot: number | undefined }[] = [];
  private size = 0;
  private starts = [0];
  private options: AlignmentOptions[] = [];
  /** The step that fills a batch may overshoot. A larger one than this leaves room for is aligned as it is printed. */
  private readonly texts = sharedArray(Uint8Array, 4 * BATCH_BYTES);
  private readonly results = sharedArray(Int32Array, BATCH_BYTES);
  private readonly places = sharedArray(Int32Array, BATCH_FILES * PLACES_PER_SLOT);

  get isEmpty(): boolean {
    return this.steps.length === 0;
  }

  get isFull(): boolean {
    return this.size >= BATCH_BYTES || this.steps.length >= BATCH_FILES;
  }

  get job(): AlignJob {
    const { texts, starts, options, results, places } = this;
    return { texts, starts, options, results, places };
  }

  add(step: Step): void {
    this.steps.push({ step, slot: step.texts && this.share(step.texts) });
    this.size += step.size;
  }

  async finish(): Promise<void> {
    const { job } = this;
    for (const { step, slot } of this.steps)
      await step.finish(slot === undefined ? undefined : alignmentAt(job, slot));
    [this.steps, this.size, this.starts, this.options] = [[], 0, [0], []];
    this.results[0] = 0;
    this.places.fill(0);
  }

  private share({ oldText, newText, options }: TextsToAlign): number | undefined {
    const start = this.starts[this.starts.length - 1];
    const end = start + oldText.length + newText.length;
    if (end > this.texts.length || this.options.length === BATCH_FILES) return undefined;
    this.texts.set(oldText, start);
    this.texts.set(newText, start + oldText.length);
    this.starts.push(start + oldText.length, end);
    const { algorithm, minimal, anchors, indentHeuristic, whitespace, context } = options;
    return this.options.push({ algorithm, minimal, anchors, indentHeuristic, whitespace, context }) - 1;
  }
}

async function inBatches<Pair>(
  workers: WorkerPool,
  pairs: readonly Pair[],
  read: (pair: Pair) => Promise<Step[]>,
): Promise<void> {
  let done = 0;
  /** A file that cannot be read ends the diff only after those before it are printed. */
  let failure: { error: unknown } | undefined;
  const fill = async (batch: Batch): Promise<void> => {
    try {
      while (done < pairs.length && !batch.isFull && failure === undefined)
        for (const step of await read(pairs[done++])) batch.add(step);
    } catch (error) {
      failure = { error };
    }
  };
  let [current, other] = [new Batch(), new Batch()];
  for (await fill(current); !current.isEmpty; [current, other] = [other, current]) {
    const { job } = current;
    await workers.share(ALIGN_TASK, job, createQueue(job.options.length, 1), async () => {
      await other.finish();
      await fill(other);
    });
  }
  await other.finish();
  if (failure !== undefined) throw failure.error;
}

/**
 * `read` gives the steps for a pair of files, and they are finished in order.
 * The first pairs show whether workers are worth starting.
 */
export async function forEachPair<Pair>(
  workers: WorkerPool,
  pairs: readonly Pair[],
  read: (pair: Pair) => Promise<Step[]>,
): Promise<void> {
  for (let done = 0, bytes = 0; done < pairs.length; ) {
    for (const step of await read(pairs[done++])) {
      await step.finish(undefined);
      if (step.texts !== undefined) bytes += step.size;
    }
    if (done < FILES_SAMPLED || isSharedProcess()) continue;
    const worthHaving = Math.floor(((bytes / done) * (pairs.length - done)) / BYTES_PER_WORKER);
    if (worthHaving > 0 && workers.growTo(Math.min(worthHaving, MOST_USEFUL_WORKERS)) > 0)
      return inBatches(workers, pairs.slice(done), read);
  }
}
