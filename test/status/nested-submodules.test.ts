import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { forbid, tsgitUnprivileged } from "../support/permissions.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

/** `sub` is a submodule, and `sub/deep` is one of that. */
function twoLevels() {
  const repo = createRepository();
  for (const [path, child] of [["sub/deep"], ["sub", "deep"], [".", "sub"]]) {
    const level = repo.at(path);
    level.write("d/file", "1\n");
    if (child) level.write(".gitmodules", `[submodule "${child}"]\npath = ${child}\n`);
    level.git("init", "-q");
    level.commitAll();
  }
  return repo;
}

const CHANGES = {
  "an untracked file": (deep) => deep.write("new", ""),
  "an edit": (deep) => deep.edit("d/file", "two\n"),
  "a commit": (deep) => deep.commitAll(),
  "a staged commit": (deep) => deep.commitAll() ?? deep.at("..").git("add", "deep"),
};

const SETTINGS = [
  ["status.showUntrackedFiles", "no"],
  ["diff.ignoreSubmodules", "untracked"],
  ["diff.ignoreSubmodules", "all"],
  ["submodule.deep.ignore", "none"],
  ["submodule.deep.ignore", "dirty"],
  ["submodule.deep.ignore", "all"],
];

describe.each(Object.keys(CHANGES))("%s two submodules down", (change) => {
  it.runIf(IS_FULL)("counts as in git, whatever the submodule between them is set to", () => {
    const repo = twoLevels();
    CHANGES[change](repo.at("sub/deep"));
    for (const [key, value] of [["core.abbrev", "7"], ...SETTINGS]) {
      repo.at("sub").git("config", key, value);
      for (const options of [[], ["-uno"], ["-uall", "--ignore-submodules=none"]])
        expectSameAsGit(repo, ["--no-optional-locks", "status", "--porcelain=v2", ...options]);
      expectSameAsGit(repo, ["diff-files", "-p"]);
      repo.at("sub").git("config", "--unset", key);
    }
  });

  it("fails a check that has both options, whatever the config", () => {
    const repo = twoLevels();
    const options = ["-uall", "--ignore-submodules=none"];
    for (const setting of SETTINGS) repo.git("config", "--global", ...setting);
    expect(repo.tsgit(["status", "--quiet", ...options]).status).toBe(0);
    CHANGES[change](repo.at("sub/deep"));
    expect(repo.tsgit(["status", "--quiet", ...options]).status).toBe(1);
    expect(repo.tsgit(["status", "--verify", "--porcelain", ...options]).stdout).toBe(" M sub\n");
  });
});

it.runIf(IS_FULL).each(["d", "sub", "sub/d", "sub/deep", "sub/deep/d"])(
  "a folder %s that cannot be read fails every check, and is a warning otherwise",
  (path) => {
    const repo = twoLevels();
    forbid(repo, path);
    const checks = [
      "status --quiet",
      "status --verify",
      "diff-files --verify",
      "diff-index --verify HEAD",
      "fingerprint",
    ];
    const denied = expect.stringContaining("Permission denied");
    for (const check of checks)
      expect
        .soft(tsgitUnprivileged(repo, check.split(" ")), check)
        .toEqual({ stdout: "", stderr: denied, status: 128 });
    expect(tsgitUnprivileged(repo, ["status"])).toEqual({ stdout: "", stderr: denied, status: 0 });
  },
);

it("a broken HEAD fails a check of the commit alone", () => {
  const repo = twoLevels();
  repo.write(`sub/.git/${repo.at("sub").git("symbolic-ref", "HEAD").trim()}`, "garbage\n");
  for (const check of [
    ["status", "--quiet"],
    ["diff-files", "--verify"],
  ])
    expect(repo.tsgit([...check, "--ignore-submodules=dirty"])).toMatchObject({ stdout: "", status: 128 });
  expectSameAsGit(repo, ["diff-files", "--ignore-submodules=dirty"]);
});
