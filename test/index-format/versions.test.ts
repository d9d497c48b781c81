import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { digest, SHA1 } from "../../src/base/hash.js";
import { expectSameAsGit, expectSameUpdate, snapshotFile } from "../support/oracle.js";
import { bytes, createRepository } from "../support/sandbox.js";

const FILES = {
  "a.b": "1",
  "a/b": "2",
  "a/c/d": "3",
  "a-b": "4",
  [`${"long/".repeat(40)}x`]: "5",
  "z\xff": "6",
};

function withExtension(repo, signature) {
  const body = Buffer.concat([
    bytes(repo.read(".git/index").slice(0, -20)),
    bytes(`${signature}\0\0\0\x01x`),
  ]);
  fs.writeFileSync(repo.path(".git/index"), Buffer.concat([body, digest(SHA1, body)]));
}

describe.each(["1", "0"])("with TSGIT_NATIVE=%s, an index", (native) => {
  const env = { TSGIT_NATIVE: native };

  it.each([2, 3, 4])("of version %i is read as git does, and written back byte for byte", (version) => {
    const repo = createRepository(FILES);
    repo.git("update-index", "--add", "--cacheinfo", `100644,${"1".repeat(40)},${"n".repeat(5000)}`);
    if (version > 2) repo.git("update-index", "--skip-worktree", "a/b");
    repo.git("update-index", "--index-version", String(version));
    const before = repo.read(".git/index");
    expectSameAsGit(repo, ["ls-files", "-stv", "--debug"], { env });
    expect(repo.tsgit(["update-index", "--force-write-index", "--show-index-version"], { env }).stdout).toBe(
      `${version}\n`,
    );
    expect(repo.read(".git/index")).toBe(before);
  });

  it("has version 3 exactly while an entry has extended flags", () => {
    const repo = createRepository(FILES);
    for (const flag of ["--skip-worktree", "--no-skip-worktree"])
      expectSameUpdate(repo, ["update-index", flag, "a.b"], { env });
  });
});

describe("a new index", () => {
  it.each([
    [["-c", "index.version=4"], {}],
    [["-c", "index.version=9"], {}],
    [["-c", "index.version=4"], { GIT_INDEX_VERSION: "2" }],
    [[], { GIT_INDEX_VERSION: "4" }],
  ])("gets git's version under %j and %j", (config, env) => {
    const repo = createRepository();
    repo.write("a", "");
    expectSameUpdate(repo, [...config, "update-index", "--add", "a"], { env, stderr: true });
  });

  it.each(["index.skipHash=true", "feature.manyFiles=true"])(
    "has a checksum of zeros under %s, which is accepted",
    (setting) => {
      const repo = createRepository();
      repo.write("a", "");
      repo.tsgitOutput(["-c", setting, "update-index", "--add", "a"]);
      expect(repo.read(".git/index").slice(-20)).toBe("\0".repeat(20));
      expect(repo.read(".git/index")[7]).toBe(setting.startsWith("feature") ? "\x04" : "\x02");
      expect(repo.tsgit(["diff-files", "--verify=all"])).toMatchObject({ stdout: "", status: 0 });
    },
  );
});

it("reports a change of version when verbose", () => {
  expect(createRepository(FILES).tsgit(["update-index", "--index-version", "4", "--verbose"]).stdout).toBe(
    "index-version: was 2, set to 4\n",
  );
});

describe("extensions", () => {
  it("TREE loses only the ancestors of a changed path, exactly as in git", () => {
    const repo = createRepository(FILES);
    repo.edit("a/b", "changed");
    const restore = snapshotFile(`${repo.root}/.git/index`);
    repo.git("update-index", "a/b");
    const expected = repo.read(".git/index");
    restore();
    repo.tsgitOutput(["update-index", "a/b"]);
    expect(repo.read(".git/index")).toBe(expected);
  });

  it("IEOT and EOIE are dropped", () => {
    const repo = createRepository(FILES);
    repo.git("-c", "index.threads=2", "update-index", "--force-write-index");
    expect(repo.read(".git/index")).toContain("EOIE");
    expectSameUpdate(repo, ["update-index", "--force-remove", "a.b"]);
    expect(repo.read(".git/index")).not.toMatch(/EOIE|IEOT/);
  });

  it("an unknown optional one is dropped", () => {
    const repo = createRepository(FILES);
    withExtension(repo, "NEWS");
    expectSameUpdate(repo, ["update-index", "--force-write-index"]);
    expect(repo.read(".git/index")).not.toContain("NEWS");
  });

  it("an unknown required one is refused by name", () => {
    const repo = createRepository(FILES);
    withExtension(repo, "news");
    expect(expectSameAsGit(repo, ["ls-files"]).stderr).toContain("news extension");
  });

  it("UNTR is switched on and off, and never hides a file from git", () => {
    const repo = createRepository(FILES);
    const status = () => repo.git("status", "--porcelain");
    for (const option of ["--untracked-cache", "--no-untracked-cache", "--force-untracked-cache"]) {
      expectSameUpdate(repo, ["update-index", "--verbose", option], { stderr: true });
      expect(repo.read(".git/index").includes("UNTR")).toBe(!option.startsWith("--no"));
    }
    for (const folder of [".", "a", "a/c"]) repo.touch(folder, 1_600_000_000);
    expect(status()).toBe("");
    repo.tsgitOutput(["update-index", "--force-remove", "a/c/d"]);
    expect(status()).toBe("D  a/c/d\n?? a/c/\n");
    expect(repo.tsgit(["update-index", "--test-untracked-cache"])).toMatchObject({
      status: 0,
      stderr: expect.stringMatching(/OK\n$/),
    });
  });
});
