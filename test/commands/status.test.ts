import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { outliveCtimes, touchExactly } from "../support/racy.js";
import { reftableSamples } from "../support/reftable.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { openTerminal } from "../support/terminal.js";
import { lacks } from "../support/tools.js";
import { traced } from "../support/trace.js";
import { addConflict } from "./ls-files/fixtures.js";

const TEXT = "one\ntwo\nthree\nfour\n";
const stateOf = (repo) => repo.run(["find", ".git", "-printf", "%p %s %T@\n"]).stdout;
const asGit = (repo, ...args) => expectSameAsGit(repo, args, { env: { GIT_OPTIONAL_LOCKS: "0" } }).stdout;

function busyRepository() {
  const repo = createRepository({
    ".gitignore": "*.o\n",
    both: "1",
    moved: TEXT,
    dropped: "2",
    touched: "3",
    fought: "4",
    "d/gone": "5",
  });
  repo.edit("both", "staged");
  repo.git("add", "both");
  repo.edit("both", "unstaged");
  repo.git("mv", "moved", "d/new name");
  repo.git("rm", "-q", "--cached", "dropped");
  repo.edit("touched", "3");
  repo.remove("d/gone");
  addConflict(repo, "fought");
  repo.writeAll({ "new/file": "", "x.o": "", "\xff": "" });
  return repo;
}

describe("status", () => {
  it("is short by default, and locks and writes nothing", () => {
    const repo = busyRepository();
    repo.write(".git/index.lock", "");
    const before = stateOf(repo);
    expect(repo.tsgit(["status", "--no-optional-locks"], { cwd: "d" }).stdout).toBe(
      repo.tryGit(["--no-optional-locks", "status", "-s"], { cwd: "d" }).stdout,
    );
    for (const args of [["fingerprint"], ["diff-index", "--verify", "HEAD"]])
      expect(repo.tsgit(args).status).toBe(0);
    expect(stateOf(repo)).toBe(before);
  });

  it.each([
    ["-z"],
    ["--porc=2", "--ignored", "-u"],
    ["-s", "--no-renames", "-M", "--no-ahead-behind"],
    ["--porcelain=3"],
    ["-s", "-usome"],
    ["-s", "--ignored=some"],
    ["-s", "-uno", "--ignored=matching"],
  ])("takes %s as git does", (...args) => {
    asGit(busyRepository(), "status", ...args);
  });

  it("obeys the settings that git does", () => {
    const repo = busyRepository();
    for (const settings of [
      ["status.showUntrackedFiles=all", "status.renames=false"],
      ["status.showUntrackedFiles=no", "diff.renames=false"],
      ["status.showUntrackedFiles=some"],
      [
        "color.ui=always",
        "color.status.updated=bold blue",
        "color.status.changed=normal",
        "color.status.untracked=ul",
        "color.status.unmerged=yellow",
      ],
      ["color.ui=always", "color.status=false"],
    ])
      asGit(repo, ...settings.flatMap((setting) => ["-c", setting]), "status", "-s", "--ignored");
    expect(asGit(repo, "-c", "status.branch", "status", "--porcelain")).toBe(
      asGit(repo, "-c", "status.branch", "status", "-s", "--no-branch"),
    );
  });

  it("counts stashes in version 2", () => {
    const repo = createRepository({ a: "1" });
    repo.edit("a", "2");
    repo.git("stash");
    expect(asGit(repo, "status", "--porcelain=v2", "--show-stash")).toBe("# stash 1\n");
    expect(asGit(repo, "-c", "status.showStash", "status", "--porcelain=v2")).toBe("# stash 1\n");
  });

  it("gives up inexact renames at status.renameLimit", () => {
    const repo = createRepository({ a: TEXT, b: TEXT.toUpperCase() });
    for (const name of ["a", "b"]) {
      repo.write(`${name}2`, `${repo.read(name)}!`);
      repo.remove(name);
    }
    repo.git("add", "-A");
    expect(
      [1, 2].map((limit) => asGit(repo, "-c", `status.renameLimit=${limit}`, "status", "-s")[0]),
    ).toEqual(["D", "R"]);
  });

  it.each([
    [["status", "--long"], "--long", 129],
    [["status", "--json", "-b"], "--branch", 129],
    [["status", "--quiet", "--branch"], "--branch", 129],
    [["status", "--json", "-z"], "--json", 129],
  ])("refuses %j by name", (args, name, status) => {
    expect(createRepository().tsgit(args)).toMatchObject({
      stdout: "",
      status,
      stderr: expect.stringContaining(name),
    });
  });

  it("--json has one object for each path", () => {
    const none = { staged: null, unstaged: null, conflict: null, untracked: false, ignored: false };
    const lines = Buffer.from(busyRepository().tsgit(["status", "--json", "--ignored"]).stdout, "latin1")
      .toString()
      .trimEnd()
      .split("\n");
    expect(lines.map((line) => JSON.parse(line))).toEqual(
      [
        { path: "both", staged: "M", unstaged: "M" },
        { path: "d/gone", unstaged: "D" },
        { path: "d/new name", staged: "R", oldPath: "moved", score: 100 },
        { path: "dropped", staged: "D", untracked: true },
        { path: "fought", conflict: "UU" },
        { path: "new/", untracked: true },
        { path: "x.o", ignored: true },
        { path: "\ufffd", pathBase64: "/w==", untracked: true },
      ].map((item) => ({ ...none, ...item })),
    );
  });

  it.each([
    ["a touched file", (repo) => repo.edit("a", "1"), 0],
    ["an edit", (repo) => repo.edit("a", "2"), 1],
    ["a staged change", (repo) => repo.git("rm", "-q", "a"), 1],
    ["an untracked file", (repo) => repo.write("b", ""), 1],
  ])("--quiet after %s", (_, change, status) => {
    const repo = createRepository({ a: "1" });
    change(repo);
    expect(repo.tsgit(["status", "--quiet"])).toEqual({ stdout: "", stderr: "", status });
  });

  it("--verify passes a file whose size changed only by conversion", () => {
    const repo = createRepository({ ".gitattributes": "* text\n", a: "1\n" });
    repo.edit("a", "1\r\n");
    expect([asGit(repo, "status", "-s"), repo.tsgitOutput(["status", "--verify"])]).toEqual([" M a\n", ""]);
  });

  it("and fingerprint see an edit that only nanoseconds show", () => {
    const repo = createRepository();
    repo.git("config", "core.trustctime", "false");
    repo.write("a", "1");
    touchExactly(repo, "a", `${PAST}.5`);
    repo.commitAll();
    repo.write("a", "2");
    expect([repo.git("status", "-s"), repo.tsgit(["status"]).stdout]).toEqual(["", " M a\n"]);
    expect(repo.tsgit(["fingerprint", "--files"]).stdout).toContain(repo.git("hash-object", "a").trim());
  });

  it("needs no tree that the index has cached", () => {
    const repo = createRepository({ "same/a": "1", "other/b": "2" });
    repo.git("rm", "-q", "other/b");
    outliveCtimes(repo);
    repo.remove(repo.git("rev-parse", "HEAD:same").trim().replace(/^../, ".git/objects/$&/"));
    expect(traced(repo, ["status"])).toMatchObject({ stdout: "D  other/b\n", lstat: 1, hashed: 0 });
  });

  it("does not hide a deletion behind a conflict, as git does", () => {
    const repo = createRepository({ a: TEXT, b: "" });
    addConflict(repo, "b");
    repo.write("b", TEXT);
    repo.remove("a");
    expect(repo.tsgit(["status"]).stdout).toBe(" D a\nUU b\n");
  });

  it("and diff-index read refs from reftable", () => {
    const samples = reftableSamples();
    for (const cwd of ["stack", "stack-worktree", "sha256"])
      expect(samples.tsgit(["status", "-uno"], { cwd })).toMatchObject({ stdout: "", status: 0 });
    expect(samples.tsgit(["diff-index", "--cached", "--name-only", "v1"], { cwd: "stack" }).stdout).toBe(
      "a\n",
    );
    expect(samples.tsgit(["status"], { cwd: "unborn" }).status).toBe(0);
  });

  it("reads no ref of a submodule that is ignored", () => {
    const repo = createRepository();
    repo.write("sub/file", "");
    repo.at("sub").git("init", "-q");
    repo.at("sub").commitAll();
    repo.commitAll();
    repo.at("sub").git("pack-refs", "--all");
    repo.write("sub/.git/packed-refs", "damaged");
    for (const args of [["status"], ["diff-files"], ["diff-index", "HEAD"]])
      expect(repo.tsgit([...args, "--ignore-submodules"])).toEqual({ stdout: "", stderr: "", status: 0 });
    expect(repo.tsgit(["update-index", "--ignore-submodules", "--refresh"])).toMatchObject({
      stderr: "",
      status: 0,
    });
  });

  it.skipIf(lacks("tmux"))("is coloured on a terminal", async () => {
    const terminal = openTerminal(busyRepository(), "sh");
    terminal.type("tsgit status both; echo done$?", "Enter");
    await terminal.shows("done0");
    expect(terminal.screen()).toMatch(/\x1b\[32mM\x1b\[31mM/);
  });
});

describe("diff-index", () => {
  it.each([
    [],
    ["HEAD", "HEAD"],
    ["HEAD..HEAD"],
    ["nothing"],
    ["HEAD:both"],
    ["HEAD:d"],
    ["HEAD", "-p", "--stat", "d"],
    ["-r", "--cached", "--check", "^HEAD"],
    ["--cached", "-Sstaged", "--word-diff", "HEAD"],
  ])("takes %s %s as git does", (...args) => {
    asGit(busyRepository(), "diff-index", ...args);
  });

  it("--cached works without a work tree", () => {
    expect(
      expectSameAsGit(busyRepository(), ["diff-index", "--cached", "-p", "HEAD"], { cwd: ".git" }).status,
    ).toBe(0);
    expect(expectSameAsGit(busyRepository(), ["diff-index", "HEAD"], { cwd: ".git" }).status).toBe(128);
  });

  it("--verify gives what git does after a refresh", () => {
    const repo = busyRepository();
    const verified = repo.tsgit(["diff-index", "--verify", "HEAD"]).stdout;
    expect(asGit(repo, "diff-index", "HEAD")).toContain("touched");
    repo.tryGit(["update-index", "-q", "--unmerged", "--refresh"]);
    expect(verified).toBe(repo.git("diff-index", "HEAD"));
  });

  it("--json names both sides", () => {
    const repo = busyRepository();
    expect(JSON.parse(repo.tsgit(["diff-index", "--cached", "--json", "HEAD", "both"]).stdout)).toMatchObject(
      {
        path: "both",
        status: "M",
        oldOid: repo.git("rev-parse", "HEAD:both").trim(),
        newOid: repo.git("rev-parse", ":both").trim(),
      },
    );
  });
});

it("shows a committed file that is now only intended, whether it is there or gone", () => {
  const repo = createRepository({ gone: "1\n", here: "2\n" });
  repo.git("rm", "-q", "--cached", "gone", "here");
  repo.git("add", "-N", "gone", "here");
  repo.remove("gone");
  expectSameAsGit(repo, ["status", "--porcelain=v2"]);
});

it("shows the source of a rename to a committed file that is now only intended", () => {
  const repo = createRepository({ source: "line\n".repeat(9), target: "other\n" });
  repo.git("rm", "-q", "--cached", "target");
  repo.edit("target", repo.read("source"));
  repo.remove("source");
  repo.git("add", "-N", "target");
  expect(repo.tsgitOutput(["status", "--porcelain=v2"])).toMatch(/^2 DR /);
  expectSameAsGit(repo, ["status", "--porcelain=v2"]);
});
