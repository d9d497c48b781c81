import { toBuffer } from "../base/bytes.js";
import { STREAMING_THRESHOLD } from "../base/content.js";
import { withProgress } from "../base/context.js";
import type { Native } from "../base/native.js";
import { OID_AT } from "../index-format/entry-layout.js";
import { ObjectFiles } from "../objects/reading/object-files.js";
import { ExistingObjects } from "../objects/writing/existing-objects.js";
import { claim, type OpenPack } from "../objects/writing/pack-appender.js";
import type { Workspace } from "../workspace/workspace.js";
import { BulkHashes, HASHED, type HashJob, IN_OLD_PACK, SKIP, TO_PACK } from "./hash-job.js";
import { HASH_TASK } from "./hash-task.js";

/** A job of the addon never waits for this thread, so it is given slots that have been planned, a slice at a time. */
const FIRST_SLICE = 256;
const LARGEST_SLICE = 16_384;
/** The second fills the cores while the first ends on a large file, or this thread plans. */
const SLICES_AT_ONCE = 2;

/** The slots of the addon's `progress`. */
const FILES_DONE = 0;
const CANCELLED = 1;

/**
 * The twin of `hash-task.ts`. The addon names each blob; this decides which are new; the addon reads those again and
 * deflates them into the pack.
 */
export class NativeHashing {
  private readonly progress = new Uint32Array(new ArrayBuffer(8));
  private readonly hashes: BulkHashes;
  private readonly existing: ExistingObjects | undefined;
  /** Slots whose blob another slot is to pack. */
  private readonly twins: [slot: number, packer: number][] = [];
  private large = 0;

  constructor(
    private readonly workspace: Workspace,
    private readonly hashFiles: NonNullable<Native["hashFiles"]>,
    private readonly job: HashJob,
    private readonly threads: number,
  ) {
    this.hashes = new BulkHashes(job);
    this.existing = job.storage && new ExistingObjects(new ObjectFiles(job.storage.location), false);
  }

  /** Returns how many files are too large for the pack. Only their slots are left as planned. */
  async run(plan: (start: number, end: number) => Promise<void>): Promise<number> {
    const { context } = this.workspace;
    const { slots } = this.job;
    let next = 0;
    const takeSlices = async (): Promise<void> => {
      while (next < slots.length && !this.progress[CANCELLED]) {
        const start = next;
        next = Math.min(start + Math.min(FIRST_SLICE + start, LARGEST_SLICE), slots.length);
        await this.doSlice(start, next, plan);
      }
    };
    const lanes = Array.from({ length: SLICES_AT_ONCE }, takeSlices);
    try {
      const progress = { title: HASH_TASK.title, total: slots.length, done: () => this.progress[FILES_DONE] };
      await withProgress(context, progress, () => context.pacer.unlessAborted(Promise.all(lanes)));
    } finally {
      this.progress[CANCELLED] = 1;
      await Promise.allSettled(lanes);
    }
    for (const [slot, packer] of this.twins) slots[slot] = slots[packer];
    return this.large;
  }

  private async doSlice(
    start: number,
    end: number,
    plan: (start: number, end: number) => Promise<void>,
  ): Promise<void> {
    const { slots, storage } = this.job;
    const { pacer } = this.workspace.context;
    await plan(start, end);
    const planned = slots.slice(start, end);
    await this.hashFiles(this.requestFor(start, end));
    const pack = storage?.pack;
    if (pack === undefined || this.progress[CANCELLED]) return;
    for (let slot = start; slot < end; slot++) {
      if (slots[slot] !== HASHED) slots[slot] = SKIP;
      else if (this.hashes.size(slot) <= STREAMING_THRESHOLD) slots[slot] = this.placeOf(slot, pack);
      else [slots[slot], this.large] = [planned[slot - start], this.large + 1];
      if (slot % 64 === 0 && pacer.due()) await pacer.pause();
    }
    const { descriptor, level, broken, offsets, crcs } = pack;
    await this.workspace.native?.packFiles?.({
      ...this.requestFor(start, end),
      checksType: false,
      descriptor,
      level,
      broken,
      end: pack.end,
      offsets: offsets.subarray(start),
      crcs: crcs.subarray(start),
    });
    // Those have changed since they were hashed.
    for (let slot = start; slot < end; slot++) if (slots[slot] === TO_PACK) slots[slot] = SKIP;
  }

  private placeOf(slot: number, pack: OpenPack): number {
    const oid = this.hashes.oid(slot);
    const copy = this.existing?.freshen(oid);
    if (copy !== undefined) return copy === "loose" ? HASHED : IN_OLD_PACK;
    const packer = claim(pack, slot, oid);
    if (packer === slot) return TO_PACK;
    this.twins.push([slot, packer]);
    return SKIP;
  }

  private requestFor(start: number, end: number): Parameters<NativeHashing["hashFiles"]>[0] {
    const { workTree, paths, sizes, slots, records, hash, checksType, wantsStat } = this.job;
    return {
      root: toBuffer(`${workTree}\0`),
      names: paths.names,
      starts: paths.starts.subarray(start),
      sizes: wantsStat || checksType ? undefined : sizes?.subarray(start),
      slots: slots.subarray(start, end),
      records: records.subarray(start * (OID_AT + hash.size)),
      oidSize: hash.size,
      checksType,
      threads: Math.min(this.threads, end - start),
      progress: this.progress,
    };
  }
}
