import { groupBy } from "../../base/group-by.js";

/** One side of a comparison. Equal lines have equal ids; an algorithm's answer is which lines changed. */
export interface Sequence {
  readonly ids: Int32Array;
  readonly changed: Uint8Array;
}

/** A part of a sequence, through which the whole is marked. */
export function slice({ ids, changed }: Sequence, start: number, end: number = ids.length): Sequence {
  return { ids: ids.subarray(start, end), changed: changed.subarray(start, end) };
}

export function markAll(...sequences: Sequence[]): void {
  for (const { changed } of sequences) changed.fill(1);
}

/** Where each id occurs, in order. */
export function occurrences({ ids }: Sequence): Map<number, number[]> {
  return groupBy(ids.keys(), (at) => ids[at]);
}

export function commonStart(left: Int32Array, right: Int32Array): number {
  let length = 0;
  while (length < left.length && left[length] === right[length]) length++;
  return length;
}

export function commonEnd(left: Int32Array, right: Int32Array): number {
  let length = 0;
  while (length < left.length && left[left.length - 1 - length] === right[right.length - 1 - length])
    length++;
  return length;
}

/** A power of two that is at least the square root. Git's thresholds are set in terms of it. */
export function roughRoot(number: number): number {
  return 2 ** Math.ceil((32 - Math.clz32(number)) / 2);
}
