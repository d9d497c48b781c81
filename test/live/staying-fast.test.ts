import * as fs from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { sleep } from "../../src/base/clock.js";
import { recordingPaths } from "../../src/base/path-recorder.js";
import { status } from "../../src/library/change-calls.js";
import { fingerprint } from "../../src/library/content-calls.js";
import { stampOf } from "../../src/live/file-stamp.js";
import { LiveView } from "../../src/live/live-view.js";
import { StampedValues } from "../../src/live/stamped-values.js";
import { withConfigOverride } from "../../src/repository/config/overrides.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { open } from "../support/library.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { HAS_INOTIFY, summaryOf } from "./support.js";

/** Longer than it takes a file's stat data to prove something. */
const settle = () => sleep(120);

const shell = (repo, script) => expect(repo.run(["sh", "-ec", script])).toMatchObject({ status: 0 });

/** Gives a function that asks for the status with further variables, and checks the answer against a fresh one. */
function viewOf(repo) {
  const view = new LiveView(contextFor(repo));
  onTestFinished(() => view.close());
  const ask = async (variables = {}) => {
    const env = { ...repo.env, ...variables };
    const locate = (context) => findRepository({ ...context, env });
    const [found, { lstat }] = await view.ask(locate, async (workspace) => [
      await status().run(workspace),
      workspace.counters,
    ]);
    expect(found).toEqual(await (await open(repo, { env })).status());
    return { found: summaryOf(found), lstat };
  };
  return { view, ask };
}

describe.runIf(HAS_INOTIFY)("one set of watches serves", () => {
  const FILES = Object.fromEntries(Array.from({ length: 30 }, (_, n) => [`d${n % 3}/${n}`, `${n}\n`]));

  async function opened() {
    const repo = createRepository(FILES);
    // Later than every ctime, so that no entry is recent.
    repo.touch(".git/index", Date.now() / 1000 + 100);
    const { view, ask } = viewOf(repo);
    await ask();
    return { repo, view, ask, side: { GIT_INDEX_FILE: `${repo.home}/index` } };
  }

  it("another index, which costs a look at the entries that differ", async () => {
    const { repo, view, ask, side } = await opened();
    const watches = view.watchCount;
    repo.edit("d1/1", "edited\n");
    shell(repo, "cp .git/index ~/index; GIT_INDEX_FILE=~/index git add d1/1");
    repo.touch("../home/index", Date.now() / 1000 + 100);
    expect(await ask(side)).toEqual({ found: ["M d1/1"], lstat: 1 });
    repo.edit("d2/2", "edited\n");
    for (const variables of [{}, side]) expect((await ask(variables)).found).toEqual(["M d1/1", "M d2/2"]);
    expect(view.watchCount).toBe(watches);
  });

  it("an index with an earlier date, under which an edit that the stat data hides is read", async () => {
    const { repo, ask, side } = await opened();
    const settings = (env) => withConfigOverride(env, "core.trustctime", "false");
    repo.write("d0/0", "X\n");
    expect((await ask(settings({}))).found).toEqual([]);
    shell(repo, "cp .git/index ~/index");
    repo.touch("../home/index", PAST);
    expect((await ask(settings(side))).found).toEqual(["M d0/0"]);
  });

  it("an index that tracks a folder which the other's rules ignore", async () => {
    const { repo, ask, side } = await opened();
    repo.writeAll({ ".git/info/exclude": "out\n", "out/deep/a": "1\n" });
    shell(repo, "cp .git/index ~/index; GIT_INDEX_FILE=~/index git add -f out");
    for (const variables of [side, {}, side, {}]) await ask(variables);
    repo.edit("out/deep/a", "2\n");
    expect((await ask(side)).found).toEqual(["M out/deep/a"]);
  });

  it.each([
    ["submodule.recurse", "false", 0],
    ["core.fsmonitor", "", 0],
    ["core.filemode", "true", 0],
    ["diff.noprefix", "true", 0],
    ["core.filemode", "false", 30],
    ["core.autocrlf", "true", 30],
  ])("-c %s=%s, at the cost of %i looks", async (key, value, lstat) => {
    const { view, ask } = await opened();
    const watches = view.watchCount;
    expect((await ask(withConfigOverride({}, key, value))).lstat).toBe(lstat);
    expect([(await ask()).lstat, view.watchCount]).toEqual([0, watches]);
  });

  it("any number of indexes, of which few are kept, and none that is gone", async () => {
    const { repo, view, ask } = await opened();
    const kept = () => view.cache.trees.get(repo.root).tree.caches.length;
    for (let rank = 0; rank < 12; rank++) {
      fs.copyFileSync(repo.path(".git/index"), `${repo.home}/${rank}`);
      await ask({ GIT_INDEX_FILE: `${repo.home}/${rank}` });
    }
    expect(kept()).toBe(8);
    shell(repo, "rm ~/[0-9]*");
    expect([(await ask()).found, kept()]).toEqual([[], 1]);
  });
});

it.runIf(HAS_INOTIFY).each([
  ["that is expanded", "git sparse-checkout set --sparse-index in"],
  ["that is empty", "git config core.sparseCheckout true; git rm -qr ."],
])("a sparse index %s is not read again by every call", async (_, prepare) => {
  const repo = createRepository({ "in/a": "", "out/b": "", "out/c/d": "" });
  shell(repo, prepare);
  const { view } = viewOf(repo);
  const { run } = fingerprint({ exclude: ["*.md"] });
  const look = () =>
    view.ask(findRepository, async (workspace) => (await run(workspace)) && workspace.index.entries);
  await look();
  const [entries, { changes }] = [await look(), view.cache.events];
  expect([(await look()) === entries, view.cache.events.changes]).toEqual([true, changes]);
});

describe.runIf(HAS_INOTIFY)("what is remembered of a submodule", () => {
  function withSubmodule() {
    const repo = createRepository({ a: "" });
    const source = createRepository({ file: "1\n" });
    source.commitAll("second");
    repo.addSubmodule(source, "sub");
    repo.commitAll();
    return repo;
  }

  it.each([
    ["a commit", "", "git -C sub commit -q --allow-empty -m more"],
    [
      "a packed branch that moves",
      "git -C sub pack-refs --all",
      "cd sub; git update-ref HEAD HEAD~; git pack-refs --all",
    ],
    [
      "a detached HEAD, rewritten in place",
      "git -C sub checkout -q --detach",
      "git -C sub rev-parse HEAD~ >~/old; cat ~/old >.git/modules/sub/HEAD",
    ],
    [
      "HEAD as a link between packed branches",
      "cd sub; git branch old HEAD~; git pack-refs --all; ln -sf refs/heads/main ../.git/modules/sub/HEAD",
      "ln -sf refs/heads/old .git/modules/sub/HEAD",
    ],
    [
      "its config",
      "chmod +x sub/file; git -C sub config core.fileMode false",
      "git -C sub config core.fileMode true",
    ],
    [
      "a file that its config includes, through a link",
      "touch sub/new ~/off; printf '[status]\\nshowUntrackedFiles=no' >~/on; ln -s on ~/link; git -C sub config include.path '~/link'",
      "ln -sf off ~/link",
    ],
    [
      "the user's config",
      "touch sub/new; echo new >~/rules; git config --global core.excludesFile '~/rules'",
      "rm ~/.gitconfig",
    ],
    [
      "its own ignore file",
      "touch sub/new; mkdir -p .git/modules/sub/info; echo new >.git/modules/sub/info/exclude",
      "echo old >.git/modules/sub/info/exclude",
    ],
    [
      "a link on the way to its git directory",
      'cp -a .git/modules/sub .git/modules/two; git --git-dir=.git/modules/two update-ref HEAD HEAD~; ln -s sub .git/modules/link; echo "gitdir: ../.git/modules/link" >sub/.git',
      "ln -sfn two .git/modules/link",
    ],
    [
      "a replacement of its commit",
      "",
      "cd sub; git replace HEAD $(git commit-tree -m empty $(git mktree </dev/null))",
    ],
  ])("does not hide %s", async (_, prepare, change) => {
    const repo = withSubmodule();
    shell(repo, prepare);
    const { ask } = viewOf(repo);
    await settle();
    expect([(await ask()).found, (await ask()).found]).toEqual([[], []]);
    shell(repo, change);
    expect((await ask()).found).toEqual(["M sub"]);
  });

  it("spares reading its files again", async () => {
    const repo = withSubmodule();
    const { view, ask } = viewOf(repo);
    const { stampedValues } = (await ask()) && view.cache;
    await settle();
    await ask();
    let [asked, read] = [0, 0];
    stampedValues.get = (key, readNow) =>
      ++asked && StampedValues.prototype.get.call(stampedValues, key, () => ++read && readNow());
    await ask();
    expect([asked > 3, read]).toEqual([true, 0]);
  });
});

it("a file's stat data proves nothing until the clock has moved on", async () => {
  const repo = createRepository();
  const path = `${repo.root}/.git/HEAD`;
  const paths = [];
  await settle();
  expect(
    recordingPaths(
      (used) => paths.push(used),
      () => stampOf(path).isSettled,
    ),
  ).toBe(true);
  const before = Date.now();
  repo.touch(".git/HEAD", PAST);
  // On a machine that is held up for long enough in between, it has settled again.
  expect([stampOf(path).isSettled && Date.now() - before < 30, paths]).toEqual([false, [path]]);
});
