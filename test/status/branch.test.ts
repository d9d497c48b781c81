import { describe, expect, it, onTestFinished, vi } from "vitest";
import { sleep } from "../../src/base/clock.js";
import { Pacer } from "../../src/base/pacer.js";
import { HAS_INOTIFY, openView } from "../live/support.js";
import { failsWith, open } from "../support/library.js";
import { expectSameAsGit } from "../support/oracle.js";
import { start, until } from "../support/running.js";
import { createRepository, utf8 } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";
import {
  countsIn,
  lineOf,
  makeHistory,
  setTips,
  spyOnCommitReads,
  trackOrigin,
  trueCounts,
} from "./history.js";

const VERSION_2 = ["status", "--porcelain=v2", "--branch"];
/** Long enough for a view to fall idle. */
const LULL_MS = 100;
const withSettings = (settings) => settings.flatMap((setting) => ["-c", setting]);

function expectHeaders(repo, ...settings) {
  for (const args of [
    ["-c", "color.ui=always", "-c", "color.status.header=blue", "status", "-sb"],
    VERSION_2,
  ])
    expectSameAsGit(repo, [...withSettings(settings), ...args]);
}

/** Main is one commit ahead of origin/main, and two behind. */
function forked() {
  const repo = createRepository({ a: "1\n" });
  const oids = makeHistory(repo, [...lineOf(4), { parents: [1], time: 4 }]);
  trackOrigin(repo);
  setTips(repo, oids[4], oids[3]);
  return { repo, oids };
}

describe("the header is git's", () => {
  it("on an unborn branch, whether its upstream is there or not", () => {
    const repo = createRepository();
    expectHeaders(repo);
    trackOrigin(repo);
    expectHeaders(repo);
    repo.git("update-ref", "refs/remotes/origin/main", makeHistory(repo, lineOf(1))[0]);
    expectHeaders(repo);
  });

  it("ahead, behind, both, level and gone", () => {
    const { repo, oids } = forked();
    for (const theirs of [oids[3], oids[0], oids[4], "1".repeat(40), "damaged"]) {
      setTips(repo, oids[4], theirs);
      expectHeaders(repo);
      expectHeaders(repo, "status.aheadBehind=false");
    }
    setTips(repo, oids[0], oids[3]);
    expectHeaders(repo);
    repo.remove(".git/refs/remotes");
    expectHeaders(repo);
  });

  it("wherever HEAD is, also in a rebase and a bisection", () => {
    const { repo } = forked();
    for (const step of [
      ["checkout", "--detach"],
      ["checkout", "-b", utf8('é"'), "--track", "main"],
      ["symbolic-ref", "HEAD", "refs/remotes/origin/main"],
      ["checkout", "main"],
      ["-c", "sequence.editor=echo break >", "rebase", "-i", "HEAD~"],
      ["rebase", "--abort"],
      ["bisect", "start", "origin/main", "origin/main~3"],
    ]) {
      repo.git(...step);
      expectHeaders(repo);
    }
  });

  it("for local upstreams, odd refspecs and ambiguous names", () => {
    const { repo, oids } = forked();
    for (const ref of ["heads/up", "heads/both", "tags/both", "heads/origin/main", "heads/config", "odd/ai"])
      repo.write(`.git/refs/${ref}`, `${oids[2]}\n`);
    repo.write(".git/refs/heads/alias", "ref: refs/heads/up\n");
    repo.git("tag", "-am", "note", "annotated", oids[0]);
    repo.git("tag", "tree", "HEAD^{tree}");
    expectHeaders(repo);
    repo.git("checkout", "-qb", "topic");
    const local = (merge) => ["branch.topic.remote=.", `branch.topic.merge=${merge}`];
    for (const merge of ["up", "both", "refs/heads/both", "alias", "config", "annotated", "tree", "none"])
      expectHeaders(repo, ...local(merge));
    expectHeaders(repo, ...local("both"), "core.warnAmbiguousRefs=false");
    expectHeaders(repo, ...local("up"), "branch.topic.merge=annotated");
    for (const refspecs of [
      ["refs/heads/m*n:refs/odd/*"],
      ["refs/heads/main", "refs/heads/main:refs/heads/up", "refs/heads/*:refs/odd/*"],
      ["refs/heads/main:up"],
      ["refs/heads/other:refs/heads/up"],
    ]) {
      const fetches = refspecs.map((refspec) => `remote.far.fetch=${refspec}`);
      expectHeaders(repo, "branch.topic.remote=far", "branch.topic.merge=refs/heads/main", ...fetches);
    }
  });

  it("in each format, of which only the short one heeds the settings", () => {
    const { repo } = forked();
    repo.edit("a", "2\n");
    repo.git("stash", "-q");
    repo.write("new", "");
    const colours = [
      "ui=always",
      "status.localBranch=bold",
      "status.remoteBranch=normal",
      "status.branch=cyan",
    ];
    const settings = withSettings([
      "status.branch",
      "status.aheadBehind=false",
      ...colours.map((colour) => `color.${colour}`),
    ]);
    for (const format of ["-s", "-sz", "-z", "--porcelain", "--porcelain=v2"])
      for (const options of [
        [],
        ["-b", "--show-stash"],
        ["-b", "--no-ahead-behind"],
        ["--ahead-behind"],
        ["-b", "--no-branch"],
      ])
        expectSameAsGit(repo, [...settings, "status", format, ...options]);
    expectSameAsGit(repo, [...VERSION_2, "-z", "--show-stash"]);
    repo.git("checkout", "-q", "--detach");
    expectHeaders(repo, "color.status.nobranch=yellow");
  });

  it("in a shallow clone, and with grafts and replacements", () => {
    const { repo, oids } = forked();
    repo.git("clone", "-q", "--depth=1", `file://${repo.root}`, "../clone");
    const clone = repo.at("../clone");
    clone.git("fetch", "-q", "--depth=1", "origin", "+refs/remotes/origin/main:refs/remotes/origin/main");
    expectHeaders(clone);
    repo.git("replace", "--graft", oids[4], oids[2]);
    expectHeaders(repo);
    expectHeaders(repo, "core.useReplaceRefs=false");
    repo.write(".git/info/grafts", `${oids[3]} ${oids[0]}\n`);
    expectHeaders(repo);
  });
});

it("no setting for looks fails status, or changes --json and --quiet", () => {
  const { repo } = forked();
  const run = (...args) =>
    repo.tsgit([...withSettings(["status.branch", "status.short=false"]), "status", ...args]);
  expect(run()).toMatchObject({ stdout: "## main...origin/main [ahead 1, behind 2]\n", status: 0 });
  expect(run("--quiet")).toMatchObject({ stdout: "", status: 0 });
  repo.write("new", "");
  expect(run("--json")).toEqual(repo.tsgit(["status", "--json"]));
});

it("has colour for a pager, as in git", () => {
  const options = { env: { GIT_PAGER_IN_USE: "1", TERM: "xterm" } };
  expect(expectSameAsGit(forked().repo, ["status", "-sb"], options).stdout).toContain("\x1b[32m");
});

describe("the count", () => {
  it("is true where a run of old dates hides a shared commit", () => {
    const repo = createRepository();
    const oids = makeHistory(repo, [
      ...lineOf(20, (rank) => (rank === 0 ? 100 : rank)),
      { parents: [19, 0], time: 200 },
      { parents: [19], time: 201 },
    ]);
    trackOrigin(repo);
    setTips(repo, oids[20], oids[21]);
    expect([countsIn(repo.tsgit(VERSION_2)), trueCounts(repo)]).toEqual(["+1 -1", "+1 -1"]);
  });

  it.each([
    ["rise", (rank) => rank, 12],
    ["are all the same", () => 0, 25],
  ])("stops at the common history if the dates %s", async (_, timeOf, mostReads) => {
    const repo = createRepository();
    const oids = makeHistory(repo, [...lineOf(200, timeOf), { parents: [189], time: timeOf(200) }]);
    trackOrigin(repo);
    setTips(repo, oids[200], oids[199]);
    const reads = spyOnCommitReads();
    expect(await (await open(repo)).branch()).toMatchObject({ ahead: 1, behind: 10 });
    expect(reads.mock.calls.length).toBeLessThanOrEqual(mostReads);
  });

  it.runIf(IS_FULL).each([
    [
      "an orphan",
      [
        { parents: [], time: 3000 },
        { parents: [2999, 3000], time: 3001 },
      ],
      [2999, 3001],
      [0, 2],
    ],
    [
      "an old topic, by both sides",
      [[10], [2999, 3000], [2999], [3002, 3001]].map((parents, rank) => ({ parents, time: 3000 + rank })),
      [3003, 3001],
      [2, 0],
    ],
  ])("does not read all history after a merge of %s", async (_, more, [ours, theirs], [ahead, behind]) => {
    const repo = createRepository();
    const oids = makeHistory(repo, [...lineOf(3000), ...more]);
    trackOrigin(repo);
    setTips(repo, oids[ours], oids[theirs]);
    const reads = spyOnCommitReads();
    expect(await (await open(repo)).branch()).toMatchObject({ ahead, behind });
    expect(reads.mock.calls.length).toBeLessThan(1020);
  });

  it("ends where grafts form a loop, and fails where a commit is missing", () => {
    const { repo, oids } = forked();
    repo.write(".git/info/grafts", `${oids[2]} ${oids[3]}\n`);
    expect(countsIn(repo.tsgit(VERSION_2))).toBe("+3 -2");
    repo.write(".git/info/grafts", `${oids[2]} ${"1".repeat(40)}\n`);
    expect(repo.tsgit(VERSION_2)).toMatchObject({ stdout: "", status: 128 });
    expect(repo.tsgit([...VERSION_2, "--no-ahead-behind"]).status).toBe(0);
  });

  it("can be aborted midway through a pack", async () => {
    const repo = createRepository();
    const oids = makeHistory(repo, lineOf(500));
    trackOrigin(repo);
    setTips(repo, oids[0], oids[499]);
    const [repository, controller] = [await open(repo), new AbortController()];
    expect((await repository.branch()).behind).toBe(499);
    const reads = spyOnCommitReads();
    const due = vi.spyOn(Pacer.prototype, "due").mockImplementation(() => {
      if (reads.mock.calls.length >= 100) controller.abort();
      return controller.signal.aborted;
    });
    onTestFinished(() => due.mockRestore());
    await failsWith(repository.branch({ signal: controller.signal }), { code: "ABORTED" });
    expect(reads.mock.calls.length).toBeLessThan(150);
  });
});

it.runIf(IS_FULL)("branch() gives null for what is not there", async () => {
  const { repo, oids } = forked();
  const repository = await open(repo);
  const nothing = { name: null, oid: null, upstream: null, ahead: null, behind: null };
  const main = { name: "main", oid: oids[4], upstream: "origin/main" };
  expect(await repository.branch()).toEqual({ ...main, ahead: 1, behind: 2 });
  repo.remove(".git/refs/remotes");
  expect(await repository.branch()).toEqual({ ...nothing, ...main });
  repo.git("checkout", "-q", "--detach");
  expect(await repository.branch()).toEqual({ ...nothing, oid: oids[4] });
  repo.git("checkout", "-q", "--orphan", utf8("é"));
  expect(await repository.branch()).toEqual({ ...nothing, name: "é" });
  await failsWith(repository.branch({ pathspecs: [] }), { code: "USAGE" });
});

it.runIf(HAS_INOTIFY)("a view keeps the count until the history changes", async () => {
  const { repo, oids } = forked();
  const { live } = await openView(repo);
  expect(await live.branch()).toMatchObject({ ahead: 1, behind: 2 });
  const reads = spyOnCommitReads();
  repo.edit("a", "2\n");
  repo.git("add", "a");
  expect(await live.branch()).toMatchObject({ ahead: 1, behind: 2 });
  expect(reads).not.toHaveBeenCalled();
  for (const [change, ahead, behind] of [
    [() => repo.write(".git/shallow", `${oids[3]}\n`), 3, 1],
    [() => repo.remove(".git/shallow"), 1, 2],
    [() => repo.git("replace", "--graft", oids[4], oids[2]), 1, 1],
    [() => repo.write(".git/info/grafts", `${oids[4]} ${oids[3]}\n`), 1, 0],
    [() => repo.git("config", "branch.main.remote", "."), 0, 0],
  ]) {
    change();
    expect(await live.branch()).toMatchObject({ ahead, behind });
  }
});

it.runIf(HAS_INOTIFY)("an event wakes status --watch -b on a commit, a fetch and a checkout", async () => {
  const origin = createRepository({ a: "1\n" });
  origin.git("clone", "-q", ".", "../clone");
  const repo = origin.at("../clone");
  // The look that follows a silence never comes.
  repo.write(
    "../no-long-timers.cjs",
    `const scheduler = Object.getPrototypeOf(require("node:timers/promises").scheduler);
     const { wait } = scheduler;
     scheduler.wait = function (ms, options) { return wait.call(this, ms >= 3000 ? 1e9 : ms, options); };`,
  );
  const { output } = start(repo, ["status", "--watch", "-b"], {
    env: { NODE_OPTIONS: "--require ../no-long-timers.cjs" },
  });
  origin.commitAll("theirs");
  for (const [args, header] of [
    [["version"], "main...origin/main"],
    [["commit", "--allow-empty", "-m", "ours"], "main...origin/main [ahead 1]"],
    [["fetch"], "main...origin/main [ahead 1, behind 1]"],
    [["checkout", "-b", "deep/topic"], "deep/topic"],
    [["branch", "--set-upstream-to=main"], "deep/topic...main"],
    [["branch", "-D", "main"], "deep/topic...main [gone]"],
  ]) {
    repo.git(...args);
    await until(() => output.stdout.endsWith(`## ${header}\n\n`));
    await sleep(LULL_MS);
  }
  expect(output.stderr).toBe("");
});
