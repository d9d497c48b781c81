import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

const keyOf = (repo, ...args) => repo.tsgit(["fingerprint", ...args]).stdout.split("\t")[0];
const treeOf = (files) => createRepository(files).git("rev-parse", "HEAD^{tree}").trim();

function withSubmodule(files) {
  const repo = createRepository();
  repo.at("sub").writeAll(files);
  repo.at("sub").git("init", "-q");
  repo.at("sub").commitAll();
  repo.commitAll();
  return repo;
}

describe("a monitor's mark proves nothing", () => {
  function markAsValid(repo, path) {
    repo.write(".git/monitor", "#!/bin/sh\nprintf 'token\\0'\n", { mode: 0o755 });
    repo.git("config", "core.fsmonitor", ".git/monitor");
    repo.git("update-index", "--refresh");
    repo.tsgit(["update-index", "--fsmonitor-valid", path]);
    return expectSameAsGit(repo, ["ls-files", "-f", path]).stdout;
  }

  it.each(["--assume-unchanged", "--skip-worktree"])("of an entry that is %s", (flag) => {
    const repo = createRepository({ a: "1\n" });
    repo.git("update-index", flag, "a");
    expect(markAsValid(repo, "a")).toMatch(/^[hs] a/);
    repo.edit("a", "two\n");
    expect(keyOf(repo)).toBe(treeOf({ a: "two\n" }));
  });

  it("of a submodule", () => {
    const repo = withSubmodule({ a: "1\n" });
    expect(markAsValid(repo, "sub")).toBe("H sub\n");
    repo.edit("sub/a", "two\n");
    expect(keyOf(repo, "sub")).toBe(treeOf({ a: "two\n" }));
  });
});

describe("a submodule without its .git", () => {
  const FILES = { "d/a": "1\n", ".gitignore": "*.o\n" };

  it.each([[[]], [["--tracked"]]])("counts by its files, with %j", (options) => {
    const repo = withSubmodule(FILES);
    repo.remove("sub/.git");
    repo.writeAll({ "sub/ignored.o": "", ".git/info/exclude": "/d\n" });
    const before = keyOf(repo, ...options);
    repo.edit("sub/d/a", "two\n");
    expect(keyOf(repo, ...options, "sub")).toBe(treeOf({ ...FILES, "d/a": "two\n" }));
    expect(keyOf(repo, ...options)).not.toBe(before);
  });

  it("counts as its commit once it has no files", () => {
    const repo = withSubmodule(FILES);
    for (const name of [".git", ".gitignore", "d/a"]) repo.remove(`sub/${name}`);
    expect(keyOf(repo)).toBe(repo.git("rev-parse", "HEAD^{tree}").trim());
  });

  it("gives no key for a directory inside it", () => {
    const repo = withSubmodule(FILES);
    repo.remove("sub/.git");
    expect(repo.tsgit(["fingerprint", "sub/d"])).toMatchObject({ stdout: "", status: 128 });
  });
});
