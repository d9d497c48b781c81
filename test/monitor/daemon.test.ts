import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { failsWith, open } from "../support/library.js";
import { start, until } from "../support/running.js";
import { createRepository, PROJECT, Sandbox } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";
import { traced } from "../support/trace.js";

const FILES = { a: "1", b: "2", "d/e/f": "3", "d/g": "4" };
const packets = (...payloads) =>
  `${payloads.map((text) => (text.length + 4).toString(16).padStart(4, "0") + text).join("")}0000`;
/** Only a main thread connects through the addon. */
const changes = (repo, native = "1") =>
  traced(repo, ["diff-files", "--name-only"], { env: { TSGIT_NATIVE: native }, realProcess: native === "1" });
const BACKENDS = IS_FULL ? ["1", "0"] : ["0"];

async function startDaemon(repo) {
  const gitDir = repo.git("rev-parse", "--absolute-git-dir").trim();
  const [home, folder] = [repo.home, gitDir].map((root) => new Sandbox(root, repo.home));
  home.write("log", "");
  const { child, ended } = start(folder, [join(repo.home, "answer"), join(repo.home, "log")], {
    program: [process.execPath, join(PROJECT, "test/support/monitor-daemon.cjs")],
  });
  await until(() => folder.exists("fsmonitor--daemon.ipc"));
  repo.git("config", "core.fsmonitor", "true");
  return {
    answers: (bytes) => (bytes === undefined ? home.remove("answer") : home.write("answer", bytes)),
    requests: () => home.read("log").split("\n").slice(0, -1),
    kill: () => child.kill("SIGKILL") && ended,
  };
}

/** The index has the daemon's token, and every entry is vouched for. */
async function monitored(repo = createRepository(FILES)) {
  const daemon = await startDaemon(repo);
  daemon.answers(packets("builtin:0.77:0\0", "/\0"));
  expect(repo.tsgit(["update-index", "--refresh"])).toMatchObject({ status: 0, stderr: "" });
  return { repo, daemon };
}

it.each(BACKENDS)("only the reported paths are examined, with TSGIT_NATIVE=%s", async (native) => {
  const { repo, daemon } = await monitored();
  for (const name of ["a", "b", "d/e/f"]) repo.edit(name, "edited");
  // Longer than one read.
  const others = Array(5).fill("other\0".repeat(10_000));
  daemon.answers(packets("builtin:0.77:1\0", ...others, "a\0d", "/e\0.git/index\0"));
  expect(changes(repo, native)).toMatchObject({ stdout: "a\nd/e/f\n", lstat: 2 });
  expect(daemon.requests()).toEqual(["0010builtin:fake0000", "0012builtin:0.77:00000"]);
});

it("the token is kept in the index as git keeps it", async () => {
  const { repo, daemon } = await monitored();
  repo.write(".git/hook", '#!/bin/sh\necho "$2" >.git/heard; printf "builtin:0.77:5\\0b\\0"', {
    mode: 0o755,
  });
  repo.edit("b", "edited");
  expect(repo.git("-c", "core.fsmonitor=.git/hook", "ls-files", "-f")).toBe("h a\nH b\nh d/e/f\nh d/g\n");
  expect(repo.read(".git/heard")).toBe("builtin:0.77:0\n");
  repo.git("-c", "core.fsmonitor=.git/hook", "update-index", "--force-write-index");
  daemon.answers(packets("builtin:0.77:5\0"));
  expect([changes(repo), daemon.requests().at(-1)]).toMatchObject([
    { stdout: "b\n", lstat: 1 },
    "0012builtin:0.77:50000",
  ]);
});

it("another monitor's token, which the daemon could take for a command, is not sent", async () => {
  const { repo, daemon } = await monitored();
  repo.tsgitOutput(["-c", 'core.fsmonitor=printf "quit\\0a\\0" #', "update-index", "--refresh"]);
  expect(repo.read(".git/index")).toContain("quit");
  daemon.answers(packets("builtin:0.77:1\0"));
  expect([changes(repo).lstat, daemon.requests().at(-1)]).toEqual([4, "0010builtin:fake0000"]);
});

it("a linked worktree asks its own daemon, however long the path", async () => {
  const main = createRepository(FILES);
  const name = "long".repeat(30);
  main.git("worktree", "add", "-q", `../${name}`);
  const { repo, daemon } = await monitored(main.at(`../${name}`));
  daemon.answers(packets("builtin:0.77:0\0"));
  expect(changes(repo).lstat).toBe(0);
});

describe.each(BACKENDS)("with TSGIT_NATIVE=%s, everything is scanned if the daemon", (native) => {
  it.runIf(IS_FULL).each([
    ["does not know the token", packets("builtin:0.78:0\0", "/\0")],
    ["does not answer", undefined],
    ["hangs up", ""],
    ["breaks off", packets("builtin:0.77:1\0").slice(0, -4)],
    ["leaves a path open", packets("builtin:0.77:1\0", "a")],
    ["gives no token of its own", packets("other\0")],
    ["talks nonsense", "what?0000"],
  ])("%s", async (_, answer) => {
    const { repo, daemon } = await monitored();
    repo.edit("b", "edited");
    daemon.answers(answer);
    expect(changes(repo, native)).toMatchObject({ stdout: "b\n", lstat: 4 });
  });

  it("has died, and then a refresh has nothing to write", async () => {
    const { repo, daemon } = await monitored();
    await daemon.kill();
    // Otherwise it has the recent ctimes to outdate.
    repo.git("config", "core.trustctime", "false");
    const before = repo.read(".git/index");
    const { lstat } = traced(repo, ["update-index", "--refresh"], { env: { TSGIT_NATIVE: native } });
    expect([lstat, repo.read(".git/index")]).toEqual([4, before]);
  });
});

it("the wait for the daemon can be aborted", async () => {
  const { repo, daemon } = await monitored();
  daemon.answers(undefined);
  const controller = new AbortController();
  const call = (await open(repo)).status({ signal: controller.signal });
  const failing = failsWith(call, { code: "ABORTED" });
  await until(() => daemon.requests().length === 2);
  controller.abort();
  await failing;
});

it("a worker of the host asks the daemon without a warning from Node", async () => {
  const { repo, daemon } = await monitored();
  const library = JSON.stringify(join(PROJECT, "dist/bundle/index.cjs"));
  const call = `require(${library}).openRepository().then((repository) => repository.diffFiles())`;
  const host = `new (require("node:worker_threads").Worker)(${JSON.stringify(call)}, { eval: true })`;
  expect(repo.run([process.execPath, "-e", host])).toEqual({ stdout: "", stderr: "", status: 0 });
  expect(daemon.requests()).toHaveLength(2);
});
