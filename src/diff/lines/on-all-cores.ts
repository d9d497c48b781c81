import { steadyMilliseconds } from "../../base/clock.js";
import type { Native } from "../../base/native.js";
import { isSharedProcess } from "../../base/own-process.js";
import type { Pacer } from "../../base/pacer.js";
import type { Workspace } from "../../workspace/workspace.js";
import { AddonBatch, type TextsToCompare } from "./addon-batch.js";
import type { PreparedTexts } from "./compare.js";

/*
 * Only the search for changed lines goes to other threads. Reading and printing stay on this one, in order, so filters,
 * failures and output need no second form. While the addon works on one batch of files, this thread prints the batch
 * before it and reads the batch after it. So no more than two batches are in memory.
 */

const FEWEST_PAIRS_FOR_THREADS = 4;
const BATCH_BYTES = 4 << 20;
/** Where a filter or a textconv command makes reading slow, the output must not wait for a full batch. */
const LONGEST_FILLING_MS = 50;

/** The work for one file, once it has been read. */
export interface Step {
  readonly texts?: TextsToCompare;
  /** The content that it keeps in memory until it is finished. */
  readonly size: number;
  /** Without what the addon has prepared, it does all the comparing itself. */
  readonly finish: (prepared: PreparedTexts | undefined) => void | Promise<void>;
}

async function finishAll(steps: readonly Step[], batch: AddonBatch, pacer: Pacer): Promise<void> {
  let slot = 0;
  for (const { texts, finish } of steps) {
    await finish(texts && batch.preparedAt(slot++));
    if (pacer.due()) await pacer.pause();
  }
}

async function inBatches<Pair>(
  native: Native,
  pacer: Pacer,
  pairs: readonly Pair[],
  read: (pair: Pair) => Promise<Step[]>,
): Promise<void> {
  let done = 0;
  /** A file that cannot be read ends the diff only after those before it are printed. */
  let failure: { error: unknown } | undefined;
  const readSome = async (): Promise<Step[]> => {
    const steps: Step[] = [];
    const deadline = steadyMilliseconds() + LONGEST_FILLING_MS;
    try {
      for (let size = 0; done < pairs.length && size < BATCH_BYTES && failure === undefined; ) {
        for (const step of await read(pairs[done++])) {
          steps.push(step);
          size += step.size;
        }
        if (steps.length > 0 && steadyMilliseconds() > deadline) break;
      }
    } catch (error) {
      failure = { error };
    }
    return steps;
  };
  const batches = [new AddonBatch(native), new AddonBatch(native)];
  try {
    let compared: Step[] = [];
    for (let steps = await readSome(); steps.length > 0; batches.reverse()) {
      const running = batches[0].run(steps.flatMap(({ texts }) => texts ?? []));
      await finishAll(compared, batches[1], pacer);
      compared = steps;
      steps = await readSome();
      await pacer.unlessAborted(running);
    }
    await finishAll(compared, batches[1], pacer);
  } finally {
    for (const batch of batches) batch.stop();
  }
  if (failure !== undefined) throw failure.error;
}

/** `read` gives the steps for a pair of files, and they are finished in order. */
export async function forEachPair<Pair>(
  { native, context }: Workspace,
  pairs: readonly Pair[],
  read: (pair: Pair) => Promise<Step[]>,
): Promise<void> {
  // The server cuts off a comparison that takes too long, which it can do only on its own thread.
  if (native !== undefined && pairs.length >= FEWEST_PAIRS_FOR_THREADS && !isSharedProcess())
    return inBatches(native, context.pacer, pairs, read);
  for (const pair of pairs) for (const step of await read(pair)) await step.finish(undefined);
}
