import { spawn, spawnSync } from "node:child_process";
import { once } from "node:events";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect, it } from "vitest";
import { PROJECT } from "./sandbox.js";
import { IS_LONG } from "./tools.js";

/** A process under this may mount what it likes, unseen by others, and permissions bind it as they bind any user. */
const CONFINING = ["unshare", "-Urm", "setpriv", "--bounding-set=-dac_override,-dac_read_search"];
const HOURS = 3_600_000;

export const IS_CONFINED = process.env.TSGIT_TEST_CONFINED === "1";

/**
 * Defines a file's tests, which then run in a second test runner that is confined. Where the system does not allow that,
 * they run here, and must do without mounts and without taking rights away.
 */
export function confined(fileUrl, defineTests) {
  const [program, ...args] = CONFINING;
  const isPossible = () =>
    process.env.TSGIT_TEST_ALL === "1" || spawnSync(program, [...args, "true"]).status === 0;
  if (IS_CONFINED || !isPossible()) return defineTests();
  const limit = IS_LONG ? 6 * HOURS : HOURS / 4;
  it("passes in a mount namespace of its own", { timeout: limit }, async ({ annotate, signal }) => {
    const vitest = [
      process.execPath,
      join(PROJECT, "node_modules/vitest/vitest.mjs"),
      "run",
      "--project=shared",
    ];
    const inherited = Object.entries(process.env).filter(([name]) => !name.startsWith("VITEST"));
    const env = { ...Object.fromEntries(inherited), TSGIT_TEST_CONFINED: "1", TSGIT_TEST_BUILT: "1" };
    const options = ["--reporter=verbose", `--testTimeout=${limit}`, fileURLToPath(fileUrl)];
    const child = spawn(program, [...args, ...vitest, ...options], { cwd: PROJECT, env, signal });
    let output = "";
    for (const stream of [child.stdout, child.stderr]) stream.on("data", (chunk) => (output += chunk));
    const [status] = await once(child, "close");
    await annotate(output);
    expect(status, output).toBe(0);
  });
}
