import { describe, expect, it } from "vitest";
import { INERT_OPTIONS } from "../../../src/commands/diff/inert-and-refused-options.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";
import { changedRepository, conflictedRepository, expectSameDiffs, numbered } from "./fixtures.js";

const CONFLICT = { both: ["base\n", "ours\n", "theirs\n", "merged\n"] };

describe("the options of git log", () => {
  const values = { "--date=": "iso", "--format=": "%H", "--exclude-hidden=": "receive" };
  const inert = INERT_OPTIONS.map((name) =>
    name.endsWith("=") ? name + (values[name] ?? "1") : name.replace("[=]", ""),
  );

  const formats = [["--raw"], ["-p", "--stat", "--", "plain"], ["--cc"]];

  it.runIf(IS_FULL)("that tsgit passes over change nothing in git either", () => {
    const repo = conflictedRepository(CONFLICT);
    for (const format of formats) {
      const plain = repo.git("diff-files", ...format);
      expect(
        inert.filter((option) => repo.tryGit(["diff-files", option, ...format]).stdout !== plain),
      ).toEqual([]);
    }
  });

  it("are accepted, and change nothing", () => {
    const repo = conflictedRepository(CONFLICT);
    for (const format of formats) {
      const plain = repo.git("diff-files", ...format);
      expect(repo.tsgit(["diff-files", "-q", ...inert, ...format])).toEqual({
        stdout: plain,
        stderr: "",
        status: 0,
      });
    }
    expectSameDiffs(repo, ["--encoding UTF-8 plain", "--pretty=short", "--pretty plain", "--root=1"]);
  });

  it("are not bundled, and -m undoes -c", () => {
    expectSameDiffs(conflictedRepository(CONFLICT), [
      "-12",
      "-p1",
      "-rp",
      "-pc",
      "-c -m",
      "--cc --no-diff-merges -p",
    ]);
  });
});

it("the command lines of front ends work", () => {
  expectSameDiffs(changedRepository(), [
    "--quiet -r --ignore-submodules -- clean",
    // gitk, git-gui and tig
    "-p --textconv --submodule -C --cc --no-commit-id -U3",
    "--textconv -p --color -U5 --submodule -- edited",
    "--encoding=UTF-8 --root --textconv --patch-with-stat -C -M",
  ]);
});

it("an operand that names an object is no path", () => {
  const operands = [
    ":plain",
    ":./plain",
    ":2:both",
    ":both",
    ":missing",
    ":plain --",
    "^HEAD",
    "HEAD..",
    "HEAD^!",
  ];
  expectSameDiffs(conflictedRepository(CONFLICT), [...operands, ":/plain", ":!plain"]);
});

it("--cc shows the lost lines of a conflict that a directory has replaced", () => {
  const repo = conflictedRepository({ both: CONFLICT.both.slice(0, 3) });
  repo.write("both/inner", "");
  expectSameDiffs(repo, ["--cc", "-c"]);
});

describe("files are searched", () => {
  it("by content", () => {
    const repo = changedRepository();
    expectSameDiffs(repo, [
      ...[
        "-Sthree",
        "-Snumber -p",
        "-STHREE -i",
        "-St.ree",
        "-St.r+ee --pickaxe-regex",
        "-S\x03",
        "-Sgone -R",
      ],
      ...["-Gthre+$", "-G^$ --stat", "-GSOON --regexp-ignore-case", "-G\x03", "-G\x03 -a"],
      ...["-Sthree --pickaxe-all", "-Gnowhere --pickaxe-all --exit-code", "-Sthree --exit-code"],
      ...["-Sa -Gb", "-Ga --pickaxe-regex", "-G(", "-S"],
    ]);
  });

  it("to the end under --quiet, where git looks only at the first change", () => {
    expect(changedRepository().tsgit(["diff-files", "-Sthree", "--quiet"]).status).toBe(1);
  });

  it("by object", () => {
    expectSameDiffs(changedRepository(), [
      "--find-object=HEAD:edited --find-object :deleted",
      "--find-object=HEAD:edited -R",
      "--find-object=nothing",
      "--find-object=HEAD --pickaxe-all",
    ]);
  });
});

describe("files are ordered", () => {
  it("by a file of patterns, or from a path on", () => {
    const repo = changedRepository();
    repo.write("dir/order", "# edited\n\n*link\ndir/sub\nd*ed\n[a-c]*\ndir");
    expectSameDiffs(repo, [
      ...[
        "-Odir/order",
        "-O dir/order --stat --rotate-to=binary",
        "-O/dev/null",
        "-Omissing",
        "-Omissing clean",
      ],
      ...["--skip-to=link", "--rotate-to link --diff-filter=D", "--skip-to=clean"],
    ]);
    expectSameDiffs(repo, ["-Oorder", "-Oorder --relative --skip-to=dir/grown"], { cwd: "dir" });
  });

  it.each([
    ["b\r\na\r\n", "CRLF"],
    ["\xef\xbb\xbfb\na\n", "byte-order mark"],
    ["\xff\xfeb\0\n\0", "UTF-16"],
    ["b \na\n", "white space"],
  ])("as git misreads %j, with a warning", (text, cause) => {
    const repo = createRepository({ a: "", b: "", order: text });
    for (const name of ["a", "b"]) repo.edit(name, "1");
    expect(expectSameAsGit(repo, ["diff-files", "-Oorder"]).stderr).toContain(cause);
  });
});

it("-D leaves out deleted lines, and indicators replace signs", () => {
  const repo = changedRepository();
  repo.write("rewritten", numbered(100));
  repo.git("add", "rewritten");
  repo.edit("rewritten", "0123456789\n".repeat(90));
  const indicators = "--output-indicator-new=> --output-indicator-old < --output-indicator-context==";
  expectSameDiffs(repo, [
    ...["-p -D", "-p --irreversible-delete -R --stat", "-p -D -B --color", "-p -B --word-diff rewritten"],
    ...[`-p ${indicators}`, `-p -B --color ${indicators}`, "--output-indicator-new=ab"],
  ]);
});

it("--no-rename-empty leaves empty files unpaired", () => {
  expectSameDiffs(changedRepository(), [
    "-M --no-rename-empty",
    "-M --no-rename-empty --rename-empty",
    "-M -R --no-rename-empty",
  ]);
});

it("the settings of git diff alone have no effect", () => {
  const repo = changedRepository();
  repo.write("../order", "link\n");
  const settings =
    "diff.algorithm=patience diff.autoRefreshIndex diff.colorMoved diff.colorMovedWS=ignore-all-space diff.context=1 " +
    "diff.external=false diff.interHunkContext=30 diff.mnemonicPrefix diff.noprefix diff.orderFile=../order " +
    "diff.relative diff.renames diff.statGraphWidth=9 diff.wordRegex=. color.diff=always color.ui=always";
  const overrides = settings.split(" ").flatMap((setting) => ["-c", setting]);
  expectSameAsGit(repo, [...overrides, "diff-files", "-p", "--stat", "--ext-diff", "--word-diff"], {
    cwd: "dir",
  });
});

it("a driver that does not exist is the default one", () => {
  const repo = changedRepository();
  repo.write(".git/info/attributes", "* diff=unheard-of\n");
  for (const setting of ["diff.default.binary", "diff.default.xfuncname=r .*"])
    expectSameAsGit(repo, ["-c", setting, "diff-files", "-p", "edited"]);
});

it("--color=auto takes git's pager for a terminal", () => {
  const repo = changedRepository();
  const env = { GIT_PAGER_IN_USE: "true", TERM: "xterm" };
  for (const setting of ["color.pager=true", "color.pager=false"])
    expectSameAsGit(repo, ["-c", setting, "diff-files", "-p", "--color=auto", "edited"], { env });
});

describe("as in newer git", () => {
  it("a driver's algorithm yields only to an option", () => {
    const repo = createRepository({ file: "a\nx\nx\nx\nb\n", ".gitattributes": "file diff=mine\n" });
    repo.edit("file", "x\nx\nx\na\nb\n");
    const [patience, myers] = ["patience", "myers"].map((name) =>
      repo.git("diff-files", "-p", "--stat", `--diff-algorithm=${name}`),
    );
    const run = (name, ...args) =>
      repo.tsgit(["-c", `diff.mine.algorithm=${name}`, "diff-files", "-p", "--stat", ...args]);
    expect(patience).not.toBe(myers);
    expect(run("patience").stdout).toBe(patience);
    expect(run("patience", "--diff-algorithm=myers").stdout).toBe(myers);
    expect(run("best")).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("diff.mine.algorithm"),
    });
  });

  it("an added incomplete line can be a whitespace error", () => {
    const repo = createRepository({ added: "1\n", kept: "1\n2", mended: "1" });
    for (const [name, text] of Object.entries({ added: "1\n2", kept: "0\n2", mended: "1\n" }))
      repo.edit(name, text);
    repo.symlink("link", "added");
    repo.git("add", "-N", "link");
    repo.git("config", "core.whitespace", "incomplete-line");
    expect(repo.tsgit(["diff-files", "--check"])).toMatchObject({
      stdout: "added:2: no newline at the end of file.\n",
      status: 2,
    });
    const marked = (name) =>
      repo.tsgitOutput(["diff-files", "-p", "--color", name]).includes("\x1b[41m\\ No newline");
    expect(["added", "kept", "mended", "link"].filter(marked)).toEqual(["added"]);
  });
});
