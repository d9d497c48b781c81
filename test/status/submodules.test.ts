import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameDiffs } from "../commands/diff-files/fixtures.js";
import { expectSameListing, expectSameListings } from "../commands/ls-files/fixtures.js";
import { createRepository } from "../support/sandbox.js";

const STATES = [
  "clean",
  "moved",
  "edited",
  "staged",
  "untracked",
  "touched",
  "moved-edited",
  "absent",
  "deleted",
];

function superproject() {
  const origin = createRepository({ file: "1\n", ".gitignore": "*.o\n" });
  const repo = createRepository({ top: "" });
  // What `git submodule add` would make, with a tenth of its processes.
  const section = (name, lines) => `[submodule "${name}"]\n${lines}\nurl = ${origin.root}\n`;
  fs.mkdirSync(repo.path(".git/modules"));
  for (const name of STATES) {
    repo.git("clone", "-q", "--template=", `--separate-git-dir=.git/modules/${name}`, origin.root, name);
    repo.write(`${name}/.git`, `gitdir: ../.git/modules/${name}\n`);
    fs.appendFileSync(repo.path(`.git/modules/${name}/config`), `[core]\nworktree = ../../../${name}\n`);
    if (name !== "absent") fs.appendFileSync(repo.path(".git/config"), section(name, "active = true"));
  }
  repo.write(".gitmodules", STATES.map((name) => section(name, `path = ${name}`)).join(""));
  repo.commitAll();
  for (const name of ["moved", "moved-edited"]) repo.at(name).commitAll("next");
  for (const name of ["edited", "staged", "moved-edited"]) repo.edit(`${name}/file`, "2\n");
  repo.at("staged").git("add", "file");
  repo.writeAll({ "untracked/new": "", "clean/ignored.o": "", "touched/file": "1\n" });
  for (const name of ["absent", "deleted"]) repo.remove(name);
  fs.mkdirSync(repo.path("absent"));
  return repo;
}

describe("submodules", () => {
  it("are compared as git does at each level of ignoring", () => {
    const levels = [
      "",
      "--ignore-submodules",
      ...["none", "untracked", "dirty", "all"].map((level) => `--ignore-submodules=${level}`),
    ];
    const repo = superproject();
    expectSameDiffs(repo, [
      ...levels.flatMap((level) => [level, `${level} -p`]),
      "--stat",
      "-p -R",
      "--quiet edited",
      "clean/",
    ]);
    expectSameListings(repo, ["-m", "-d", "-o", "-s edited/"]);
  });

  it("follow the settings in .gitmodules, and over those in the config", () => {
    const repo = superproject();
    for (const name of ["moved", "edited", "deleted"])
      repo.git("config", "-f", ".gitmodules", `submodule.${name}.ignore`, "all");
    repo.git("config", "submodule.edited.ignore", "none");
    repo.git("config", "submodule.untracked.ignore", "none");
    expectSameDiffs(repo, ["", "--ignore-submodules=dirty"]);
    repo.git("add", ".gitmodules");
    repo.remove(".gitmodules");
    expectSameDiffs(repo, [""]);
  });

  it("are listed with --recurse-submodules if active", () => {
    const repo = superproject();
    repo.git("config", "submodule.staged.active", "false");
    expectSameListings(
      repo,
      ["", "-s", "-tz", "edited", "*/file :!m*", "--format=%(path) clean"].map(
        (words) => `--recurse-submodules ${words}`,
      ),
    );
    repo.write("dir/x", "");
    expectSameListing(repo, "--recurse-submodules ../clean", { cwd: "dir" });
  });

  it("obey their own extensions.worktreeConfig", () => {
    const repo = superproject();
    repo.at("clean").git("config", "extensions.worktreeConfig", "true");
    repo.at("clean").git("config", "--worktree", "core.fileMode", "false");
    repo.run(["chmod", "+x", "clean/file"]);
    expect(repo.tsgit(["diff-files", "--quiet", "clean"]).status).toBe(0);
  });
});
