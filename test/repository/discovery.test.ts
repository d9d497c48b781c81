import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_ROOT } from "../support/tools.js";

function editedRepository() {
  const repo = createRepository({ top: "1", "dir/sub/file": "2" });
  repo.edit("dir/sub/file", "edited");
  return repo;
}

function expectSameView(repo, globals, options) {
  for (const args of [["ls-files"], ["diff-files", "--name-status"], ["ls-files", "-m", "--full-name"]]) {
    expectSameAsGit(repo, [...globals, ...args], { stderr: true, ...options });
  }
}

describe("the repository is found as git finds it", () => {
  it.each([
    ["from a subdirectory", [], { cwd: "dir/sub" }],
    ["from inside .git", [], { cwd: ".git/objects" }],
    ["with -C", ["-C", "dir", "-C", "", "-C", "sub"], {}],
    ["with -C to nowhere", ["-C", "nowhere"], {}],
    ["with --git-dir alone", ["--git-dir=../.git"], { cwd: "dir" }],
    ["with --git-dir and --work-tree", ["--git-dir", "../.git", "--work-tree", ".."], { cwd: "dir" }],
    ["from outside the work tree", ["--git-dir=repo/.git", "--work-tree=repo"], { cwd: ".." }],
    ["with a work tree below", ["--work-tree=dir"], {}],
    ["with a wrong --git-dir", ["--git-dir=dir"], {}],
    ["with --bare", ["--bare"], { cwd: ".git" }],
    ["through the environment", [], { cwd: "dir", env: { GIT_DIR: "../.git", GIT_WORK_TREE: ".." } }],
    ["with a missing GIT_INDEX_FILE", [], { env: { GIT_INDEX_FILE: "none" } }],
    ["with a relative GIT_INDEX_FILE", [], { cwd: "dir", env: { GIT_INDEX_FILE: ".git/index" } }],
    ["with safe.bareRepository", ["-c", "safe.bareRepository=all"], { cwd: ".git" }],
  ])("%s", (_, globals, options) => {
    expectSameView(editedRepository(), globals, options);
  });

  it("below a ceiling", () => {
    const repo = editedRepository();
    for (const ceiling of [
      repo.root,
      `${repo.root}/dir/`,
      `${repo.root}/dir/sub`,
      `relative:${repo.root}/..`,
    ]) {
      expectSameView(repo, [], { cwd: "dir/sub", env: { GIT_CEILING_DIRECTORIES: ceiling } });
    }
  });

  it.each([
    "gitdir: ../moved\n",
    "gitdir: ../moved\r\n",
    "gitdir: ../moved",
    "gitdir:../moved\n",
    "gitdir: \n",
  ])("through a .git file that says %j", (text) => {
    const repo = editedRepository();
    fs.renameSync(repo.path(".git"), repo.path("../moved"));
    repo.write(".git", text);
    expectSameView(repo, [], { cwd: "dir" });
  });

  it("in a linked worktree, with its own config", () => {
    const repo = editedRepository();
    repo.git("worktree", "add", "-q", "../linked");
    const linked = repo.at("../linked");
    linked.git("config", "extensions.worktreeConfig", "true");
    linked.git("config", "--worktree", "core.fileMode", "false");
    linked.write("top", "changed", { mode: 0o755 });
    expectSameView(linked, []);
    expectSameUpdate(linked, ["update-index", "top"]);
    expectSameAsGit(linked, ["ls-files", "--with-tree=HEAD"]);
  });

  it("with core.worktree", () => {
    const repo = editedRepository();
    repo.git("config", "core.worktree", "../dir");
    for (const cwd of [".", "dir/sub"]) expectSameView(repo, [], { cwd });
  });

  it("in a folder whose name is not UTF-8", () => {
    const repo = editedRepository();
    fs.renameSync(repo.path("."), repo.path("../\xff"));
    expectSameView(repo.at("../\xff"), [], { cwd: "dir" });
    expect(repo.at("../\xff").tsgit(["update-index", "dir/sub/file"]).status).toBe(0);
  });

  it("with GIT_INDEX_FILE and GIT_OBJECT_DIRECTORY for writing", () => {
    const repo = editedRepository();
    fs.mkdirSync(repo.path("../objects"));
    expectSameUpdate(repo, ["update-index", "--add", "top"], {
      env: { GIT_INDEX_FILE: `${repo.root}/../index`, GIT_OBJECT_DIRECTORY: `${repo.root}/../objects` },
    });
    expect(fs.readdirSync(repo.path("../objects")).length).toBeGreaterThan(0);
  });
});

describe("a repository is refused by name", () => {
  it.each([
    ["[core]\nrepositoryformatversion = 1\n[extensions]\nfuture = true\n", "future"],
    ["[core]\nrepositoryformatversion = 2\n", "found 2"],
    ["[core]\nrepositoryformatversion = 0\n[extensions]\nobjectFormat = sha256\n", "objectformat"],
  ])("for %j", (config, name) => {
    const repo = editedRepository();
    repo.write(".git/config", config);
    expect(expectSameAsGit(repo, ["ls-files"]).stderr).toContain(name);
  });

  it.skipIf(!IS_ROOT)("if another user owns it, before any of its commands can run", () => {
    const repo = editedRepository();
    repo.git("config", "core.fsmonitor", "touch ran; false");
    repo.git("config", "safe.directory", "*");
    fs.chownSync(repo.path(".git"), 12345, 12345);
    expect(expectSameAsGit(repo, ["update-index", "--refresh"], { stderr: true }).stderr).toContain(
      "safe.directory",
    );
    expect(repo.exists("ran")).toBe(false);
    for (const [values, status] of [
      [[repo.root], 0],
      [["*"], 0],
      [["*", ""], 128],
      [[`${repo.root}/dir`], 128],
    ]) {
      repo.write("../home/.gitconfig", `[safe]\n${values.map((value) => `directory = ${value}\n`).join("")}`);
      expect(expectSameAsGit(repo, ["ls-files"]).status).toBe(status);
    }
  });
});
