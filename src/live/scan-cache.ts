import type { PositionRange } from "../index-format/entry-table.js";
import { positionsOf } from "../index-format/find-entries.js";
import type { CachedScan, Scanned } from "../workspace/cache.js";
import type { Selection } from "../workspace/selection.js";
import type { SameRun } from "./table-difference.js";

interface Found {
  readonly position: number;
}

function includes(selection: Selection, position: number): boolean {
  let [low, high] = [0, selection.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (selection[middle] < position) low = middle + 1;
    else high = middle;
  }
  return selection[low] === position;
}

/** The results of one kind of scan, for one table. */
export class ScanCache {
  /** 1 for each entry whose verdict holds until an event names it. A Buffer, for its fast `indexOf`. */
  private readonly valid: Buffer;
  private readonly found = new Map<number, Found>();

  /** In the last scan. */
  uncacheableCount = 0;

  constructor(count: number) {
    this.valid = Buffer.alloc(count);
  }

  invalidate({ start, end }: PositionRange): void {
    this.valid.fill(0, start, end);
  }

  copy(): ScanCache {
    return this.movedTo(this.valid.length, [{ from: 0, to: 0, length: this.valid.length }]);
  }

  /**
   * For a new table. Only "clean" carries over. An edit that was found by reading a racy entry's file would not be found
   * under a later index, where the entry is not racy, and the cache must give what a fresh scan gives.
   */
  movedTo(count: number, runs: readonly SameRun[]): ScanCache {
    const [moved, clean] = [new ScanCache(count), Buffer.from(this.valid)];
    for (const position of this.found.keys()) clean[position] = 0;
    for (const { from, to, length } of runs) clean.copy(moved.valid, to, from, from + length);
    return moved;
  }

  async update(selection: Selection | undefined, scan: CachedScan<Found>): Promise<Found[]> {
    const due = this.dueOf(selection);
    if (due?.length !== 0) await scan(due, (scanned) => this.keep(due, scanned));
    return [...this.found.values()]
      .filter(({ position }) => selection === undefined || includes(selection, position))
      .sort((left, right) => left.position - right.position);
  }

  private keep(due: Selection | undefined, { statuses, uncacheable }: Scanned<Found>): void {
    const { valid, found } = this;
    if (due === undefined) {
      found.clear();
      valid.fill(1);
    }
    for (const position of due ?? []) {
      found.delete(position);
      valid[position] = 1;
    }
    for (const entryStatus of statuses) found.set(entryStatus.position, entryStatus);
    for (const position of uncacheable) valid[position] = 0;
    this.uncacheableCount = uncacheable.length;
  }

  private dueOf(selection: Selection | undefined): Selection | undefined {
    const { valid } = this;
    if (!valid.includes(1)) return selection;
    return selection?.filter((position) => !valid[position]) ?? Uint32Array.from(positionsOf(valid, 0));
  }
}
