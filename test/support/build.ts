import { execFileSync } from "node:child_process";

/** The tests run the built command, so it must be current. `TSGIT_TEST_BUILT=1` says that it is. */
export function setup() {
  if (process.env.TSGIT_TEST_BUILT === "1") return;
  execFileSync(process.execPath, ["scripts/build.mjs"], { stdio: "inherit" });
}
