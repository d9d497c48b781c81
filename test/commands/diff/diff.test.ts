import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { forbid, tsgitUnprivileged } from "../../support/permissions.js";
import { createRepository } from "../../support/sandbox.js";
import { openTerminal } from "../../support/terminal.js";
import { lacks } from "../../support/tools.js";
import { traced } from "../../support/trace.js";
import { expectSameDiff, expectSameLines } from "./fixtures.js";

const numbered = (word) => Array.from({ length: 30 }, (_, line) => `${word} ${line}\n`).join("");
const touch = (repo, ...paths) => {
  for (const path of paths) repo.edit(path, repo.read(path));
};

/** Has two commits, and each kind of change before and after the index. */
function busyRepository() {
  const names = ["edited", "both", "staged", "reverted", "touched", "gone", "d/moved", "d/edited"];
  const repo = createRepository({
    ...Object.fromEntries(names.map((name) => [name, numbered(name)])),
    bin: "\0",
  });
  repo.edit("touched", "second\n");
  repo.commitAll();
  for (const name of ["both", "staged", "reverted"]) repo.edit(name, `${numbered(name)}staged\n`);
  repo.git("mv", "d/moved", "d/arrived");
  repo.write("copy", numbered("both"));
  repo.git("add", "-A");
  repo.write("intended", numbered("gone"));
  repo.git("add", "-N", "intended");
  repo.remove("gone");
  repo.edit("edited", numbered("edited").replace("d 5", "d five").replace("d 15", "d 1.5"));
  repo.edit("both", "new\n".repeat(200));
  repo.edit("d/edited", "short \n");
  repo.edit("reverted", numbered("reverted"));
  repo.edit("bin", "\0\x01");
  touch(repo, "touched", "staged");
  return repo;
}

describe("diff is the same as git's", () => {
  it("between the work tree, the index and a commit", () => {
    const formats = ["", " --raw", " --stat --summary", " --quiet", " -R --name-status", " -C -C --raw"];
    const sides = ["diff", "diff --cached", "diff HEAD", "diff HEAD~ --staged"];
    expectSameLines(busyRepository(), [
      ...sides.flatMap((side) => formats.map((format) => side + format)),
      "diff HEAD~ -- d",
      "diff HEAD d edited",
      "diff HEAD:d --name-status",
      "diff --raw --no-abbrev",
      "diff -s --exit-code",
      "diff --check",
      "diff --quiet touched",
      "diff --quiet HEAD reverted touched",
      "diff --quiet --diff-filter=R",
      "diff --quiet --diff-filter=A",
      "diff --ita-visible-in-index --cached --raw",
      "diff --raw --end-of-options HEAD -- d",
      "diff --end-of-options edited",
      "diff missing",
      "diff edited --cached",
      "diff --cached --ours",
      "diff ../home",
    ]);
  });

  it("for the command lines of well-known programs", () => {
    expectSameLines(busyRepository(), [
      "diff --name-only -z --diff-filter=ACMR --staged",
      "diff --binary --unified=0 --no-color --no-ext-diff --src-prefix=a/ --dst-prefix=b/ --patch --submodule=short",
      "-c submodule.recurse=false diff --diff-filter=ACMR --staged --raw -z",
      "diff --no-ext-diff --no-textconv --ignore-submodules",
      "diff --staged --name-only --no-ext-diff -z --diff-filter=ACMRTUXB",
      "diff --no-ext-diff --ignore-submodules --diff-filter=A --name-only -z",
      "diff --quiet --no-ext-diff edited",
      "diff --name-only HEAD --",
      "diff --name-only --cached --relative -- .",
      "--no-optional-locks diff --no-ext-diff --quiet --exit-code",
      "--no-pager diff --no-ext-diff --cached --quiet",
      "diff --shortstat",
      "diff --ignore-submodules=dirty --numstat HEAD",
    ]);
  });

  it("under the settings that plumbing passes over", () => {
    const repo = busyRepository();
    repo.write(".git/order", "edited\nd\n");
    const settings = {
      "diff.noprefix": ["", "--src-prefix=x/"],
      "diff.mnemonicPrefix": ["", "-R HEAD", "--cached", "--dst-prefix=x/", "--no-prefix"],
      "diff.context=1": ["", "-U2"],
      "diff.interHunkContext=4": [""],
      "diff.algorithm=Patience": [""],
      "diff.renames=false": ["HEAD --raw", "HEAD --raw -M"],
      "diff.renames=copies": ["--cached --raw", "--cached --raw -C"],
      "diff.relative": ["HEAD", "--no-relative --stat"],
      "diff.orderFile=.git/order": ["--name-only", "--name-only -O/dev/null"],
      "diff.statGraphWidth=9": ["--stat", "--stat-graph-width=12"],
      "diff.wordRegex=[0-9]": ["--word-diff ../edited", "--word-diff-regex=. ../edited"],
      "diff.autoRefreshIndex=false": ["--raw", "--stat", "--quiet ../touched", "HEAD --name-only"],
      "diff.colorMoved=zebra": [""],
      "diff.submodule=other": ["--raw"],
      "diff.context=-1": [""],
      "color.ui=always": ["", "--no-color", "--stat"],
      "color.ui=true": [""],
      "color.ui=always -c color.diff=false": [""],
      "diff.color=always -c color.ui=never": [""],
      "color.status=bad": ["--raw"],
    };
    const lines = Object.entries(settings).flatMap(([setting, rests]) =>
      rests.map((rest) => `-c ${setting} diff ${rest}`.trim()),
    );
    expectSameLines(repo, lines, { cwd: "d" });
    const widths = ["diff --stat", "diff --stat=60", "diff --stat --line-prefix=abc", "diff --stat-count=2"];
    expectSameLines(repo, widths, { env: { COLUMNS: "120" } });
  });

  it("with textconv and diff programs, which are on by default", () => {
    const repo = createRepository({
      ".gitattributes": "a diff=upper\nb diff=own\n",
      a: "a\n",
      b: "b\n",
      c: "c\n",
    });
    repo.git("config", "diff.upper.textconv", "tr a-z A-Z <");
    repo.git("config", "diff.own.command", 'echo own "$1" #');
    for (const name of ["a", "b", "c"]) repo.edit(name, "new\n");
    expectSameLines(repo, ["diff", "diff --no-textconv", "diff --no-ext-diff", "diff --stat"]);
    repo.git("config", "diff.external", 'echo configured "$1" #');
    expectSameLines(repo, ["diff", "diff --no-ext-diff", "diff --quiet", "diff-files -p --ext-diff"]);
    expectSameLines(repo, ["diff"], { env: { GIT_EXTERNAL_DIFF: 'echo variable "$1" #' } });
    expect(repo.tsgit(["-c", "diff.trustExitCode", "diff"]).stderr).toContain(
      "diff.trustExitCode is not supported",
    );
  });

  it("on an unborn branch", () => {
    const repo = createRepository();
    expectSameLines(repo, ["diff", "diff --cached --quiet"]);
    repo.write("a", "a\n");
    repo.git("add", "a");
    expectSameLines(repo, ["diff --cached", "diff --cached --quiet", "diff HEAD", "diff --cached HEAD --"]);
  });

  it("in a conflict", () => {
    const repo = createRepository({ a: "base\n", b: "base\n" });
    repo.git("checkout", "-qb", "side");
    repo.edit("a", "side\n");
    repo.remove("b");
    repo.commitAll();
    repo.git("checkout", "-q", "main");
    for (const name of ["a", "b"]) repo.edit(name, "main\n");
    repo.commitAll();
    repo.tryGit(["merge", "side"]);
    const options =
      "-p -0 -1 -2 -3 --base --ours --theirs -c --cc --raw --quiet --exit-code --cached HEAD".split(" ");
    const lines = [
      ...options.map((option) => `diff ${option}`),
      "diff --name-only --diff-filter=U",
      "diff -c HEAD",
      "-c diff.mnemonicPrefix diff",
    ];
    expectSameLines(repo, lines);
  });

  it("where only a conversion, or the blob, tells that a file of another size is unchanged", () => {
    const large = "line\n".repeat(300_000);
    const repo = createRepository({
      ".gitattributes": "*.txt text\n",
      "a.txt": "a\n",
      "b.txt": large,
      large,
    });
    for (const name of ["a.txt", "b.txt"]) repo.edit(name, repo.read(name).replaceAll("\n", "\r\n"));
    expectSameLines(repo, ["diff --raw", "diff --quiet", "diff --raw HEAD"]);
    repo.edit("large", `${large}more\n`);
    expectSameLines(repo, ["diff --raw", "diff --quiet"]);
    expect(traced(repo, ["diff", "--quiet", "large"])).toMatchObject({ status: 1, hashed: 0 });
  });

  it("with submodules", () => {
    const repo = createRepository();
    repo.addSubmodule(createRepository({ a: numbered("a"), "d/b": "b\n", "d.c": "c\n" }), "sub");
    const sub = repo.at("sub");
    const inline = [
      "diff --submodule=diff HEAD",
      "-c diff.submodule=diff -c diff.mnemonicPrefix diff -R --color",
    ];
    expectSameLines(repo, ["diff --cached --submodule=diff"]);
    repo.commitAll();
    sub.write("untracked", "");
    expectSameLines(repo, ["diff", "diff --quiet", "-c diff.ignoreSubmodules=none diff", ...inline]);
    sub.git("mv", "a", "moved");
    sub.edit("d/b", "changed\n");
    expectSameLines(repo, ["diff", "diff --raw", "-c diff.ignoreSubmodules=dirty diff --quiet", ...inline]);
    sub.addSubmodule(createRepository({ inner: "1\n" }), "nested");
    sub.remove("d.c");
    sub.commitAll();
    sub.git("config", "diff.renames", "false");
    expectSameLines(repo, ["-c diff.submodule=log diff", "diff --submodule=diff --line-prefix=>", ...inline]);
    repo.git("update-index", "--cacheinfo", `160000,${"1".repeat(40)},sub`);
    expectSameLines(repo, inline);
    repo.remove("sub");
    expectSameLines(repo, inline);
  });

  it("as a real process, which leaves the index alone and needs no lock", () => {
    const repo = busyRepository();
    const state = () => [repo.read(".git/index"), fs.statSync(repo.path(".git/index")).mtimeMs];
    const before = state();
    expect(repo.tsgit(["diff", "--quiet", "touched"], { realProcess: true }).status).toBe(0);
    expect(state()).toEqual(before);
    repo.write(".git/index.lock", "");
    expectSameDiff(repo, ["diff", "--exit-code", "HEAD"], { realProcess: true, stderr: true });
  });
});

it("the settings of newer git give prefixes, and the width of names", () => {
  const repo = createRepository({ "a-long-name": "1\n" });
  repo.edit("a-long-name", "2\n");
  const firstLine = (...args) =>
    repo.tsgit(["-c", "diff.srcPrefix=old/", "-c", "diff.dstPrefix=new/", ...args]).stdout.split("\n")[0];
  expect(firstLine("diff")).toBe("diff --git old/a-long-name new/a-long-name");
  expect(firstLine("diff", "--default-prefix")).toBe("diff --git a/a-long-name b/a-long-name");
  expect(firstLine("-c", "diff.mnemonicPrefix", "diff")).toBe("diff --git i/a-long-name w/a-long-name");
  expect(firstLine("-c", "diff.statNameWidth=7", "diff", "--stat")).toBe(" ...name | 2 +-");
});

it("--json gives whole object names, and --verify=all trusts no flag", () => {
  const repo = createRepository({ a: "1\n", touched: "1\n" });
  repo.git("update-index", "--assume-unchanged", "a");
  repo.edit("a", "2\n");
  touch(repo, "touched");
  expect(repo.tsgit(["-c", "diff.autoRefreshIndex=false", "diff", "--verify", "--json"])).toMatchObject({
    stdout: "",
    status: 0,
  });
  expect(JSON.parse(repo.tsgit(["diff", "--verify=all", "--json"]).stdout)).toMatchObject({
    path: "a",
    status: "M",
    oldOid: repo.git("rev-parse", ":a").trim(),
  });
});

it("a file that may not be read counts as changed", () => {
  const repo = createRepository({ a: "a\n", b: "b\n" });
  touch(repo, "a", "b");
  for (const name of ["a", "b"]) forbid(repo, name);
  expect(tsgitUnprivileged(repo, ["diff", "--name-only"])).toMatchObject({ stdout: "a\nb\n", status: 0 });
});

it("--quiet reads no more than it takes to find one change", () => {
  const repo = createRepository({ a: "1", b: "1", c: "1" });
  for (const name of ["a", "b", "c"]) repo.edit(name, "longer");
  expect(traced(repo, ["diff", "--quiet"])).toMatchObject({ status: 1, hashed: 1 });
  repo.remove("c");
  expect(traced(repo, ["diff", "--quiet"])).toMatchObject({ status: 1, hashed: 0 });
});

it("outside a repository, it names the --no-index that git would imply", () => {
  const { stderr, status } = createRepository().at("../home").tsgit(["diff", "a", "b"]);
  expect([stderr, status]).toEqual([expect.stringMatching(/--no-index.*\nfatal: not a git repository/), 128]);
});

it("history and --no-index are refused by name", () => {
  const repo = createRepository({ a: "1", b: "2" });
  const refusals = {
    "HEAD main": "two commits",
    "HEAD..main": "range 'HEAD..main'",
    "--cached main...": "range 'main...'",
    "HEAD^!": "range 'HEAD^!'",
    "--merge-base HEAD main": "two commits",
    "HEAD:a HEAD:b": "blob 'HEAD:a'",
    ":a b": "blob ':a'",
    "--no-index a b": "--no-index",
    "a /dev/null": "--no-index",
    "-- ../x a": "--no-index",
  };
  for (const [line, name] of Object.entries(refusals))
    expect.soft(repo.tsgit(["diff", ...line.split(" ")]), line).toEqual({
      stdout: "",
      stderr: expect.toSatisfy((text) => text.includes(name) && text.includes("not supported")),
      status: 129,
    });
});

it.skipIf(lacks("tmux"))("a terminal gets colour, and a graph of its width", async () => {
  const repo = createRepository({ file: "" });
  repo.edit("file", "line\n".repeat(200));
  const terminal = openTerminal(repo, "sh");
  terminal.type("stty cols 50; tsgit diff --stat; git --no-pager diff --stat; echo status $?", "Enter");
  await terminal.shows("status 0");
  const [ours, theirs] = terminal.screen().match(/ file \|.*/g);
  expect([ours, ours.includes("\x1b[32m+"), ours.match(/\+/g).length < 50]).toEqual([theirs, true, true]);
});
