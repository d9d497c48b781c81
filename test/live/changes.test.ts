import { spawn } from "node:child_process";
import { once } from "node:events";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { join } from "node:path";
import { createInterface } from "node:readline";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { sleep } from "../../src/base/clock.js";
import { Pacer } from "../../src/base/pacer.js";
import { watch } from "../../src/library/watch.js";
import { EventQueue } from "../../src/live/event-queue.js";
import { LiveView } from "../../src/live/live-view.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { failsWith } from "../support/library.js";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";
import { IS_FULL, lacks } from "../support/tools.js";
import { HAS_INOTIFY, openView, summaryOf } from "./support.js";

/** Long enough for a view to fall idle. A test that it is too short for proves less, and still passes. */
const LULL_MS = 150;

async function nextAfter(changes, change) {
  const next = changes.next();
  await sleep(LULL_MS);
  change();
  return summaryOf((await next).value);
}

const BACKENDS = [...(HAS_INOTIFY ? ["1"] : []), ...(IS_FULL || !HAS_INOTIFY ? ["0"] : [])];

describe.each(BACKENDS)("changes() with TSGIT_NATIVE=%s", (native) => {
  const follow = async (repo, options) => {
    const { live } = await openView(repo, { env: { ...repo.env, TSGIT_NATIVE: native } });
    const changes = live.changes(options);
    return { live, changes, first: summaryOf((await changes.next()).value) };
  };

  it.runIf(IS_FULL)("wakes for files, refs, config and rules, wherever they lie", async () => {
    const repo = createRepository({ a: "1\n" });
    repo.git("config", "include.path", "~/included");
    repo.symlink("../home/included", "dotfiles/config");
    repo.write("../home/dotfiles/config", "");
    const { changes, first } = await follow(repo);
    expect(first).toEqual([]);
    for (const [change, after] of [
      [() => repo.write("d/new", ""), ["? d/"]],
      [() => repo.write("../home/dotfiles/config", "[status]\nshowUntrackedFiles = all\n"), ["? d/new"]],
      [() => repo.write("../home/.config/git/ignore", "new\n"), []],
      [() => repo.git("add", "-f", "d"), ["A d/new"]],
      [() => repo.git("commit", "-qm", "second"), []],
      [() => repo.git("update-ref", "refs/heads/main", "HEAD~"), ["A d/new"]],
    ])
      expect(await nextAfter(changes, change)).toEqual(after);
  });

  it("wakes for a submodule's files and commits", async () => {
    const repo = createRepository();
    repo.write("sub/a", "1\n");
    const inner = repo.at("sub");
    inner.git("init", "-q");
    inner.commitAll();
    repo.commitAll();
    const [all, commits] = [await follow(repo), await follow(repo, { ignoreSubmodules: "dirty" })];
    expect(await nextAfter(all.changes, () => inner.write("new", ""))).toEqual(["M sub"]);
    expect(await nextAfter(commits.changes, () => inner.commitAll())).toEqual(["M sub"]);
  });

  it.runIf(IS_FULL)("wakes in the end for what no event announces", async () => {
    const repo = createRepository({ a: "1\n" });
    fs.linkSync(repo.path("a"), repo.path("../link"));
    const { changes } = await follow(repo);
    expect(await nextAfter(changes, () => repo.edit("../link", "two\n"))).toEqual(["M a"]);
  });

  it("gives a slow consumer the latest, and nothing for a change that leaves the status as it is", async () => {
    const repo = createRepository({ a: "1\n" });
    const { live, changes } = await follow(repo);
    for (const name of ["x", "y"]) repo.write(name, "") ?? (await live.status());
    expect(summaryOf((await changes.next()).value)).toEqual(["? x", "? y"]);
    repo.write("x", "more");
    expect(await nextAfter(changes, () => repo.remove("y") ?? live.status())).toEqual(["? x"]);
  });

  it("outlasts a failure that spans several looks", async () => {
    const repo = createRepository({ a: "1\n" });
    const { changes } = await follow(repo);
    const index = repo.read(".git/index");
    repo.writeAll({ ".git/index": "damaged", b: "" });
    const { ask } = LiveView.prototype;
    const looks = vi.spyOn(LiveView.prototype, "ask").mockImplementation(function (...given) {
      if (looks.mock.calls.length === 5) repo.write(".git/index", index);
      return ask.apply(this, given);
    });
    onTestFinished(() => looks.mockRestore());
    expect(summaryOf((await changes.next()).value)).toEqual(["? b"]);
  });

  it.runIf(IS_FULL)("ends with its signal, or with a lasting failure, and leaves the view open", async () => {
    const repo = createRepository({ a: "1\n" });
    const controller = new AbortController();
    const { live, changes } = await follow(repo, { signal: controller.signal });
    await failsWith(
      nextAfter(changes, () => controller.abort()),
      { code: "ABORTED" },
    );
    const others = live.changes();
    await others.next();
    await failsWith(
      nextAfter(others, () => repo.write(".git/index", "damaged")),
      { code: "INDEX_CORRUPT" },
    );
  });
});

describe.runIf(HAS_INOTIFY && IS_FULL)("an event, and no timer, wakes changes() when", () => {
  const shell = (script) => (repo) => expect(repo.run(["sh", "-ec", script]).status).toBe(0);
  it.each([
    [
      "a folder above the work tree is replaced",
      "cd ../..; cp -a above copy; echo more >>copy/tree/a",
      "cd ../..; mv above gone; mv copy above",
      ["M a"],
    ],
    [
      "a link on the way to a rule file is turned",
      "touch new; cd; mkdir -p one/git two/git; echo new >two/git/ignore; ln -s one hop; ln -s hop .config",
      "cd; ln -sfn two hop",
      [],
    ],
    [
      "the file behind a dangling link appears",
      "touch new; git config core.excludesFile ~/link; ln -s far/away ~/link",
      "mkdir ~/far; echo new >~/far/away",
      [],
    ],
    [
      "a ref between HEAD and its branch is turned",
      "git branch early; touch b; git add b; git commit -qm b; git symbolic-ref refs/heads/alias refs/heads/main; git symbolic-ref HEAD refs/heads/alias",
      "echo 'ref: refs/heads/early' >.git/refs/heads/alias",
      ["A b"],
    ],
  ])("%s", async (_, prepare, change, after) => {
    const repo = createRepository().at("../above/tree");
    repo.write("a", "1\n");
    shell(`git init -qb main; git add a; git commit -qm a; ${prepare}`)(repo);
    const live = await watch(contextFor(repo), findRepository, { silence: 1e9 });
    onTestFinished(() => live.close());
    const changes = live.changes();
    await changes.next();
    expect(await nextAfter(changes, () => shell(change)(repo))).toEqual(after);
  });
});

it.runIf(HAS_INOTIFY)(
  "an idle view does no work, whatever happens in ignored folders and /dev/null",
  async () => {
    const repo = createRepository({ ".gitignore": "out\n", "out/a": "" });
    repo.git("config", "core.excludesFile", "/dev/null");
    const { sleep: pause } = Pacer.prototype;
    const sleeps = vi.spyOn(Pacer.prototype, "sleep").mockImplementation(function (ms) {
      // The look that follows a silence never comes.
      return pause.call(this, ms >= 3000 ? 1e9 : ms);
    });
    onTestFinished(() => sleeps.mockRestore());
    const changes = (await openView(repo)).live.changes();
    await changes.next();
    const spies = [vi.spyOn(LiveView.prototype, "ask"), vi.spyOn(EventQueue.prototype, "drain")];
    const waits = vi.spyOn(EventQueue.prototype, "awaitEvents");
    void changes.next();
    await vi.waitFor(() => expect(waits).toHaveBeenCalled(), 60_000);
    for (const spy of spies) spy.mockClear();
    repo.write("out/b", "");
    fs.writeFileSync("/dev/null", "x");
    await sleep(5 * LULL_MS);
    for (const spy of spies) expect(spy).not.toHaveBeenCalled();
  },
);

it.runIf(IS_FULL).each([
  ["is left open", "await live.status();"],
  ["is closed while it waits", "setTimeout(live.close, 200); for await (const _ of live.changes());"],
  ["is left by its consumer", "for await (const _ of live.changes()) break;"],
  ["waits when the process exits", "setTimeout(process.exit, 200); for await (const _ of live.changes());"],
  [
    "waits in a worker that is stopped",
    "setTimeout(() => parentPort.postMessage(0), 200); for await (const _ of live.changes());",
  ],
])("a process ends whose view %s", (name, code) => {
  const repo = createRepository({ a: "" });
  const library = JSON.stringify(createRequire(join(PROJECT, "x")).resolve("tsgit"));
  repo.write(
    "../main.cjs",
    `const { Worker, parentPort } = require("node:worker_threads");
    if (${name.includes("worker")} && !parentPort) { const worker = new Worker(__filename); worker.on("message", () => worker.terminate()); }
    else (async () => { const live = await (await require(${library}).openRepository()).watch(); ${code} })();`,
  );
  expect(repo.run([process.execPath, "../main.cjs"])).toEqual({ stdout: "", stderr: "", status: 0 });
});

describe("status --watch", () => {
  function start(repo, argv) {
    const child = spawn(argv[0], argv.slice(1), { cwd: repo.root, env: { ...repo.env, TERM: "xterm" } });
    onTestFinished(() => void child.kill());
    const lines = createInterface({ input: child.stdout })[Symbol.asyncIterator]();
    return { child, line: async () => (await lines.next()).value };
  }

  it("prints one JSON line for each state, and ends when its reader has gone", async () => {
    const repo = createRepository({ a: "1\n" });
    const { child, line } = start(repo, [...TSGIT, "status", "--watch", "--json"]);
    expect(await line()).toBe("[]");
    repo.edit("a", "two\n");
    expect(await line()).toBe(`[${repo.tsgit(["status", "--json"]).stdout.trim()}]`);
    child.stdout.destroy();
    expect(await once(child, "exit")).toEqual([null, "SIGPIPE"]);
  });

  it("ends when the other end of a pipe is closed, though nothing changes", () => {
    const repo = createRepository();
    repo.write("a", "");
    const script = '"$@" status --watch | head -1; echo $PIPESTATUS';
    expect(repo.run(["bash", "-c", script, "-", ...TSGIT])).toEqual({
      stdout: "?? a\n141\n",
      stderr: "",
      status: 0,
    });
  });

  it("ends each state with an empty line, and takes the other options", async () => {
    const repo = createRepository({ "d/a": "1\n" });
    const { line } = start(repo, [
      ...TSGIT,
      "-C",
      "d",
      "-c",
      "status.showUntrackedFiles=all",
      "status",
      "--watch",
      ".",
    ]);
    expect(await line()).toBe("");
    repo.writeAll({ outside: "", "d/e/b": "" });
    expect([await line(), await line()]).toEqual(["?? e/b", ""]);
    expect(repo.tsgit(["status", "--watch", "--quiet"]).status).toBe(129);
  });

  it.skipIf(lacks("script"))("redraws a terminal", async () => {
    const repo = createRepository();
    repo.write("a", "");
    const { line } = start(repo, [
      "script",
      "-qc",
      `exec ${TSGIT.join(" ")} -c color.ui=never status --watch`,
      "/dev/null",
    ]);
    expect(await line()).toBe("\x1b[H\x1b[2J?? a");
    fs.renameSync(repo.path("a"), repo.path("b"));
    expect(await line()).toBe("\x1b[H\x1b[2J?? b");
  });
});
