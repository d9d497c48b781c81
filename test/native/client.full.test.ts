import * as fs from "node:fs";
import { createServer } from "node:net";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { compileClient } from "../../scripts/build/client.mjs";
import { mutate } from "../../scripts/fuzz/mutate.js";
import { Random } from "../../scripts/support/random.js";
import { frame } from "../../src/server/protocol.js";
import { CLIENT_IN_PACKAGE } from "../support/client.js";
import { callAsGit, gitFolderOf, untilServed } from "../support/named-git.js";
import { copyOfPackage } from "../support/package.js";
import { start } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { HAS_SERVER, signal, TestServer } from "../support/server.js";
import { lacks, SEED } from "../support/tools.js";

function instrumented() {
  const repo = createRepository({ a: "", "\xff": "" });
  const tsgit = copyOfPackage(repo);
  const flags = ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"];
  expect(compileClient({ output: join(repo.home, CLIENT_IN_PACKAGE), flags })).toBeUndefined();
  // The processes that it leaves in the background have no standard error.
  repo.env.ASAN_OPTIONS = repo.env.UBSAN_OPTIONS = `log_path=${repo.home}/report`;
  const reports = () => fs.readdirSync(repo.home).filter((name) => name.startsWith("report"));
  return { repo, server: new TestServer(repo, tsgit), reports };
}

describe.skipIf(!HAS_SERVER || lacks("gcc"))("under the sanitizers, the client is clean", () => {
  it("in starting a server, being served, being declined and giving up", () => {
    const { server, reports } = instrumented();
    server.declined(["ls-files"], /no server/);
    server.start();
    expect(server.served(["ls-files", "-z", "--", "*", "\xff"]).stdout).toBe("a\0\xff\0");
    expect(server.served(["ls-files", `--format=${"x".repeat(100_000)}`]).stdout.length).toBe(200_002);
    expect(server.served(["ls-files", ""]).status).toBe(128);
    for (const args of [[], ["-c"], ["explain"]]) server.call(args);
    server.declined(["ls-files", ...Array(12).fill("x".repeat(100_000))], /request is larger/);
    server.declined(["ls-files"], /too long/, { env: { XDG_RUNTIME_DIR: "/x".repeat(3000) } });
    signal(server.pid, "SIGSTOP");
    server.declined(["ls-files"], /in time/, { tries: 1 });
    expect([server.manage("stop").status, reports()]).toEqual([0, []]);
  });

  it("under the name git, whatever the PATH", async () => {
    const { repo, server, reports } = instrumented();
    const own = gitFolderOf(server);
    const listing = repo.tryGit(["ls-files"]);
    expect(callAsGit(server, ["ls-files"]).result).toEqual(listing);
    await untilServed(server.start(), ["ls-files"]);
    for (const args of [[], ["-C"], ["-c", "a.b"], [""], ["status"]])
      expect(callAsGit(server, args).result).toEqual(repo.tryGit(args));
    repo.write("../home/script/git", "exit 3", { mode: 0o755 });
    repo.write("../home/orphan/git", "#!/nowhere\n", { mode: 0o755 });
    const exitCodeWith = (PATH) => repo.run([`${own}/git`, "ls-files"], { env: { PATH } }).status;
    for (const odd of [
      "",
      ":",
      own,
      `${own}:${own}:`,
      ...[4090, 4091, 4092, 9000].map((size) => "/".repeat(size)),
    ]) {
      expect(exitCodeWith(odd)).toBe(127);
      expect(exitCodeWith(`${odd}:${repo.home}/orphan`)).toBe(127);
      expect(exitCodeWith(`${odd}:${repo.home}/script:${odd}`)).toBe(3);
      expect(exitCodeWith(`${odd}:${repo.env.PATH}`)).toBe(0);
    }
    signal(server.pid, "SIGSTOP");
    for (let left = 2; left > 0; left--) expect(callAsGit(server, ["ls-files"]).result).toEqual(listing);
    expect([server.manage("stop").status, reports()]).toEqual([0, []]);
  });

  it("whatever the reply, and prints only one that is whole", async () => {
    const { repo, server, reports } = instrumented();
    const { socket } = server.start();
    server.manage("stop");
    repo.write("../home/stand-in/node", "#!/bin/sh\necho ordinary\n", { mode: 0o755 });
    let reply;
    const mock = createServer((connection) =>
      connection
        .on("error", () => {})
        .resume()
        .end(reply),
    ).listen(socket);
    onTestFinished(() => mock.close());
    const outputFor = async (bytes) => {
      reply = bytes;
      const env = { PATH: `${repo.home}/stand-in`, TSGIT_TRACE: "1" };
      const { stdout, stderr } = await start(repo, ["ls-files"], { program: [server.client], env }).ended;
      expect(JSON.parse(stderr.split("\n")[0]).served).toBe(stdout !== "ordinary\n");
      return stdout;
    };
    const whole = Buffer.concat([
      frame("working"),
      frame("output", "a\n"),
      frame("messages", "b"),
      frame("exitCode", "\0"),
    ]);
    expect(await outputFor(whole)).toBe("a\n");
    for (let length = 0; length < whole.length; length++)
      expect(await outputFor(whole.subarray(0, length))).toBe("ordinary\n");
    const random = new Random(SEED);
    const declined = Buffer.concat([frame("output", "a\n"), frame("declined", 'a "reason"\n'.repeat(30))]);
    for (let left = 200; left > 0; left--) await outputFor(mutate(random.pick([whole, declined]), random));
    expect(reports()).toEqual([]);
  });
});
