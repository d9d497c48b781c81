/* File times are whole numbers of nanoseconds. In floating point, the last instant of a second becomes the next. */

const NANOSECONDS = 1_000_000_000n;

/** Never negative, also before 1970. */
export function nanosecondsOf(time: bigint): number {
  const rest = Number(time % NANOSECONDS);
  return rest < 0 ? rest + 1e9 : rest;
}

/** The low 32 bits, as the index has them. */
export function secondsOf(time: bigint): number {
  return Number((time < 0n ? time - NANOSECONDS + 1n : time) / NANOSECONDS) >>> 0;
}
