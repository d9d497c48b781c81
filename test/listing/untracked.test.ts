import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import {
  addConflict,
  expectSameListing,
  expectSameListings,
  litteredRepository,
} from "../commands/ls-files/fixtures.js";
import { createRepository } from "../support/sandbox.js";

describe.each(["1", "0"])("ls-files walks the work tree as git does, with TSGIT_NATIVE=%s", (native) => {
  const env = { TSGIT_NATIVE: native };

  it("for untracked and ignored paths", () => {
    const shapes = ["", "--directory", "--directory --no-empty-directory"];
    const kinds = ["--others", "-o --exclude-standard", "-o --ignored --exclude-standard"];
    expectSameListings(
      litteredRepository(),
      kinds.flatMap((kind) => shapes.map((shape) => `${kind} ${shape}`)),
      { env },
    );
  });

  it("within pathspecs", () => {
    const repo = litteredRepository();
    const forms = [
      "src",
      "--directory src/gen/x.c mixed",
      "--directory *.c",
      "-i --directory mixed",
      "nested/f linked/new.c",
    ];
    expectSameListings(
      repo,
      forms.map((form) => `-o --exclude-standard ${form}`),
      { env },
    );
    expectSameListing(repo, "-o --directory", { env, cwd: "mixed/only" });
  });

  it("for paths in the way of a checkout", () => {
    const repo = litteredRepository();
    addConflict(repo, "mixed");
    expectSameListings(repo, ["--killed", "-kot --directory"], { env });
  });

  it("around submodules, populated or not", () => {
    const repo = litteredRepository();
    for (const name of ["nested", "mixed"])
      repo.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},${name}`);
    expectSameListings(repo, ["-o", "-o mixed/"], { env });
  });

  it("under core.ignoreCase", () => {
    const repo = createRepository({ File: "", "Dir/a": "", "Dir/Sub/b": "", ".gitignore": "*.O\n" });
    repo.writeAll({ file: "", "dir/A": "", "dir/sub/new": "", "x.o": "", ".GIT/x": "" });
    repo.git("config", "core.ignoreCase", "true");
    expectSameListing(repo, "-o --directory --exclude-standard", { env });
  });

  it("in a tree large enough for threads", () => {
    const repo = createRepository();
    const names = Array.from({ length: 2500 }, (_, n) => `d${n % 7}/e${n % 31}/f${n}`);
    const input = names.map((name) => `100644 ${"1".repeat(40)}\t${name}\n`).join("");
    repo.tryGit(["update-index", "--index-info"], { input });
    for (const name of names.slice(0, 200)) repo.writeAll({ [name]: "", [`${name}.o`]: "" });
    expectSameListing(repo, "-o", { env });
  });

  it.skipIf(process.getuid() === 0)("past a directory that cannot be read", () => {
    const repo = litteredRepository();
    fs.chmodSync(repo.path("src/deep"), 0o100);
    try {
      expect(expectSameListing(repo, "-o", { env }).stderr).toContain("could not open directory 'src/deep/'");
    } finally {
      fs.chmodSync(repo.path("src/deep"), 0o755);
    }
  });
});

describe("ls-files", () => {
  it("takes rules from each exclude option", () => {
    const repo = litteredRepository();
    expectSameListings(repo, [
      ...["-o -x *.c --exclude=!new.c", "-o -X rules", "-o --exclude-from=rules --exclude-standard -x !a.o"],
      ...[
        "-o --exclude-per-directory=rules",
        "-o --exclude-standard --no-exclude-per-directory",
        "-o -x *.c --no-exclude",
      ],
      ...[
        "-ci --exclude-standard",
        "-cdi -x was*",
        "-o -X absent",
        "-X src",
        "-o --directory --no-empty-directory --empty-directory",
      ],
    ]);
    expectSameListing(repo, "-o -X rules", { cwd: "src" });
  });

  it("does not take its own git directory for a nested repository", () => {
    const repo = createRepository({ a: "" });
    repo.write("inner/new", "");
    fs.renameSync(repo.path(".git"), repo.path("inner/.git"));
    expect(expectSameListing(repo, "-o", { env: { GIT_DIR: "inner/.git" } }).stdout).toBe("inner/new\n");
  });

  it("never walks out of the work tree", () => {
    const repo = createRepository({ a: "" });
    repo.write("../home/secret", "");
    expect(repo.tsgit(["ls-files", "-o", ":/../home/"])).toMatchObject({ stdout: "", status: 0 });
  });
});
