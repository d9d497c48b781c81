import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_ROOT } from "../support/tools.js";

/* The rules are those of git 2.55, so the installed git can confirm few of them. */

function outcome(sandbox, setting) {
  sandbox.git("config", "--file", `${sandbox.home}/.gitconfig`, ...setting);
  try {
    findRepository(contextFor(sandbox));
    return "accepted";
  } catch (error) {
    return error.code;
  }
}

describe.skipIf(!IS_ROOT)("safe.directory", () => {
  it.each([
    [".", ".", "accepted"],
    [".", "dir", "UNSAFE_REPOSITORY"],
    ["../repo", ".", "UNSAFE_REPOSITORY"],
    ["~/link/repo", "dir", "accepted"],
    ["~/link/repo/", ".", "accepted"],
    ["~/link/*", "dir", "accepted"],
    ["/*", ".", "accepted"],
    ["~/link/repo/*", ".", "UNSAFE_REPOSITORY"],
    ["~/link/re*", ".", "UNSAFE_REPOSITORY"],
    ["~/missing/*", ".", "UNSAFE_REPOSITORY"],
    [":(optional)~/link/repo", ".", "accepted"],
    [":(optional)~/missing", ".", "UNSAFE_REPOSITORY"],
  ])("%s, from %s: %s", (value, cwd, expected) => {
    const repo = createRepository({ "dir/file": "1" });
    repo.symlink("../home/link", "..");
    fs.chownSync(repo.path(".git"), 12345, 12345);
    expect(outcome(repo.at(cwd), ["safe.directory", value])).toBe(expected);
  });
});

describe("safe.bareRepository", () => {
  it("explicit allows only the git directories of work trees", () => {
    const repo = createRepository({ file: "1" });
    repo.git("worktree", "add", "-q", "../linked");
    const refused = ["embedded.git", ".git/stranger", "not.git/modules/sub"];
    for (const folder of [".git/modules/a/b", ...refused]) repo.git("init", "-q", "--bare", folder);
    const from = (cwd) => outcome(repo.at(cwd), ["safe.bareRepository", "explicit"]);
    for (const cwd of [".git", ".git/refs", ".git/worktrees/linked", ".git/modules/a/b"])
      expect(from(cwd), cwd).toBe("accepted");
    for (const cwd of refused) expect(from(cwd), cwd).toBe("UNSAFE_REPOSITORY");
    expect(expectSameAsGit(repo, ["--git-dir=embedded.git", "ls-files"]).status).toBe(0);
  });

  it("an unknown value is a failure, not permission", () => {
    const repo = createRepository({}, ["--bare"]);
    const args = ["-c", "safe.bareRepository=Explicit", "-c", "safe.bareRepository=all", "ls-files"];
    expect(expectSameAsGit(repo, args).status).toBe(128);
  });
});
