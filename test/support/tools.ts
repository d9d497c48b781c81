import { spawnSync } from "node:child_process";

/** For `skipIf`. Under `TSGIT_TEST_ALL=1` nothing is skipped for want of a tool. */
export function lacks(program) {
  return (
    process.env.TSGIT_TEST_ALL !== "1" && spawnSync("sh", ["-c", 'command -v "$0"', program]).status !== 0
  );
}

export const IS_ROOT = process.getuid() === 0;

/** False under `npm test`, which leaves slow tests to `npm run test:full`, and runs random ones for fewer rounds. */
export const IS_FULL = process.env.TSGIT_TEST_QUICK !== "1";

/** `npm run test:long` runs the reliability tests at full length. */
export const IS_LONG = process.env.TSGIT_TEST_LONG === "1";
export const SEED = Number(process.env.TSGIT_TEST_SEED ?? 1);

/** A container may forbid even root to make a mount namespace. */
export const mayUnshare = () => spawnSync("unshare", ["-m", "true"]).status === 0;
