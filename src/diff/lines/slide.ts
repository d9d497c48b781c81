import { bestEnd } from "./indent-heuristic.js";
import type { Lines } from "./lines.js";
import { scratchBytes } from "./scratch.js";
import { endOfChange, nextChange, type Sequence } from "./sequence.js";

/** For each count of unchanged lines, whether changed lines follow that many. */
function gapsWithChanges({ changed }: Sequence): Uint8Array {
  const gaps = scratchBytes(changed.length + 1);
  for (let at = 0, passed = 0; at < changed.length; at++) if (changed[at] !== 0) gaps[at - passed++] = 1;
  return gaps;
}

/** A run of changed lines. It can move by a line when the line that it takes in equals the one that it gives up. */
class Block {
  end: number;

  /** `gap` counts the unchanged lines above it, which tells what faces it on the other side. */
  constructor(
    private readonly side: Sequence,
    public start: number,
    public gap: number,
  ) {
    this.end = start;
    this.absorbNeighbours();
  }

  get size(): number {
    return this.end - this.start;
  }

  moveUp(): boolean {
    const { ids, changed } = this.side;
    if (this.start === 0 || ids[this.start - 1] !== ids[this.end - 1]) return false;
    changed[--this.start] = 1;
    changed[--this.end] = 0;
    this.gap--;
    this.absorbNeighbours();
    return true;
  }

  moveDown(): boolean {
    const { ids, changed } = this.side;
    if (this.end === ids.length || ids[this.start] !== ids[this.end]) return false;
    changed[this.start++] = 0;
    changed[this.end++] = 1;
    this.gap++;
    this.absorbNeighbours();
    return true;
  }

  private absorbNeighbours(): void {
    const { changed } = this.side;
    while (this.start > 0 && changed[this.start - 1] !== 0) this.start--;
    this.end = endOfChange(changed, this.end);
  }
}

/** Sweeps the block to its top and bottom until it has merged with all that it can. Returns how far it can rise. */
function sweep(block: Block): number {
  for (;;) {
    const { size } = block;
    while (block.moveUp());
    const highestEnd = block.end;
    while (block.moveDown());
    if (block.size === size) return block.end - highestEnd;
  }
}

/**
 * Many diffs are equally short. This moves each block of `side` to face a change of the other side if it can,
 * else to where `lines` are indented best, else as far down as it goes.
 */
export function slideBlocks(side: Sequence, other: Sequence, lines: Lines | undefined): void {
  let facesChange: Uint8Array | undefined;
  /** The changed lines before the block. */
  let passed = 0;
  for (let at = nextChange(side.changed, 0); at < side.changed.length; ) {
    const block = new Block(side, at, at - passed);
    const play = sweep(block);
    if (play > 0) {
      facesChange ??= gapsWithChanges(other);
      const facing = facesChange.subarray(block.gap - play, block.gap + 1).lastIndexOf(1);
      let { end } = block;
      if (facing >= 0) end -= play - facing;
      else if (lines) end = bestEnd(lines, block.size, end - play, end);
      while (block.end > end) block.moveUp();
    }
    passed = block.end - block.gap;
    at = nextChange(side.changed, block.end);
  }
}
