import { execFileSync } from "node:child_process";
import * as fs from "node:fs";

const IN_MEMORY = "/dev/shm";

/** Containers often make it small, or forbid running hooks from it. */
function isUsable(folder) {
  try {
    const { bavail, bsize } = fs.statfsSync(folder);
    const mount = fs
      .readFileSync("/proc/mounts", "latin1")
      .split("\n")
      .findLast((line) => line.includes(` ${folder} `));
    return bavail * bsize > 2 ** 30 && !/\bnoexec\b/.test(mount ?? "noexec");
  } catch {
    return false;
  }
}

/** The tests run the built command, so it must be current. `TSGIT_TEST_BUILT=1` says that it is. */
export function setup() {
  const { env } = process;
  // The quick tests mostly make and remove files. The full run repeats them on the disk.
  if (env.TSGIT_TEST_QUICK === "1" && env.TMPDIR === undefined && isUsable(IN_MEMORY)) env.TMPDIR = IN_MEMORY;
  if (env.TSGIT_TEST_BUILT === "1") return;
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
}
