import { expect } from "vitest";
import { TOO_SLOW } from "../support/client.js";

/** On a busy machine, the client may rightly tire of waiting. */
const MOST_TRIES = 20;

/** The view is open by now. */
function expectServedAsGit(repo, bin, env) {
  const folder = repo.run([bin, "server", "path", "--git"], { env }).stdout.trim();
  const options = { env: { ...env, PATH: `${folder}:${env.PATH}`, TSGIT_TRACE: "1" } };
  const call = () => repo.run(["git", "diff-files"], options);
  let result = call();
  for (let tries = 1; !result.stderr.includes('"served":true') && tries < MOST_TRIES; tries++) {
    repo.run(["sleep", "0.1"]);
    result = call();
  }
  expect(result).toEqual({ stdout: repo.git("diff-files"), stderr: '{"served":true}\n', status: 0 });
}

/**
 * Sets the server up as a user of the installed `bin` would, and has it answer a call.
 * `client` is a command line to use instead of the `tsgit` on the `PATH`.
 */
export function expectServed(repo, bin, client = ["tsgit"]) {
  const env = { XDG_RUNTIME_DIR: repo.home };
  const folder = repo.run([bin, "server", "path"], { env }).stdout.trim();
  env.PATH = `${folder}:${repo.env.PATH}`;
  try {
    expect(repo.run(["tsgit", "server", "start"], { env })).toEqual({ stdout: "", stderr: "", status: 0 });
    const args = ["status", "--porcelain"];
    let result, trace;
    let tries = 0;
    do {
      result = repo.run([...client, ...args], { env: { ...env, TSGIT_TRACE: "1" } });
      trace = JSON.parse(result.stderr.split("\n")[0]);
    } while (TOO_SLOW.test(trace.reason) && ++tries < MOST_TRIES);
    expect([trace, result.stdout, result.status]).toEqual([{ served: true }, repo.git(...args), 0]);
    const { repositories } = JSON.parse(repo.run(["tsgit", "server", "status", "--json"], { env }).stdout);
    expect(repositories).toMatchObject([{ path: repo.root, mode: "inotify" }]);
    expectServedAsGit(repo, bin, env);
  } finally {
    repo.run([bin, "server", "stop"], { env });
  }
}
