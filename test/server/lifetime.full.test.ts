import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { isWorthKeeping } from "../../src/server/lifetime.js";
import { LIMITS } from "../../src/server/views.js";
import { CLIENT_IN_PACKAGE } from "../support/client.js";
import { copyOfPackage } from "../support/package.js";
import { start, until } from "../support/running.js";
import { createRepository, TSGIT } from "../support/sandbox.js";
import {
  copyWithLimits,
  DESPITE_LOAD,
  HAS_SERVER,
  isRunning,
  readProc,
  signal,
  startServer,
  TestServer,
  watchesAbove,
} from "../support/server.js";

const MINUTE = 60_000;
const NOT_RUNNING = { stdout: "not running\n", stderr: "", status: 1 };

const bytesReadBy = (pid) => Number(/^rchar: (\d+)/.exec(readProc(pid, "io"))[1]);

/** Hashing it takes minutes, and it takes no room. */
function addEndlessFile(repo) {
  repo.write("endless", "");
  fs.truncateSync(repo.path("endless"), 2 ** 38);
}

it("the server ends after 30 idle minutes, soon after its last repository, or when it has grown too large", () => {
  const keeps = (idleMs, more) =>
    isWorthKeeping({ idleMs, hasLostRepositories: false, memory: 2 ** 29, ...more }, LIMITS);
  const lost = { hasLostRepositories: true };
  expect([keeps(29 * MINUTE), keeps(MINUTE / 2, lost)]).toEqual([true, true]);
  const misfit = { hasMetMisfit: true };
  expect([keeps(MINUTE / 2, misfit), keeps(MINUTE, misfit)]).toEqual([true, false]);
  expect([keeps(30 * MINUTE), keeps(MINUTE, lost), keeps(0, { memory: 2 ** 31 })]).toEqual([
    false,
    false,
    false,
  ]);
});

describe.runIf(HAS_SERVER)("the server", DESPITE_LOAD, () => {
  it("is started only by a call through the client, and never by a question about it", () => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo);
    repo.tsgit(["status"], { realProcess: true });
    server.declined(["status"], /off/, { env: { TSGIT_SERVER: "0" } });
    for (const action of ["path", "stop", "status"]) server.call(["--git-dir", ".git", "server", action]);
    expect([server.manage("status"), fs.existsSync(server.folder)]).toEqual([NOT_RUNNING, false]);
    expect(server.declined(["ls-files"], /no server was running/).stdout).toBe("a\n");
    server.start().served(["ls-files"]);
    const { pid } = server;
    expect(server.start().pid).toBe(pid);
    expect(server.manage("status").stdout).toMatch(
      new RegExp(`^running: pid ${pid}, \\d+ MB, 1 served, 0 declined\n${repo.root}: inotify, 1 served\n$`),
    );
    repo.run([...TSGIT, "server", "stop"], { env: { TSGIT_NATIVE: "0" } });
    expect([server.manage("status"), fs.readdirSync(server.folder)]).toEqual([NOT_RUNNING, []]);
  });

  it("is one, when 50 clients start at once", async () => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo);
    const log = `${repo.home}/starts`;
    repo.write(
      "../home/bin/node",
      `#!/bin/sh\ncase "$*" in *server.cjs) echo >>${log};; esac\nexec ${process.execPath} "$@"\n`,
      {
        mode: 0o755,
      },
    );
    const script = 'for n in $(seq 50); do "$0" ls-files & done; wait';
    const round = () =>
      repo.run(["sh", "-c", script, server.client], { env: { PATH: `${repo.home}/bin:${repo.env.PATH}` } });
    const expected = { stdout: "a\n".repeat(50), stderr: "", status: 0 };
    expect(round()).toEqual(expected);
    server.start();
    expect([round(), server.processes(), fs.readFileSync(log, "latin1")]).toEqual([
      expected,
      [server.pid],
      "\n",
    ]);
  });

  it("keeps nothing of the process that started it", () => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo);
    // This returns only once nobody holds the pipes.
    const script = 'echo "$("$0" ls-files 7>&1 8<a)" | cat';
    expect(repo.run(["sh", "-c", script, server.client], { env: { SECRET: "x" } }).stdout).toBe("a\n");
    server.start().served(["status"]);
    const folder = `/proc/${server.pid}`;
    const open = fs.readdirSync(`${folder}/fd`).map((name) => fs.readlinkSync(`${folder}/fd/${name}`));
    expect([open.slice(0, 1), open.filter((path) => path.startsWith(repo.root))]).toEqual([
      ["/dev/null"],
      [],
    ]);
    expect([fs.readlinkSync(`${folder}/cwd`), readProc(server.pid, "environ").includes("SECRET")]).toEqual([
      "/",
      false,
    ]);
    const sessionOf = (pid) => readProc(pid, "stat").split(") ")[1].split(" ")[3];
    expect(sessionOf(server.pid)).not.toBe(sessionOf("self"));
  });

  it("is retired by an upgrade, and answers no client of the new build", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo, copyOfPackage(repo));
    server.served(["ls-files"]);
    fs.appendFileSync(join(repo.home, "dist/bundle/server.cjs"), "\n");
    expect(server.declined(["ls-files"], /no server was running/).stdout).toBe("a\n");
    await server.ended();
    server.start().served(["ls-files"]);
    expect([server.processes(), fs.readdirSync(server.folder).length]).toEqual([[server.pid], 2]);
  });

  it("ends when its socket is removed, and is replaced when it was killed", async () => {
    const server = startServer(createRepository({ a: "" }));
    fs.rmSync(server.folder, { recursive: true });
    await server.ended();
    signal(server.start().pid, "SIGKILL");
    await server.ended();
    expect(server.call(["ls-files"]).result.stdout).toBe("a\n");
    server.start().served(["ls-files"]);
  });

  it("is not waited for when it is frozen, and is killed in the end", async () => {
    const server = startServer(createRepository({ a: "" }));
    signal(server.pid, "SIGSTOP");
    expect(server.declined(["ls-files"], /in time/, { tries: 1 }).stdout).toBe("a\n");
    await server.ended();
  });

  it("can be stopped or replaced by hand when it is frozen", async () => {
    const server = startServer(createRepository());
    for (const action of ["stop", "start"]) {
      const { pid } = server.start();
      signal(pid, "SIGSTOP");
      if (action === "stop") expect(server.manage("status").stderr).toContain("does not answer");
      expect(server.manage(action).status).toBe(0);
      await until(() => !isRunning(pid));
    }
    expect(server.status().running).toBe(true);
  });

  it("is not started again on every call if it fails to start", async () => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo, copyOfPackage(repo));
    repo.write(
      "../home/dist/bundle/server.cjs",
      'require("fs").appendFileSync(process.env.HOME + "/starts", "1")',
    );
    server.call(["ls-files"]);
    await until(() => repo.exists("../home/starts") && server.processes().length === 0);
    const [lock] = fs.readdirSync(server.folder).map((name) => join(server.folder, name));
    for (const age of [-5, 60]) {
      fs.utimesSync(lock, 0, Date.now() / 1000 - age);
      expect(server.call(["ls-files"]).result.stdout).toBe("a\n");
    }
    await until(() => repo.read("../home/starts") !== "1" && server.processes().length === 0);
    expect(repo.read("../home/starts")).toBe("11");
    expect(server.manage("status").stdout).toContain("its last start failed");
  });

  it("keeps 32 views, and drops those whose repository is gone", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const others = Array.from({ length: 34 }, () => createRepository());
    for (const other of others) server.served(["status"], { repo: other });
    const paths = () => server.status().repositories.map(({ path }) => path);
    expect(paths()).toEqual(others.slice(2).map(({ root }) => root));
    for (const other of others.slice(0, -1)) other.remove(".");
    await until(() => paths().length === 1);
    const inotifies = () => repo.run(["ls", "-l", `/proc/${server.pid}/fd`]).stdout.match(/inotify/g).length;
    await until(() => inotifies() === 1);
  });

  it("exits when it has been idle for long enough, and leaves no file", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo, copyWithLimits(repo, { idleMs: 3000 }));
    await server.ended();
    expect(fs.readdirSync(server.folder)).toEqual([]);
  });

  it("keeps within its watches: it drops older views, and scans a repository that needs more", () => {
    const withFolders = (count) =>
      createRepository(Object.fromEntries(Array.from({ length: count }, (_, rank) => [`${rank}/a`, ""])));
    const [repo, second, large] = [4, 4, 20].map(withFolders);
    const mostWatches = 10 + watchesAbove(repo);
    const server = startServer(repo, copyWithLimits(repo, { mostWatches }));
    for (const each of [repo, second, large]) server.sameAsOrdinary(["status"], { repo: each });
    large.edit("19/a", "edited");
    expect(server.served(["status"], { repo: large }).stdout).toBe(" M 19/a\n");
    expect(server.status().repositories).toMatchObject([
      { path: second.root, mode: "inotify", watches: 6 + watchesAbove(second) },
      {
        path: large.root,
        mode: "scan",
        watches: 0,
        reason: `it would take more than ${mostWatches} watches; each call will look at the work tree anew`,
      },
    ]);
  });

  it("is held up by no slow reader", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const script = `"$0" ls-files --format=${"x".repeat(100_000)} | { head -c1; read -r _ <&3; wc -c; }`;
    const slow = start(repo, ["-c", `exec 3<&0; ${script}`, server.client], { program: ["sh"] });
    await until(() => slow.output.stdout !== "");
    expect(server.served(["ls-files"]).stdout).toBe("a\n");
    server.manage("stop");
    slow.child.stdin.end("\n");
    expect((await slow.ended).stdout).toBe("x100000\n");
  });

  it("answers others during a long call, and gives that up on Ctrl-C", async () => {
    const [repo, other] = [createRepository({ a: "" }), createRepository({ b: "" })];
    const server = startServer(repo);
    addEndlessFile(repo);
    const long = start(repo, ["fingerprint"], { program: [server.client] });
    await until(() => bytesReadBy(server.pid) > 100e6);
    expect(server.served(["ls-files"], { repo: other }).stdout).toBe("b\n");
    expect(server.declined(["ls-files"], /busy|in time/, { tries: 1 }).stdout).toBe("a\n");
    long.child.kill("SIGINT");
    expect(await long.ended).toEqual({ stdout: "", stderr: "", status: "SIGINT" });
    expect(server.served(["ls-files"]).stdout).toBe("a\n");
    const before = bytesReadBy(server.pid);
    await setTimeout(200);
    expect(bytesReadBy(server.pid) - before).toBeLessThan(1e6);
  });

  it("leaves the call to the ordinary command if it dies on the way", async () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    addEndlessFile(repo);
    const call = start(repo, ["fingerprint"], { program: [server.client] });
    await until(() => bytesReadBy(server.pid) > 100e6);
    signal(server.pid, "SIGSTOP");
    repo.remove("endless");
    signal(server.pid, "SIGKILL");
    expect(await call.ended).toEqual(repo.tsgit(["fingerprint"]));
  });
});

describe.runIf(HAS_SERVER)("where the server cannot run, the line that opts in is harmless", () => {
  it.each([
    [
      "addon",
      (home) => fs.rmSync(join(home, CLIENT_IN_PACKAGE, "../../tsgit.node")),
      /needs the native addon/,
    ],
    ["client", (home) => fs.chmodSync(join(home, CLIENT_IN_PACKAGE), 0o644), /client .* is missing/],
  ])("without the %s", (_, spoil, reason) => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo, copyOfPackage(repo));
    spoil(repo.home);
    const folder = server.manage("path").stdout.trim();
    expect([dirname(dirname(folder)), fs.existsSync(`${folder}/tsgit`)]).toEqual([repo.home, false]);
    expect(server.status()).toEqual({ running: false, reason: expect.stringMatching(reason) });
    expect(server.manage("start")).toMatchObject({ status: 128, stderr: expect.stringMatching(reason) });
    expect(server.manage("stop").status).toBe(0);
  });

  it("without a folder for the socket", () => {
    const repo = createRepository({ a: "" });
    const server = new TestServer(repo);
    const env = { XDG_RUNTIME_DIR: `${repo.home}/missing` };
    expect(server.declined(["ls-files"], /cannot be opened/, { env }).stdout).toBe("a\n");
    expect(repo.run([...TSGIT, "server", "status"], { env }).stdout).toContain("does not exist");
    expect(repo.run([...TSGIT, "server", "start"], { env })).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("cannot be opened"),
    });
  });
});
