import type { Pacer } from "../../base/pacer.js";
import { turnsOf, type WorkQueue } from "../../base/threads/work-queue.js";
import type { Task } from "../../base/threads/worker-pool.js";
import { type Alignment, type AlignmentOptions, alignTexts } from "./align.js";

/** For each slot in `AlignJob.places`: where its three arrays start in `results`, and where the last ends. */
export const PLACES_PER_SLOT = 4;

/** Pairs of texts to align, over shared memory. */
export interface AlignJob {
  /** The old and the new text of each slot, one after another. */
  readonly texts: Uint8Array;
  /** Where each of those starts, and then where the last ends. */
  readonly starts: readonly number[];
  readonly options: readonly AlignmentOptions[];
  /** The first number says how many of the others are taken. */
  readonly results: Int32Array;
  readonly places: Int32Array;
}

/** Undefined if there was no room for it. */
export function alignmentAt({ results, places }: AlignJob, slot: number): Alignment | undefined {
  const at = slot * PLACES_PER_SLOT;
  if (places[at] === 0) return undefined;
  const part = (rank: number): Int32Array => results.subarray(places[at + rank], places[at + rank + 1]);
  return { oldStarts: part(0), newStarts: part(1), bounds: part(2) };
}

function store(
  { results, places }: AlignJob,
  slot: number,
  { oldStarts, newStarts, bounds }: Alignment,
): void {
  const length = oldStarts.length + newStarts.length + bounds.length;
  let end = 1 + Atomics.add(results, 0, length);
  if (end + length > results.length) return;
  let at = slot * PLACES_PER_SLOT;
  places[at] = end;
  for (const part of [oldStarts, newStarts, bounds]) {
    results.set(part, end);
    end += part.length;
    places[++at] = end;
  }
}

async function alignSlots(job: AlignJob, queue: WorkQueue, pacer: Pacer): Promise<void> {
  const { texts, starts, options } = job;
  const textAt = (rank: number): Buffer =>
    Buffer.from(texts.buffer, starts[rank], starts[rank + 1] - starts[rank]);
  for (const { start: slot } of turnsOf(queue)) {
    store(job, slot, alignTexts(textAt(2 * slot), textAt(2 * slot + 1), options[slot]));
    if (pacer.due()) await pacer.pause();
  }
}

/** Its queue must hand out one slot in each turn. */
export const ALIGN_TASK: Task<AlignJob> = { name: "align", title: "", run: alignSlots };
