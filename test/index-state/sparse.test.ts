import { describe, expect, it } from "vitest";
import { expectSameListings } from "../commands/ls-files/fixtures.js";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { createRepository, PAST } from "../support/sandbox.js";

function sparseRepository(kind) {
  const repo = createRepository({
    top: "1",
    "in/a": "2",
    "in/deep/b": "3",
    "out/c": "4",
    "out/deep/d": "5",
    "out/.gitignore": "*.o\n",
    "z/e": "6",
    "out/.gitattributes": "* text\n",
  });
  repo.git("sparse-checkout", "set", "--cone", kind, "in");
  return repo;
}

describe.each(["--sparse-index", "--no-sparse-index"])("a sparse checkout with %s", (kind) => {
  it("has the status that git gives it when a link that loops is in a folder's place", () => {
    const repo = sparseRepository(kind);
    repo.symlink("z", "z");
    expectSameAsGit(repo, ["--no-optional-locks", "status", "--porcelain"]);
  });

  it("is listed as git does", () => {
    const repo = sparseRepository(kind);
    repo.edit("in/a", "edited");
    expectSameListings(repo, [
      "",
      "-st",
      "--sparse -st",
      "--sparse out",
      "out/deep",
      "-dm",
      "--error-unmatch out/c",
      "--with-tree=HEAD",
      "--eol out/c",
      "--sparse -ci -x out",
      "-o",
    ]);
    expectSameAsGit(repo, ["diff-files", "-p"]);
    expect(repo.tsgit(["ls-files", "--existing"]).stdout).toBe("in/a\nin/deep/b\ntop\n");
  });

  it("is updated as git does, inside the cone and outside", () => {
    const repo = sparseRepository(kind);
    repo.edit("in/a", "edited");
    const oid = repo.git("rev-parse", ":top").trim();
    for (const args of [
      ["in/a"],
      ["--refresh"],
      ["--again"],
      ["--remove", "out/c"],
      ["--no-skip-worktree", "z/e"],
      ["--skip-worktree", "z/e"],
      ["--add", "--cacheinfo", `100644,${oid},out/deep/new`],
    ]) {
      expectSameUpdate(repo, ["update-index", ...args]);
    }
    expect(repo.git("ls-files", "--sparse", "z")).toBe(kind === "--sparse-index" ? "z/\n" : "z/e\n");
    repo.git("fsck");
  });

  it("shows a file that is on disk after all", () => {
    const repo = sparseRepository(kind);
    repo.write("out/c", "edited", { mtime: PAST + 5 });
    repo.writeAll({ "out/x.o": "", "out/new": "" });
    expectSameListings(repo, ["-t", "-m", "-o --exclude-standard"]);
    expectSameAsGit(repo, ["diff-files"]);
    expectSameAsGit(repo, ["-c", "sparse.expectFilesOutsideOfPatterns=true", "diff-files"]);
    expectSameUpdate(repo, ["update-index", "out/c"]);
    expectSameUpdate(repo, ["update-index", "--skip-worktree", "out/c"]);
  });
});

it("a directory with an intent-to-add entry is not collapsed", () => {
  const repo = sparseRepository("--sparse-index");
  repo.write("new/file", "1");
  repo.git("add", "--sparse", "-N", "new/file");
  repo.git("update-index", "--skip-worktree", "new/file");
  repo.remove("new");
  repo.edit("in/a", "edited");
  repo.tsgitOutput(["update-index", "in/a"]);
  expect(repo.git("diff", "--cached", "--name-only")).toBe("in/a\n");
});

it("the rules of a skip-worktree .gitignore do not apply while a folder is in its place", () => {
  const repo = createRepository({ "d/.gitignore": "*.o\n" });
  repo.git("update-index", "--skip-worktree", "d/.gitignore");
  repo.remove("d/.gitignore");
  repo.writeAll({ "d/.gitignore/file": "", "d/a.o": "" });
  expectSameAsGit(repo, ["ls-files", "-o", "--exclude-standard"]);
});
