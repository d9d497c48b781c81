/*
 * Comparing two texts takes a dozen arrays. For files of the usual size, allocating and freeing those would cost as
 * much as the work done in them. So they are cut from one piece of memory, which the next comparison uses again.
 */

const SIZE = 2 << 20;

let memory: ArrayBuffer | undefined;
let used = 0;

/** Every array handed out on this thread so far may be overwritten from now on. */
export function reuseScratch(): void {
  if (memory !== undefined) new Uint8Array(memory, 0, used).fill(0);
  used = 0;
}

/** Where so many zeroed bytes start, or -1 if there is no room. */
function take(size: number): number {
  if (used + size > SIZE) return -1;
  const start = used;
  used += (size + 3) & ~3;
  return start;
}

export function scratchInts(length: number): Int32Array {
  const start = take(4 * length);
  memory ??= new ArrayBuffer(SIZE);
  return start < 0 ? new Int32Array(length) : new Int32Array(memory, start, length);
}

export function scratchBytes(length: number): Uint8Array {
  const start = take(length);
  memory ??= new ArrayBuffer(SIZE);
  return start < 0 ? new Uint8Array(length) : new Uint8Array(memory, start, length);
}
