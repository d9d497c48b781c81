import { describe, expect, it } from "vitest";
import { createRepository } from "../../support/sandbox.js";
import { addConflict, expectSameListing, expectSameListings, repositoryInEveryState } from "./fixtures.js";

describe("ls-files lists entries as git does", () => {
  it("in each mode", () => {
    expectSameListings(repositoryInEveryState(), [
      ...[
        "",
        "-z",
        "--cached",
        "--stage",
        "--unmerged",
        "--modified",
        "--deleted",
        "-cdm",
        "-sm",
        "-um",
        "-uo",
      ],
      ...["--resolve-undo", "--resolve-undo -t -c", "--resolve-undo -z --abbrev=7 res*", "-c --no-cached -d"],
    ]);
  });

  it("with tags", () => {
    expectSameListings(repositoryInEveryState(), [
      "-t",
      "-v",
      "-f",
      "-tcdmo",
      "-vcdm",
      "-vsz",
      "-v --resolve-undo",
    ]);
  });

  it("without duplicates", () => {
    const modes = ["", "-dm", "-cdm", "-m", "-t", "-s", "-u"];
    expectSameListings(
      repositoryInEveryState(),
      modes.map((mode) => `--deduplicate ${mode}`),
    );
  });

  it("with details", () => {
    expectSameListings(repositoryInEveryState(), [
      ...["--debug", "--debug -z -u", "-s --abbrev", "-s --abbrev=10", "-s --abbrev=1", "-s --abbrev=0"],
      ...["-s --abbrev=99", "-s --abbrev --no-abbrev", "--sta --abb=5", "-s --abbrev=x"],
    ]);
  });

  it("from a subdirectory", () => {
    const repo = repositoryInEveryState();
    const forms = [
      "",
      "-z",
      "-s",
      "-mo",
      "--full-name",
      "..",
      "-z ../a sub",
      "--resolve-undo :/",
      "--format=%(path) sub",
    ];
    expectSameListings(repo, forms, { cwd: "dir" });
    expectSameListing(repo, "", { cwd: "\xff" });
  });

  it("with core.quotePath off and core.abbrev set", () => {
    const repo = repositoryInEveryState();
    repo.git("config", "core.quotePath", "false");
    repo.git("config", "core.abbrev", "9");
    expectSameListings(repo, ["", "-s --abbrev"]);
  });

  it("with the paths of a tree laid over them", () => {
    const repo = repositoryInEveryState();
    repo.git("rm", "-q", "--cached", "dir/x.c", "dir/deleted");
    addConflict(repo, "clean", [2, 3]);
    expectSameListings(repo, [
      ...["--with-tree=HEAD", "--with-tree HEAD -tcdm", "--with-tree=HEAD --error-unmatch unstaged"],
      ...["--with-tree=HEAD:dir -t", "--with-tree=HEAD --debug dir/", "--with-tree=HEAD -o"],
      ...[
        "--with-tree=HEAD --format=%(stage)%(objectname)%(path)",
        "--with-tree=nope",
        "--with-tree=HEAD:clean",
      ],
    ]);
  });

  it("with their line endings", () => {
    const repo = repositoryInEveryState();
    repo.writeAll({
      ".gitattributes": "*.c text=auto eol=crlf\nclean -text\n",
      edited: "a\r\nb\n",
      binary: "\0",
    });
    expectSameListings(repo, [
      "--eol",
      "--eol -stoz",
      "--format=%(eolinfo:index),%(eolinfo:worktree),%(eolattr)",
    ]);
    expectSameListing(repo, "--eol", { cwd: "dir" });
  });

  it("in a SHA-256 repository", () => {
    expectSameListings(createRepository({ a: "1", "b/c": "2" }, ["--object-format=sha256"]), [
      "",
      "-s",
      "-om",
    ]);
  });

  it("when a listing outgrows the output buffer", () => {
    const repo = createRepository();
    const names = Array.from(
      { length: 3000 },
      (_, n) => `${"long/".repeat(n % 1000 ? 20 : 900)}${n}${n % 7 ? "" : "\xe9"}`,
    );
    const input = names.map((name) => `100644 ${"1".repeat(40)}\t${name}\0`).join("");
    repo.tryGit(["update-index", "-z", "--index-info"], { input });
    expectSameListings(repo, ["", "-z", "-s"]);
  });

  it("without an index", () => {
    expectSameListings(createRepository(), ["", "-m", "-o", "--resolve-undo"]);
  });
});

describe("ls-files --format", () => {
  it("expands fields and escapes as git does", () => {
    const formats = [
      "",
      "%(objectmode)%x09%(objectname)%n%(stage)%%%(path)%xfF",
      "%(nope)",
      "%(path",
      "%z",
      "%",
      "%x4",
    ];
    const repo = repositoryInEveryState();
    expectSameListings(
      repo,
      formats.map((format) => `--format=${format}`),
    );
    expectSameListings(repo, [
      "-zmv --abbrev --debug --format=%(objectname)%(path)",
      "--format=%(nope) absent",
    ]);
  });

  it("has the object's type and size, with a dash for a submodule", () => {
    const repo = createRepository({ file: "12345" });
    repo.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},sub`);
    const { stdout } = repo.tsgit(["ls-files", "--format=%(objecttype)|%(objectsize)|%(objectsize:padded)"]);
    expect(stdout).toBe("blob|5|      5\ncommit|-|      -\n");
  });
});

describe("ls-files refuses", () => {
  it("the combinations that git refuses", () => {
    expectSameListings(createRepository({ a: "" }), [
      ...["-i", "-is -x a", "-ic", "-io", "--with-tree=HEAD -s", "--with-tree=HEAD -u"],
      ...["-o", "-m", "-d", "-u", "-k", "--resolve-undo", "--with-tree=HEAD", "--error-unmatch a"].map(
        (option) => `--recurse-submodules ${option}`,
      ),
    ]);
  });

  it.each(["-s", "-o", "-k", "-t", "--resolve-undo", "--deduplicate", "--eol"])(
    "--format with %s",
    (option) => {
      const { stderr, status } = expectSameListing(createRepository(), `--format=x ${option}`, {
        stderr: false,
      });
      expect([status, stderr]).toEqual([129, expect.stringContaining("--format cannot be used with -s, -o")]);
    },
  );

  it("what needs a work tree in a bare repository", () => {
    const repo = createRepository({ a: "1\n", "b/c": "" });
    repo.git("config", "core.bare", "true");
    expectSameListings(repo, ["", "-s b", "--eol", "-m", "-d", "-o", "-k", "-ic -x a"], { cwd: ".git" });
  });
});
