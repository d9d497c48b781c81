import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { loadNative } from "../../src/base/native.js";
import { status } from "../../src/library/change-calls.js";
import { fingerprint } from "../../src/library/content-calls.js";
import { LiveView } from "../../src/live/live-view.js";
import { findRepository } from "../../src/repository/discovery.js";
import { DirectorySurvey } from "../../src/worktree/directory-survey.js";
import { contextFor } from "../support/context.js";
import { failsWith, open } from "../support/library.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";
import { flood, HAS_INOTIFY, interceptInotify, openView, queueLength, summaryOf } from "./support.js";

const descriptors = () => fs.readdirSync("/proc/self/fd").length;

describe.runIf(HAS_INOTIFY)("a call sees", () => {
  /** Each case has a set-up, a change made once the view is open, and the status afterwards. */
  it.each([
    ["an edit that keeps the size and the mtime", () => {}, (repo) => repo.write("d/a", "2\n"), ["M d/a"]],
    [
      "a write through a link from outside",
      (repo) => fs.linkSync(repo.path("d/a"), repo.path("../link")),
      (repo) => repo.edit("../link", "two\n"),
      ["M d/a"],
    ],
    [
      "an ignore file that is changed through a link",
      (repo) => {
        repo.writeAll({ "d/.gitignore": ".gitignore\n", "d/new": "" });
        fs.linkSync(repo.path("d/.gitignore"), repo.path("../link"));
      },
      (repo) => repo.write("../link", "*\n"),
      [],
    ],
    [
      "an optional ignore file that appears",
      (repo) => repo.write("new", "") ?? repo.git("config", "core.excludesFile", ":(optional)~/rules"),
      (repo) => repo.write("../home/rules", "new\n"),
      [],
    ],
    [
      "attributes that change what a touched file holds",
      (repo) =>
        repo.write("d/a", "1\r\n") ??
        repo.git("update-index", "--cacheinfo", `100644,${repo.git("rev-parse", ":d/a").trim()},d/a`),
      (repo) => repo.write(".git/info/attributes", "* text\n"),
      [],
    ],
    [
      "a folder that becomes a repository",
      (repo) => fs.mkdirSync(repo.path("new/.git"), { recursive: true }),
      (repo) => repo.at("new").git("init", "-q"),
      ["? new/"],
    ],
    [
      "a replaced commit",
      (repo) => repo.write("b", "") ?? repo.commitAll(),
      (repo) => repo.git("replace", "HEAD", "HEAD~"),
      ["A b"],
    ],
    [
      "a work tree that is swapped for another",
      () => {},
      (repo) => {
        repo.run(["sh", "-c", "cd .. && mv repo old && cp -a old repo"]);
        repo.edit("d/a", "two\n");
      },
      ["M d/a"],
    ],
    [
      "a file that appears outside a sparse checkout",
      (repo) => repo.git("sparse-checkout", "set", "--sparse-index", "other"),
      (repo) => repo.write("d/a", "two\n"),
      ["M d/a"],
    ],
    ["a name that is not UTF-8", () => {}, (repo) => repo.write("d/\xff/\xfe", ""), ["? d/\ufffd/"]],
  ])("%s", async (_, prepare, change, after) => {
    const repo = createRepository({ "d/a": "1\n" });
    prepare(repo);
    const { live } = await openView(repo);
    expect(summaryOf(await live.status())).not.toEqual(after);
    change(repo);
    expect(summaryOf(await live.status())).toEqual(after);
    expect([await live.status(), live.mode]).toEqual([await (await open(repo)).status(), "inotify"]);
  });

  it("git at work in a linked worktree, and on its branch from the main one", async () => {
    const main = createRepository({ a: "1\n" });
    main.git("worktree", "add", "-q", "-b", "side", "../linked");
    const linked = main.at("../linked");
    const { live } = await openView(linked);
    linked.edit("a", "two\n");
    linked.commitAll();
    expect(await live.status()).toEqual([]);
    main.git("update-ref", "refs/heads/side", "main");
    expect(await live.status()).toMatchObject([{ path: "a", staged: "M" }]);
  });

  it("a write through a link that came with a new folder", async () => {
    const repo = createRepository({ "d/a": "1\n" });
    const { live } = await openView(repo);
    repo.run(["cp", "-al", "d", "copy"]);
    await live.status();
    fs.appendFileSync(repo.path("copy/a"), "2\n");
    expect(summaryOf(await live.status())).toEqual(["? copy/", "M d/a"]);
  });

  it("the repository again once it has been mended", async () => {
    const repo = createRepository({ a: "1\n" });
    const { live } = await openView(repo);
    const index = repo.read(".git/index");
    repo.write(".git/index", "damaged");
    repo.edit("a", "two\n");
    await failsWith(live.status(), { code: "INDEX_CORRUPT" });
    repo.write(".git/index", index);
    expect(summaryOf(await live.status())).toEqual(["M a"]);
  });

  it.each([
    ["rewritten", "new\n", "", []],
    ["made and removed", undefined, "new\n", ["? new"]],
  ])("past an ignore file that was %s during the call before", async (_, lasting, passing, after) => {
    const repo = createRepository({ a: "1\n" });
    const rules = "../home/.config/git/ignore";
    const restore = () => (lasting === undefined ? repo.remove(rules) : repo.write(rules, lasting));
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    if (lasting !== undefined) restore();
    await view.ask(findRepository, status().run);
    repo.write("new", "");
    await view.ask(findRepository, (workspace) => repo.write(rules, passing) ?? status().run(workspace));
    restore();
    expect(summaryOf(await view.ask(findRepository, status().run))).toEqual(after);
  });

  it("its own options, when many are under way at once", async () => {
    const repo = createRepository({ a: "1\n", b: "1\n" });
    const { live } = await openView(repo);
    repo.edit("a", "two\n");
    const aborted = failsWith(live.status({ signal: AbortSignal.abort() }), { code: "ABORTED" });
    const answers = await Promise.all(["a", "b", "."].map((path) => live.status({ pathspecs: [path] })));
    expect(answers.map(summaryOf)).toEqual([["M a"], [], ["M a"]]);
    await aborted;
    await failsWith(live.status({ verbose: true }), { code: "USAGE" });
  });
});

describe.runIf(HAS_INOTIFY)("the cost", () => {
  it("follows what changed", async () => {
    const files = Object.fromEntries(Array.from({ length: 200 }, (_, n) => [`d${n % 10}/e/${n}`, `${n}\n`]));
    const repo = createRepository(files);
    repo.writeAll({ "new/one/a": "", "new/two/b": "" });
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const listings = vi.spyOn(DirectorySurvey.prototype, "listAll");
    const surveys = vi.spyOn(DirectorySurvey.prototype, "survey");
    const workOf = (call) =>
      view.ask(findRepository, async (workspace) => {
        for (const spy of [listings, surveys]) spy.mockClear();
        await call().run(workspace);
        const { lstat, hashed } = workspace.counters;
        return { lstat, hashed, folders: listings.mock.calls.length + surveys.mock.calls.length };
      });
    expect(await workOf(status)).toMatchObject({ lstat: 200 });
    await workOf(fingerprint);
    for (const call of [status, fingerprint])
      expect(await workOf(call)).toEqual({ lstat: 0, hashed: 0, folders: 0 });
    repo.edit("d1/e/1", "2\n");
    repo.write("d2/e/new", "");
    expect(await workOf(status)).toEqual({ lstat: 1, hashed: 1, folders: 0 });
    expect(await workOf(fingerprint)).toMatchObject({ hashed: 2, folders: 0 });
    repo.git("add", "d1");
    expect((await workOf(status)).lstat).toBeLessThanOrEqual(20);
  });

  it.runIf(IS_FULL)("stays low after more watches are given up than the kernel's queue holds", async () => {
    const repo = createRepository({ a: "1\n" });
    const length = queueLength();
    for (let n = 0; n <= length; n++) fs.mkdirSync(repo.path(`new/${n % 100}/${n}`), { recursive: true });
    const { live, warnings } = await openView(repo);
    repo.write(".gitignore", "*\n");
    expect([await live.status(), await live.status(), warnings]).toEqual([[], [], []]);
  });

  it("does not grow with the repositories that have come and gone", async () => {
    const repo = createRepository({ a: "1\n" });
    repo.git("init", "-q", "scratch/clone");
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const nestedRepositories = () =>
      view
        .ask(findRepository, status().run)
        .then(() => [...view.cache.trees.get(repo.root).tree.latestCache.walks.nestedRepositories.all()]);
    expect(await nestedRepositories()).toEqual(["scratch/clone/"]);
    fs.renameSync(repo.path("scratch"), repo.path("../gone"));
    expect(await nestedRepositories()).toEqual([]);
  });

  it("leaves out ignored folders, unless they hold tracked files", async () => {
    const inotify = interceptInotify(loadNative({}));
    const repo = createRepository({ "dist/kept/a": "" });
    repo.writeAll({
      ".gitignore": "node_modules\ndist\n",
      "node_modules/x/a": "",
      "dist/x/a": "",
      "build/x/a": "",
    });
    const { live } = await openView(repo);
    const watched = () =>
      [...inotify.watched.values()]
        .filter((path) => path.startsWith(repo.root))
        .map((path) => path.slice(repo.root.length))
        .sort();
    await Promise.all([live.status({ ignored: true }), live.lsFiles({ others: true }), live.hashFiles()]);
    expect(watched()).toEqual(["", "/.git/", "/build", "/build/x", "/dist", "/dist/kept"]);
    repo.write("../home/.config/git/ignore", "build\n");
    await live.status();
    expect(watched()).toEqual(["", "/.git/", "/dist", "/dist/kept"]);
  });
});

describe("a fall-back is reported once, and answers stay right", () => {
  it.runIf(HAS_INOTIFY)("after an overflow", async () => {
    const repo = createRepository({ a: "1\n", b: "1\n" });
    const { live, warnings } = await openView(repo);
    for (const name of ["a", "b"]) {
      flood(repo);
      repo.edit(name, "two\n");
      expect(summaryOf(await live.status())).toContain(`M ${name}`);
    }
    expect([live.mode, warnings]).toEqual(["inotify", [expect.stringContaining("max_queued_events")]]);
  });

  it.runIf(HAS_INOTIFY).each([
    ["at the limit on watches", { limit: 3 }, {}, "max_user_watches"],
    ["on a network file system", { fileSystem: 0x6969 }, {}, "may not report every change"],
    ["with core.ignoreCase", {}, { config: { "core.ignoreCase": true } }, "core.ignoreCase"],
  ])("%s", async (_, kernel, options, warning) => {
    const inotify = Object.assign(interceptInotify(loadNative({})), kernel);
    const repo = createRepository({ a: "1\n" });
    const { live, warnings } = await openView(repo, options);
    repo.write("x/y/z/new", "");
    expect(summaryOf(await live.status())).toEqual(["? x/"]);
    repo.remove("x/y/z/new");
    expect(await live.status()).toEqual([]);
    expect([live.mode, warnings, inotify.watched.size]).toEqual([
      "scan",
      [expect.stringContaining(warning)],
      0,
    ]);
  });

  it("without the addon, where git's monitor is asked if there is one", async () => {
    const repo = createRepository({ a: "1\n" });
    const { live, warnings } = await openView(repo, { env: { ...repo.env, TSGIT_NATIVE: "0" } });
    expect(live.mode).toBe("scan");
    repo.write("../hook", "#!/bin/sh\nprintf 'token\\0a\\0'\n", { mode: 0o755 });
    repo.git("config", "core.fsmonitor", join(repo.root, "../hook"));
    repo.git("update-index", "--fsmonitor", "--refresh");
    repo.edit("a", "two\n");
    expect([summaryOf(await live.status()), live.mode]).toEqual([["M a"], "monitor"]);
    expect(warnings).toEqual([expect.stringContaining("addon")]);
  });
});

it.runIf(HAS_INOTIFY).each(["close", "abort"])(
  "it writes nothing, and %s frees every descriptor",
  async (way) => {
    const repo = createRepository({ "d/a": "1\n" });
    repo.write("d/a", "1\n", { mtime: PAST + 1 });
    const state = () => repo.run(["find", ".", "-printf", "%p %C@\n"]).stdout;
    const [repository, controller] = [await open(repo), new AbortController()];
    const before = [state(), descriptors()];
    const live = await repository.watch({ signal: controller.signal });
    const changes = live.changes();
    await changes.next();
    const ending = changes.next();
    await live.fingerprint();
    if (way === "abort") {
      controller.abort();
      await failsWith(ending, { code: "ABORTED" });
      await vi.waitFor(() => expect(descriptors()).toBe(before[1]));
    } else await Promise.all([live.close(), expect(ending).resolves.toMatchObject({ done: true })]);
    expect([state(), descriptors()]).toEqual(before);
    await failsWith(live.status(), { code: "ABORTED" });
  },
);

it("a bare repository cannot be watched", async () => {
  await failsWith((await open(createRepository({}, ["--bare"]))).watch(), { code: "NO_WORK_TREE" });
});
