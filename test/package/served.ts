import { expect } from "vitest";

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
    const { stdout, stderr, status } = repo.run([...client, ...args], { env: { ...env, TSGIT_TRACE: "1" } });
    expect([stderr.split("\n")[0], stdout, status]).toEqual(['{"served":true}', repo.git(...args), 0]);
    const { repositories } = JSON.parse(repo.run(["tsgit", "server", "status", "--json"], { env }).stdout);
    expect(repositories).toMatchObject([{ path: repo.root, mode: "inotify" }]);
  } finally {
    repo.run([bin, "server", "stop"], { env });
  }
}
