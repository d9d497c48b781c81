import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

describe("a path marked :(optional)", () => {
  it("counts if it exists, and otherwise leaves the value before it in force", () => {
    const repo = createRepository();
    repo.writeAll({ "d/a": "", "d/b": "", "d/c": "", ".git/a": "a", "../home/b": "b" });
    repo.write("../home/.config/git/ignore", "c");
    const listed = (...values) => {
      const settings = values.flatMap((value) => ["-c", `core.excludesFile=${value}`]);
      return repo.tsgit([...settings, "ls-files", "-o", "--exclude-standard"], { cwd: "d" }).stdout;
    };
    expect(listed("~/b", ":(optional).git/a")).toBe("b\nc\n");
    expect(listed(":(optional)~/b", ":(optional)missing")).toBe("a\nc\n");
    expect(listed(":(optional)missing")).toBe("a\nb\n");
  });

  it("can be included, from the folder of the file that names it", () => {
    const repo = createRepository({ "\xe9": "" });
    repo.writeAll({
      "../home/.gitconfig": "[include]\npath = :(optional)missing\npath = :(optional)more\n",
      "../home/more": "[core]\nquotePath = false\n",
    });
    expect(repo.tsgit(["ls-files"]).stdout).toBe("\xe9\n");
  });
});

it("--no-advice and GIT_ADVICE leave out the hints, and only those", () => {
  const repo = createRepository({ file: "1" });
  repo.write(".git/hooks/post-index-change", "");
  const write = ["update-index", "--force-write-index"];
  expect(repo.tsgit(write).stderr).toMatch(/^hint: /);
  expect(repo.tsgit(write, { env: { GIT_ADVICE: "false" } })).toMatchObject({ stderr: "", status: 0 });
  repo.write(".git/index", "damaged");
  expect(repo.tsgit(["--no-advice", "ls-files"]).stderr).toMatch(/^error: .*\nfatal: index file corrupt\n$/);
});

it("hooks inherit the global options of current git", () => {
  const repo = createRepository({ file: "1" });
  const hook = "#!/bin/sh\necho $GIT_ATTR_SOURCE $GIT_ADVICE $GIT_NO_LAZY_FETCH\n";
  repo.write(".git/hooks/post-index-change", hook, { mode: 0o755 });
  const globals = ["--attr-source", "main", "--no-advice", "--no-lazy-fetch"];
  expect(repo.tsgit([...globals, "update-index", "--force-write-index"]).stderr).toBe("main 0 1\n");
});

it("with extensions.submodulePathConfig, a submodule is found by its .git file", () => {
  const repo = createRepository();
  const { root } = createRepository({ a: "1" });
  repo.git("-c", "protocol.file.allow=always", "submodule", "-q", "add", root, "sub");
  repo.run(["mv", ".git/modules/sub", ".git/modules/encoded"]);
  repo.writeAll({ "sub/.git": "gitdir: ../.git/modules/encoded\n", "sub/a": "edited" });
  const commands = [["diff-files"], ["ls-files", "--recurse-submodules"]];
  const expected = commands.map((args) => repo.git(...args));
  repo.git("config", "submodule.sub.gitdir", ".git/modules/encoded");
  repo.git("config", "core.repositoryFormatVersion", "1");
  repo.git("config", "extensions.submodulePathConfig", "true");
  expect(commands.map((args) => repo.tsgit(args).stdout)).toEqual(expected);
  expect(expected).toEqual([expect.stringContaining("M\tsub"), expect.stringContaining("sub/a")]);
});

it.each([
  ["refs/other/", "old\n"],
  ["refs/oth", "old\n"],
  ["refs/none/", ""],
])("GIT_REPLACE_REF_BASE=%s", (GIT_REPLACE_REF_BASE, listed) => {
  const repo = createRepository({ old: "1" });
  repo.remove("old");
  repo.commitAll();
  for (const base of ["refs/other", "refs/replace"])
    repo.git("update-ref", `${base}/${repo.git("rev-parse", "HEAD").trim()}`, "HEAD^");
  const env = { GIT_REPLACE_REF_BASE };
  expect(expectSameAsGit(repo, ["ls-files", "--with-tree=HEAD"], { env }).stdout).toBe(listed);
});

it("GIT_PRINT_SHA1_ELLIPSIS", () => {
  const repo = createRepository({ file: "1" });
  repo.edit("file", "2");
  for (const option of ["--abbrev", "--abbrev=36", "--abbrev=37", "--raw"])
    expectSameAsGit(repo, ["diff-files", "--patch-with-raw", option], {
      env: { GIT_PRINT_SHA1_ELLIPSIS: "Yes" },
    });
});

it("a repository without a work tree cannot have a monitor", () => {
  const repo = createRepository({}, ["--bare"]);
  for (const option of ["--fsmonitor", "--no-fsmonitor"])
    expectSameAsGit(repo, ["-c", "core.fsmonitor=hook", "update-index", option], { stderr: true });
  expectSameAsGit(repo, ["update-index", "--fsmonitor"], { stderr: true });
});
