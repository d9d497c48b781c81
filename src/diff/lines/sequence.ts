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

export function commonStart(left: Int32Array, right: Int32Array): number {
  const most = Math.min(left.length, right.length);
  let length = 0;
  while (length < most && left[length] === right[length]) length++;
  return length;
}

/** Leaves the first `start` of each alone. */
export function commonEnd(left: Int32Array, right: Int32Array, start = 0): number {
  const most = Math.min(left.length, right.length) - start;
  let length = 0;
  while (length < most && left[left.length - 1 - length] === right[right.length - 1 - length]) length++;
  return length;
}

/** The first changed line from `start` on, or else the number of lines. */
export function nextChange(changed: Uint8Array, start: number): number {
  let at = start;
  while (at < changed.length && changed[at] === 0) at++;
  return at;
}

/** The first unchanged line from `start` on, or else the number of lines. */
export function endOfChange(changed: Uint8Array, start: number): number {
  let at = start;
  while (at < changed.length && changed[at] !== 0) at++;
  return at;
}

/** A power of two that is at least the square root. Git's thresholds are set in terms of it. */
export function roughRoot(number: number): number {
  return 2 ** Math.ceil((32 - Math.clz32(number)) / 2);
}
