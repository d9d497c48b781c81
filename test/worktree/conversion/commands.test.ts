import { describe, expect, it } from "vitest";
import { repositoryWith } from "../../support/conversion.js";
import { expectSameAsGit, expectSameUpdate } from "../../support/oracle.js";
import { PAST } from "../../support/sandbox.js";
import { lacks } from "../../support/tools.js";

function expectConvertedThroughout(repo, content, edited) {
  repo.writeAll({ "a.dat": content, "b.dat": content });
  expectSameUpdate(repo, ["update-index", "--add", "a.dat", "b.dat"]);
  repo.touch("a.dat", PAST + 5);
  expect(expectSameAsGit(repo, ["ls-files", "-m"]).stdout).toBe("");
  expect(repo.tsgit(["diff-files", "--verify", "--quiet"]).status).toBe(0);
  expect(expectSameUpdate(repo, ["update-index", "--refresh"]).status).toBe(0);
  repo.edit("b.dat", edited);
  expect(expectSameAsGit(repo, ["diff-files", "-p"]).stdout).toContain("+++ b/b.dat");
}

describe("the commands convert content as git does", () => {
  it.each([
    ["core.autocrlf", "", { "core.autocrlf": "true" }, "a\r\n", "b\r\n"],
    ["text and eol", "*.dat text eol=crlf", {}, "a\r\n", "b\r\n"],
    ["ident", "*.dat ident", {}, "$Id: x $\n", "$Id: y $ more\n"],
    ["working-tree-encoding", "*.dat working-tree-encoding=UTF-16LE", {}, "a\0\n\0", "b\0\n\0"],
    ["a clean filter", "*.dat filter=up", { "filter.up.clean": "tr a-z A-Z" }, "a\n", "b\n"],
  ])("for %s", (_, attributes, config, content, edited) => {
    expectConvertedThroughout(repositoryWith(attributes, config), content, edited);
  });

  it.skipIf(lacks("git-lfs"))("for Git LFS", () => {
    const repo = repositoryWith("*.dat filter=lfs diff=lfs -text\n");
    repo.git("lfs", "install", "--local", "--skip-repo");
    expectConvertedThroughout(repo, "\0large".repeat(100_000), "\0other");
    expect(repo.git("cat-file", "blob", ":a.dat")).toContain("oid sha256:");
  });

  it("and a failing required filter leaves the index as it was", () => {
    const repo = repositoryWith("*.dat filter=broken", {
      "filter.broken.clean": "false",
      "filter.broken.required": "true",
    });
    repo.writeAll({ "a.dat": "1", plain: "" });
    expect(expectSameUpdate(repo, ["update-index", "--add", "plain", "a.dat"]).stderr).toContain(
      "a.dat: clean filter 'broken' failed",
    );
  });
});
