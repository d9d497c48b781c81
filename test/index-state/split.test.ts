import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { cachedSize, racyRepository } from "../support/racy.js";
import { createRepository, PAST } from "../support/sandbox.js";

const sharedFiles = (repo) =>
  fs.readdirSync(repo.path(".git")).filter((name) => name.startsWith("sharedindex"));
const sharedInUse = (repo) => repo.git("rev-parse", "--shared-index-path").trim();
const listing = (repo) => repo.git("ls-files", "-stv");

function splitRepository(...options) {
  const repo = createRepository(Object.fromEntries(Array.from({ length: 150 }, (_, n) => [`f${n}`, `${n}`])));
  repo.git("update-index", "--split-index", ...options);
  return repo;
}

describe("a split index", () => {
  it.each(["2", "4"])("of version %s can be changed by tsgit and git in turn", (version) => {
    const [repo, plain] = [splitRepository("--index-version", version), splitRepository("--no-split-index")];
    const shared = sharedInUse(repo);
    const steps = [
      ["f1"],
      ["--force-remove", "f70"],
      ["--add", "new"],
      ["--skip-worktree", "f99"],
      ["--add", "f70"],
      ["--force-remove", "new", "f1"],
      ["f140"],
    ];
    for (const [rank, step] of steps.entries()) {
      for (const each of [repo, plain]) each.write(step.at(-1), `step ${rank}`, { mtime: PAST + 1 + rank });
      plain.git("update-index", ...step);
      expect(repo[rank % 2 ? "tryGit" : "tsgit"](["update-index", ...step]).status).toBe(0);
      expect(expectSameAsGit(repo, ["ls-files", "-stv"]).stdout).toBe(listing(plain));
      expectSameAsGit(repo, ["diff-files"]);
    }
    expect(sharedInUse(repo)).toBe(shared);
  });

  it("is made and undone by option and by config", () => {
    const repo = createRepository({ a: "1", b: "2" });
    const before = listing(repo);
    for (const [args, isSplit] of [
      [["update-index", "--split-index"], true],
      [["update-index", "--no-split-index"], false],
      [["-c", "core.splitIndex=true", "update-index", "--force-write-index"], true],
      [["-c", "core.splitIndex=false", "update-index", "--force-write-index"], false],
    ]) {
      expect(repo.tsgit(args).status).toBe(0);
      expect([sharedInUse(repo) !== "", listing(repo)]).toEqual([isSplit, before]);
    }
  });

  it("warns as git does when option and config disagree", () => {
    expectSameUpdate(
      createRepository({ a: "" }),
      ["-c", "core.splitIndex=true", "update-index", "--no-split-index"],
      { stderr: true },
    );
  });

  it("gets a new shared part past splitIndex.maxPercentChange, and old ones expire", () => {
    const repo = splitRepository();
    repo.writeAll({ x: "", y: "", z: "" });
    repo.tsgitOutput(["-c", "splitIndex.maxPercentChange=1", "update-index", "--add", "x"]);
    expect(sharedFiles(repo)).toHaveLength(1);
    repo.tsgitOutput(["-c", "splitIndex.maxPercentChange=1", "update-index", "--add", "y"]);
    expect(sharedFiles(repo)).toHaveLength(2);
    repo.tsgitOutput([
      "-c",
      "splitIndex.maxPercentChange=0",
      "-c",
      "splitIndex.sharedIndexExpire=now",
      "update-index",
      "--add",
      "z",
    ]);
    expect(sharedFiles(repo).map((name) => `.git/${name}`)).toEqual([sharedInUse(repo)]);
  });

  it("smudges a racy entry of the shared part in the split part", () => {
    const repo = racyRepository();
    repo.write("edited", "one\n", { mtime: PAST + 100 });
    repo.git("update-index", "--split-index");
    const shared = sharedInUse(repo);
    repo.write("edited", "two\n", { mtime: PAST + 100 });
    repo.touch(".git/index", PAST + 100);
    repo.tsgitOutput(["update-index", "--assume-unchanged", "old"]);
    expect([cachedSize(repo, "edited"), sharedInUse(repo)]).toEqual([0, shared]);
  });

  it("keeps its shared part from expiring by being read", () => {
    const repo = splitRepository();
    const shared = sharedInUse(repo);
    repo.touch(shared, PAST);
    // The server does not, since it writes nothing.
    repo.tsgitOutput(["ls-files"], { realProcess: true });
    repo.tryGit(["update-index", "--split-index", "--add", "f1"], { env: { GIT_INDEX_FILE: ".git/side" } });
    expect(repo.exists(shared)).toBe(true);
  });

  it("keeps its shared part when another index is written", () => {
    const repo = splitRepository();
    const before = listing(repo);
    const args = ["-c", "splitIndex.sharedIndexExpire=now", "update-index", "--split-index", "--add", "f1"];
    expect([repo.tsgit(args, { env: { GIT_INDEX_FILE: ".git/side" } }).status, listing(repo)]).toEqual([
      0,
      before,
    ]);
  });

  it("of another repository is read, and written, with its shared part beside it", () => {
    const [repo, other] = [splitRepository(), createRepository({ new: "" })];
    const env = { GIT_INDEX_FILE: `${repo.root}/.git/index` };
    expect(other.tsgit(["ls-files", "f1"], { env }).stdout).toBe("f1\n");
    other.tsgitOutput(["update-index", "--add", "new", "--split-index"], { env });
    expect([repo.git("ls-files", "f1", "new"), sharedFiles(other)]).toEqual(["f1\nnew\n", []]);
  });

  it("is refused if its shared part is gone", () => {
    const repo = splitRepository();
    repo.remove(sharedInUse(repo));
    expect(expectSameAsGit(repo, ["ls-files"]).stderr).toContain("the shared index is missing");
  });
});
