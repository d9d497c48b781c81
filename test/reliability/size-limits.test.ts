import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { runInLittleMemory } from "../support/memory.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const MIB = 2 ** 20;

/** The zeros take no room on the disk. */
function enlarge(repo, name, size) {
  if (!repo.exists(name)) repo.write(name, "");
  fs.truncateSync(repo.path(name), size);
}

function repositoryWithSubmodule() {
  const repo = createRepository({ a: "1\n" });
  repo.git("commit", "-q", "--allow-empty", "-m", "second");
  repo.git("init", "-q", "sub");
  repo.git("-C", "sub", "commit", "-q", "--allow-empty", "-m", "inner");
  repo.git("update-index", "--add", "sub");
  repo.edit("a", "2\n");
  return repo;
}

describe.runIf(process.platform === "linux")("past a limit on size", () => {
  const SPARSE = "-c core.sparseCheckout=true -c core.sparseCheckoutCone=true";

  it.each([
    [".git/config", "100 MiB", "status"],
    [".git/HEAD", "1 MiB", "status"],
    [".git/commondir", "1 MiB", "status"],
    [".git/refs/heads/main", "100 MiB", "status"],
    [".git/ORIG_HEAD", "100 MiB", "diff ORIG_HEAD"],
    [".git/logs/HEAD", "2 GiB", "diff HEAD@{1}"],
    [".git/objects/info/alternates", "1 MiB", "status"],
    [".git/shallow", "100 MiB", "diff HEAD~"],
    [".git/info/grafts", "100 MiB", "diff HEAD~"],
    [".git/info/sparse-checkout", "100 MiB", `${SPARSE} diff`],
    [".gitmodules", "100 MiB", "status"],
    ["sub/.git/HEAD", "1 MiB", "status"],
    ["order", "100 MiB", "diff -Oorder"],
  ])("%s is refused unread, in one line", (name, limit, words) => {
    const repo = repositoryWithSubmodule();
    enlarge(repo, name, limit === "2 GiB" ? 3072 * MIB : 1500 * MIB);
    expect(runInLittleMemory(repo, words.split(" "))).toEqual({
      status: 128,
      stdout: "",
      stderr: `fatal: '${repo.root}/${name}' is larger than ${limit}\n`,
    });
  });

  it.each([".gitignore", ".git/info/exclude", ".gitattributes", ".git/info/attributes"])(
    "%s is skipped unread, with a warning",
    (name) => {
      const repo = createRepository({ a: "1\n" });
      repo.edit("a", "2\n");
      enlarge(repo, name, 1500 * MIB);
      const args = name.includes("attributes") ? ["diff", "--numstat"] : ["status", "--porcelain"];
      const { status, stdout, stderr } = runInLittleMemory(repo, args);
      expect([status, stdout]).toEqual([0, expect.stringMatching(/^(?:1\t1\ta| M a)\n/)]);
      expect(stderr).toMatch(/^warning: .*(?:overly large|larger than 100 MiB).*\n$/);
    },
  );

  it.each([
    [".git/objects/info/alternates", "\0", MIB],
    [".git/shallow", "\n", 99 * MIB],
  ])("%s may hold nothing of use up to the limit", (name, filler, size) => {
    const repo = repositoryWithSubmodule();
    const stdout = repo.git("diff", "HEAD~");
    repo.write(name, Buffer.alloc(size, filler));
    expect(runInLittleMemory(repo, ["diff", "HEAD~"], 600)).toEqual({ stdout, stderr: "", status: 0 });
  });

  it("a device that never ends is read no further than the limit", () => {
    const { status, stderr } = repositoryWithSubmodule().tsgit(["diff", "-O/dev/zero"]);
    expect([status, stderr]).toEqual([128, "fatal: '/dev/zero' is larger than 100 MiB\n"]);
  });

  it("a monitor hook that never ends is not believed", () => {
    const repo = createRepository({ a: "1\n" });
    repo.edit("a", "2\n");
    expect(repo.tsgitOutput(["-c", "core.fsmonitor=cat /dev/zero 2>&- #", "ls-files", "-m"])).toBe("a\n");
  });

  it("a file of rules or settings that is only in the index is judged by its blob's size", () => {
    const repo = repositoryWithSubmodule();
    enlarge(repo, "large", 101 * MIB);
    const oid = repo.git("-c", "core.compression=1", "hash-object", "-w", "large").trim();
    const withBlobAs = (name, ...args) => {
      repo.git("update-index", "--add", "--cacheinfo", `100644,${oid},${name}`, "--skip-worktree", name);
      const { status, stderr } = repo.tsgit(args);
      repo.git("update-index", "--force-remove", name);
      return `${status} ${stderr}`;
    };
    expect(withBlobAs(".gitattributes", "diff", "a")).toMatch(/^0 warning: ignoring overly large .* blob/);
    expect(withBlobAs(".gitignore", "ls-files", "-o", "--exclude-standard")).toMatch(
      /^0 warning: .* 100 MiB/,
    );
    expect(withBlobAs(".gitmodules", "diff-files")).toMatch(/^128 .* larger than 100 MiB\n.*'.gitmodules'/);
  });

  it.runIf(IS_FULL)("a line of packed-refs or of a ref's log may be longer than any string", () => {
    const repo = repositoryWithSubmodule();
    const expected = repo.git("diff", "HEAD@{1}");
    for (const name of [".git/logs/HEAD", ".git/packed-refs"]) {
      enlarge(repo, name, 520 * MIB);
      fs.appendFileSync(repo.path(name), "\n");
      const { stdout, stderr } = repo.tsgit(["diff", "HEAD@{1}"], { realProcess: true });
      if (name.includes("logs")) expect(stdout).toBe(expected);
      else expect(stderr).toMatch(/^fatal: overlong line in .*packed-refs/);
    }
  });
});
