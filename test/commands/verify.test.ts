import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { pinnedRepository } from "../support/racy.js";
import { createRepository } from "../support/sandbox.js";
import { traced } from "../support/trace.js";

const BOTH = [
  ["diff-files", "--name-only"],
  ["ls-files", "-m"],
];

describe.each(BOTH)("%s %s", (...command) => {
  it("with --verify lists only real changes in a copied tree, and writes nothing", () => {
    const repo = createRepository({ same: "1\n", edited: "2\n", endings: "3\n", deleted: "", script: "" });
    repo.run(["cp", "-R", ".", "../copy"]);
    const copy = repo.at("../copy");
    copy.git("config", "core.autocrlf", "input");
    copy.writeAll({ edited: "x\n", endings: "3\r\n", ".git/index.lock": "" });
    copy.remove("deleted");
    fs.chmodSync(copy.path("script"), 0o755);
    const before = copy.read(".git/index");
    expect(copy.tsgit([...command, "--verify"])).toEqual({
      stdout: "deleted\nedited\nscript\n",
      stderr: "",
      status: 0,
    });
    expect(copy.read(".git/index")).toBe(before);
  });

  it("with --verify=all sees through flags and matching stat data", () => {
    const repo = pinnedRepository({ assumed: "1", skipped: "1", absent: "1", disguised: "1", clean: "1" });
    repo.git("update-index", "--assume-unchanged", "assumed");
    repo.git("update-index", "--skip-worktree", "skipped", "absent");
    repo.writeAll({ assumed: "2", skipped: "2", disguised: "2" });
    repo.remove("absent");
    expect(traced(repo, [...command, "--verify"])).toMatchObject({ stdout: "", hashed: 0 });
    expect(traced(repo, [...command, "--verify=all"])).toMatchObject({
      stdout: "assumed\ndisguised\nskipped\n",
      hashed: 4,
    });
  });
});

it("--verify is refused where it would do nothing, or with an unknown value", () => {
  const repo = createRepository();
  expect(repo.tsgit(["ls-files", "--verify"])).toMatchObject({
    status: 129,
    stderr: "error: --verify can only be used with -m\n",
  });
  expect(repo.tsgit(["diff-files", "--verify=some"]).status).toBe(129);
});

it("ls-files --existing leaves out what is gone from disk", () => {
  const repo = createRepository({ here: "", gone: "", assumed: "", edited: "", "now-dir": "" });
  repo.git("update-index", "--assume-unchanged", "assumed");
  for (const name of ["gone", "assumed", "now-dir"]) repo.remove(name);
  repo.writeAll({ "now-dir/new": "", edited: "x" });
  expect(repo.tsgit(["ls-files", "--existing"]).stdout).toBe("edited\nhere\n");
  expect(repo.tsgit(["ls-files", "--existing", "-mo"]).stdout).toBe("now-dir/new\nedited\n");
});

it("the additions take no abbreviation away from git's options", () => {
  const repo = createRepository({ a: "" });
  for (const args of [
    ["ls-files", "--exclude-s"],
    ["ls-files", "--eo"],
    ["update-index", "--ver"],
    ["ls-files", "--no-e"],
  ]) {
    expect(repo.tsgit(args).status).toBe(repo.tryGit(args).status);
  }
});
