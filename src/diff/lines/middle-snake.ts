import { scratchInts } from "./scratch.js";

/*
 * The linear-space search of Eugene Myers, "An O(ND) Difference Algorithm and Its Variations" (1986).
 * A point (x, y) has consumed x old lines and y new ones, and lies on diagonal x - y.
 */

/** Unless an exact answer is wanted, a search that has cost this much settles for a long run of matches. */
const PATIENT_COST = 256;
const LONG_RUN = 20;
const WORTHWHILE_PROGRESS = 4;

export interface Split {
  readonly x: number;
  readonly y: number;
  /** Which parts are known to be cheap enough for an exact search. */
  readonly exactBefore: boolean;
  readonly exactAfter: boolean;
}

/**
 * The furthest points that a search from one corner has reached. It counts from its own corner, so the search
 * from the end is the same search over both sequences read backwards.
 */
class Frontier {
  low = 0;
  high = 0;
  sawLongRun = false;
  private readonly step: 1 | -1;
  private readonly oldOrigin: number;
  private readonly newOrigin: number;

  constructor(
    private readonly old: Int32Array,
    private readonly next: Int32Array,
    private readonly reach: Int32Array,
    readonly isForward: boolean,
  ) {
    this.step = isForward ? 1 : -1;
    this.oldOrigin = isForward ? 0 : old.length - 1;
    this.newOrigin = isForward ? 0 : next.length - 1;
    reach[next.length + 1] = 0;
  }

  xOn(diagonal: number): number {
    return this.reach[diagonal + this.next.length + 1];
  }

  /** Allows one more edit. Returns the diagonal on which it meets `other`, if that is given and it does. */
  advance(other: Frontier | undefined): number | undefined {
    const { old, next, reach, step, oldOrigin, newOrigin } = this;
    const centre = next.length + 1;
    if (this.low > -next.length) reach[centre + --this.low - 1] = -1;
    else this.low++;
    if (this.high < old.length) reach[centre + ++this.high + 1] = -1;
    else this.high--;
    this.sawLongRun = false;
    for (
      let left = (this.high - this.low) / 2, diagonal = this.first;
      left >= 0;
      left--, diagonal -= 2 * step
    ) {
      const start = Math.max(reach[centre + diagonal - 1] + 1, reach[centre + diagonal + 1]);
      let x = start;
      while (
        x < old.length &&
        x - diagonal < next.length &&
        old[oldOrigin + step * x] === next[newOrigin + step * (x - diagonal)]
      )
        x++;
      reach[centre + diagonal] = x;
      if (x - start > LONG_RUN) this.sawLongRun = true;
      const opposite = old.length - next.length - diagonal;
      if (other && opposite >= other.low && opposite <= other.high && x + other.xOn(opposite) >= old.length)
        return diagonal;
    }
    return undefined;
  }

  /** The point that ends a long run and has come furthest without straying, if that is beyond `least`. */
  bestLongRun(least: number): Split | undefined {
    const { old, next, step, oldOrigin, newOrigin } = this;
    let best: Split | undefined;
    let bestWorth = least;
    for (const diagonal of this.diagonals()) {
      const x = this.xOn(diagonal);
      const y = x - diagonal;
      const worth = x + y - Math.abs(diagonal);
      if (worth <= bestWorth || Math.min(x, y) < LONG_RUN || x >= old.length || y >= next.length) continue;
      let run = 0;
      while (
        run < LONG_RUN &&
        old[oldOrigin + step * (x - 1 - run)] === next[newOrigin + step * (y - 1 - run)]
      )
        run++;
      if (run === LONG_RUN) [best, bestWorth] = [this.splitAt(x, diagonal, false), worth];
    }
    return best;
  }

  furthest(): { progress: number; split: Split } {
    let best = { progress: -1, x: 0, diagonal: 0 };
    for (const diagonal of this.diagonals()) {
      const x = Math.min(this.xOn(diagonal), this.old.length, this.next.length + diagonal);
      if (2 * x - diagonal > best.progress) best = { progress: 2 * x - diagonal, x, diagonal };
    }
    return { progress: best.progress, split: this.splitAt(best.x, best.diagonal, false) };
  }

  splitAt(x: number, diagonal: number, isOptimal: boolean): Split {
    const y = x - diagonal;
    if (this.isForward) return { x, y, exactBefore: true, exactAfter: isOptimal };
    return { x: this.old.length - x, y: this.next.length - y, exactBefore: isOptimal, exactAfter: true };
  }

  /** Among equally good paths, git's output is the one met first in this order. */
  private get first(): number {
    return this.isForward ? this.high : this.low;
  }

  private diagonals(): number[] {
    return Array.from(
      { length: (this.high - this.low) / 2 + 1 },
      (_, rank) => this.first - 2 * this.step * rank,
    );
  }
}

/** Finds points at which to divide comparisons of up to `totalLength` lines. */
export class Splitter {
  private readonly forwardReach: Int32Array;
  private readonly backwardReach: Int32Array;

  /** Past `mostCost` edits from each end, an inexact search takes the furthest point that it has. */
  constructor(
    totalLength: number,
    private readonly mostCost: number,
  ) {
    this.forwardReach = scratchInts(totalLength + 3);
    this.backwardReach = scratchInts(totalLength + 3);
  }

  /** Neither side is empty, and they differ in their first lines and in their last. */
  split(old: Int32Array, next: Int32Array, isExact: boolean): Split {
    const forward = new Frontier(old, next, this.forwardReach, true);
    const backward = new Frontier(old, next, this.backwardReach, false);
    const isOdd = (old.length + next.length) % 2 === 1;
    for (let cost = 1; ; cost++) {
      const ahead = forward.advance(isOdd ? backward : undefined);
      if (ahead !== undefined) return forward.splitAt(forward.xOn(ahead), ahead, true);
      const behind = backward.advance(isOdd ? undefined : forward);
      if (behind !== undefined) return backward.splitAt(backward.xOn(behind), behind, true);
      if (isExact) continue;
      if (cost > PATIENT_COST && (forward.sawLongRun || backward.sawLongRun)) {
        const run =
          forward.bestLongRun(WORTHWHILE_PROGRESS * cost) ?? backward.bestLongRun(WORTHWHILE_PROGRESS * cost);
        if (run !== undefined) return run;
      }
      if (cost >= this.mostCost) {
        const [fromStart, fromEnd] = [forward.furthest(), backward.furthest()];
        return fromStart.progress > fromEnd.progress ? fromStart.split : fromEnd.split;
      }
    }
  }
}
