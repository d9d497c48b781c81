import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { changedRepository, expectSameDiffs, numbered } from "../../commands/diff-files/fixtures.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";

describe("diff-files prints what git prints", () => {
  it.each([
    [
      "raw and names",
      [
        "",
        "--raw -z",
        "-q",
        "--name-only",
        "--name-only -z",
        "--name-status",
        "--name-status -z -p",
        "-R",
        "--abbrev",
        "--abbrev=9",
        "--abbrev=1",
        "--abbrev --no-abbrev",
        "--full-index",
      ],
    ],
    [
      "exit codes",
      [
        "--quiet",
        "--exit-code",
        "-s",
        "-s --exit-code",
        "--quiet -- clean",
        "--exit-code -p -- touched",
        "-p -s",
        "--no-patch",
      ],
    ],
    [
      "patches",
      [
        "-p",
        "-u -z",
        "--patch -R",
        "-U0",
        "-U1",
        "--unified=10",
        "-U1 --inter-hunk-context=20",
        "-p -a",
        "-p --text --full-index",
        "-p --abbrev=12",
        "--binary",
        "--binary -R",
      ],
    ],
    [
      "prefixes",
      [
        "-p --no-prefix",
        "-p --src-prefix=old/ --dst-prefix=new/",
        "-p -R --src-prefix=x",
        "--line-prefix=| --raw --stat --summary --binary",
        "-p --no-ext-diff --no-textconv",
      ],
    ],
    [
      "several forms",
      [
        "--patch-with-raw",
        "--patch-with-raw -z",
        "--patch-with-stat",
        "--raw --numstat --stat --shortstat --dirstat --summary -p",
        "--summary -p -- edited",
        "--dirstat -p",
      ],
    ],
    [
      "stat graphs",
      [
        "--stat",
        "--stat=40",
        "--stat=120,20",
        "--stat=80,50,3",
        "--stat-width=10",
        "--stat-name-width=5",
        "--stat-graph-width=7",
        "--stat-count=2",
        "--stat -R",
        "--stat -- edited",
        "--stat -- script",
        "--stat -- touched",
      ],
    ],
    [
      "counts",
      [
        "--numstat",
        "--numstat -z",
        "--shortstat",
        "--shortstat -- emptied",
        "--summary",
        "--summary -R",
        "--compact-summary",
        "--compact-summary -R",
      ],
    ],
    [
      "directory shares",
      [
        "--dirstat",
        "-X0",
        "--dirstat=lines,0",
        "--dirstat=files,cumulative",
        "--dirstat-by-file=10",
        "--cumulative",
        "--dirstat=0.5,noncumulative",
        "--dirstat=nope",
      ],
    ],
    [
      "colours",
      [
        "--color",
        "--color -p",
        "--color=always --stat --summary",
        "--color=never -p",
        "--color=auto -p",
        "--color --no-color -p",
        "--color --binary -R",
      ],
    ],
    [
      "filters",
      [
        "--diff-filter=M",
        "--diff-filter=AD",
        "--diff-filter=d",
        "--diff-filter=T*",
        "--diff-filter=R*",
        "--diff-filter=MDm",
        "--diff-filter=Mm",
        "--diff-filter=U --exit-code",
        "-R --diff-filter=A",
        "--diff-filter=Z",
      ],
    ],
    [
      "intent-to-add",
      [
        "--ita-visible-in-index",
        "--ita-visible-in-index -p --stat",
        "--ita-visible-in-index --ita-invisible-in-index",
      ],
    ],
    [
      "relative paths",
      [
        "--relative=dir",
        "--relative=dir/ -p --stat --summary --dirstat=0",
        "--relative=dir --no-relative",
        "--relative",
      ],
    ],
    [
      "pathspecs",
      ["dir", "edited dir/sub", "-- deleted", "*.txt", ":!dir :(icase)EDITED", "-- nothing", "--"],
    ],
    [
      "mistakes",
      [
        "--name-only --name-status",
        "--check --name-only",
        "--stat=x",
        "-Ux",
        "--color=pink",
        "--nope",
        "--name-o",
        "-4",
        "-Mx",
        "-B1/2/3",
        "-I(",
        "--ignore-submodules=x",
      ],
    ],
  ])("for %s", (_, commandLines) => {
    expectSameDiffs(changedRepository(), commandLines);
  });

  it("for operands that are not paths", () => {
    const repo = changedRepository();
    expectSameDiffs(repo, ["deleted", "edited nothing", "edited --quiet", "edited -- dir", "../outside"], {
      stderr: true,
    });
    expectSameDiffs(repo, ["HEAD", "main -- edited"]);
  });

  it("from a subdirectory", () => {
    expectSameDiffs(
      changedRepository(),
      ["", ".", "../edited sub", "--relative", "--relative -p --numstat", "--relative --check", ":/edited"],
      { cwd: "dir" },
    );
  });

  it("in a SHA-256 repository", () => {
    expectSameDiffs(changedRepository(["--object-format=sha256"]), ["", "--binary", "--abbrev"]);
  });

  it.each([
    "core.quotePath=false",
    "core.abbrev=11",
    "core.fileMode=false",
    "core.bigFileThreshold=100",
    "diff.suppressBlankEmpty=true",
    "diff.dirstat=lines,1",
    "diff.noprefix=true",
    "color.diff.old=bold ul brightblue #102030",
    "color.diff.meta=nodim 208 7",
    "color.diff.whitespace=",
    "color.diff.plain=reset normal default",
  ])("with %s", (setting) => {
    expectSameAsGit(changedRepository(), [
      "-c",
      setting,
      "diff-files",
      "--color",
      "--raw",
      "--stat=60",
      "--dirstat",
      "-p",
    ]);
  });

  it("with the diff attribute", () => {
    const repo = changedRepository();
    repo.write(".gitattributes", "*-empty binary\nedited -diff\nbinary diff\ndir/* diff=blob\n");
    repo.git("config", "diff.blob.binary", "true");
    expectSameDiffs(repo, ["-p --stat", "--binary"]);
  });

  it("for binary files that are best sent as deltas", () => {
    const random = new Random(7);
    const sizes = [300, 5000, 200_000];
    const originals = sizes.map(
      (size) => `\0${random.bytes(size).toString("latin1")}${numbered(size / 100)}`,
    );
    const repo = createRepository({ ...originals });
    for (const [rank, text] of originals.entries())
      repo.edit(String(rank), `${text.slice(0, 100)}${numbered(20)}${text.slice(150)}${text.slice(10, 90)}`);
    expectSameDiffs(repo, ["--binary"]);
  });

  it("into a file", () => {
    const repo = changedRepository();
    expect(repo.tsgit(["diff-files", "-p", "--output=out"], { cwd: "dir" })).toMatchObject({
      stdout: "",
      status: 0,
    });
    expect(repo.read("dir/out")).toBe(repo.git("diff-files", "-p"));
    expectSameDiffs(repo, ["--output=no/such/folder"]);
  });
});

describe("diff-files, as newer git does,", () => {
  it("lets -s clear only the formats before it", () => {
    const repo = changedRepository();
    expect(repo.tsgit(["diff-files", "--stat", "--name-only", "-s", "--numstat"]).stdout).toBe(
      repo.git("diff-files", "--numstat"),
    );
    expect(repo.tsgit(["diff-files", "-s", "--name-only"]).stdout).toBe(
      repo.git("diff-files", "--name-only"),
    );
  });

  it("restores the prefixes with --default-prefix", () => {
    const repo = changedRepository();
    expect(repo.tsgit(["diff-files", "-p", "--no-prefix", "--default-prefix"]).stdout).toBe(
      repo.git("diff-files", "-p"),
    );
  });

  it.each(["-w", "-b", "-I^a"])("leaves out files that %s makes equal", (option) => {
    const repo = createRepository({ spaced: "a b\n", real: "x\n" });
    repo.edit("spaced", "a   b\n");
    expect(repo.tsgit(["diff-files", option, "--quiet"]).status).toBe(0);
    repo.edit("real", "y\n");
    expect(repo.tsgit(["diff-files", option, "--name-only", "--exit-code"])).toMatchObject({
      stdout: "real\n",
      status: 1,
    });
  });
});

describe("diff-files refuses by name", () => {
  it.each(["-12", "-n1", "--all", "--color-moved=zebra", "--max-depth=1"])("%s", (option) => {
    const { status, stdout, stderr } = createRepository().tsgit(["diff-files", option]);
    expect({ status, stdout }).toEqual({ status: 129, stdout: "" });
    expect(stderr).toContain(`'${/^--[^=]+|^-\d+|^-./.exec(option)[0]}' is not supported`);
  });
});
