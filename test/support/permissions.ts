import { onTestFinished } from "vitest";
import { TSGIT } from "./sandbox.js";
import { IS_ROOT } from "./tools.js";

/** Runs a program so that permissions bind it, as they do not bind root. */
export const UNPRIVILEGED = IS_ROOT ? ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] : [];

export function tsgitUnprivileged(repo, args, options) {
  return repo.run([...UNPRIVILEGED, ...TSGIT, ...args], options);
}

/** Takes every permission from the path until the test ends. */
export function forbid(repo, path) {
  repo.run(["chmod", "0", path]);
  onTestFinished(() => repo.run(["chmod", "u+rwx", path]));
}
