import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { snapshotFile } from "../support/oracle.js";
import { start, until } from "../support/running.js";
import { createRepository, TSGIT } from "../support/sandbox.js";
import { IS_LONG, SEED } from "../support/tools.js";

function findLeftovers(repo) {
  return repo.run(["find", ".git", "-name", "*.lock", "-o", "-name", "tmp_*"]).stdout;
}

describe("SIGKILL at any moment leaves the old or the new index, with all its objects,", () => {
  it.each([
    ["for loose objects", 150, []],
    ["for a pack", 1100, []],
    ["for a split index", 40, ["--split-index"]],
    ["for version 4 with fsync", 40, ["--index-version=4"]],
  ])("%s", async (title, count, options) => {
    const random = new Random(SEED);
    const repo = createRepository({ kept: "staged work" });
    if (title.includes("fsync")) repo.git("config", "core.fsync", "all");
    const names = Array.from({ length: count }, (_, n) => `d${n % 9}/${n}`);
    for (const name of names) repo.write(name, random.bytes(200));
    fs.renameSync(`${repo.root}/.git/objects`, `${repo.home}/objects`);
    const restoreIndex = snapshotFile(`${repo.root}/.git/index`);
    const add = () => {
      restoreIndex();
      for (const name of [".git/objects", ".git/index.lock"])
        fs.rmSync(repo.path(name), { recursive: true, force: true });
      repo.write(".git/objects/info/alternates", `${repo.home}/objects`);
      return start(repo, ["update-index", ...options, "--add", ...names]);
    };
    const whole = add();
    const startedAt = Date.now();
    await whole.ended;
    const duration = Date.now() - startedAt;
    const trees = [repo.git("rev-parse", "HEAD^{tree}"), repo.git("write-tree")];
    for (let kills = 0; kills < (IS_LONG ? 250 : 10); ) {
      const { child, ended } = add();
      // Before the lock exists, nothing has been touched.
      await Promise.race([
        until(() => repo.exists(".git/index.lock") || child.exitCode !== null).then(() =>
          setTimeout(random.below(duration)),
        ),
        ended,
      ]);
      child.kill("SIGKILL");
      if ((await ended).status === "SIGKILL") kills++;
      fs.rmSync(repo.path(".git/index.lock"), { force: true });
      repo.git("fsck", "--full", "--no-dangling");
      expect(trees).toContain(repo.git("write-tree"));
    }
  });
});

describe.each(["SIGINT", "SIGTERM", "SIGHUP"])("%s releases the lock and ends the process", (signal) => {
  it.each([
    ["while it waits for input", ["--stdin"], ".git/index.lock"],
    ["in the middle of a large file", ["small", "large"], ".git/index.lock"],
    ["while a filter runs", ["slow"], "started"],
  ])("%s", async (_, args, sign) => {
    const repo = createRepository({ ".gitattributes": "slow filter=slow\n" });
    repo.git("config", "filter.slow.clean", "touch started; exec sleep 3 2>&-");
    repo.writeAll({ small: "1", slow: "2", large: "" });
    fs.truncateSync(repo.path("large"), 2 ** 36);
    const before = repo.read(".git/index");
    const { child, ended } = start(repo, ["update-index", "--add", ...args]);
    await until(() => repo.exists(sign));
    child.kill(signal);
    expect(await ended).toEqual({ stdout: "", stderr: "", status: signal });
    expect([findLeftovers(repo), repo.read(".git/index")]).toEqual(["", before]);
  });
});

describe("a closed pipe", () => {
  it("releases the lock and ends the process by SIGPIPE", async () => {
    const repo = createRepository({ a: "1" });
    const { child, ended } = start(repo, ["update-index", "--verbose", "--stdin"]);
    child.stdout.destroy();
    child.stdin.write("a\n");
    expect(await ended).toMatchObject({ stderr: "", status: "SIGPIPE" });
    expect(findLeftovers(repo)).toBe("");
  });

  it("ends a long listing without a word", () => {
    const repo = createRepository();
    repo.tryGit(["update-index", "--index-info"], {
      input: Array.from({ length: 20_000 }, (_, n) => `100644 ${"1".repeat(40)}\t${n}\n`).join(""),
    });
    expect(repo.run(["sh", "-c", '"$@" ls-files -s | head -1', "sh", ...TSGIT])).toMatchObject({
      stderr: "",
      stdout: expect.stringMatching(/\t0\n$/),
    });
  });
});

describe("a lock that is not ours", () => {
  function lockedRepository() {
    const repo = createRepository({ a: "1" });
    repo.edit("a", "2");
    repo.write(".git/index.lock", "theirs", { mtime: Date.now() / 1000 - 3 * 3600 });
    return repo;
  }

  it("gives git's first line and the lock's age, and stays", () => {
    const repo = lockedRepository();
    const { status, stderr } = repo.tsgit(["-c", "core.indexLockTimeout=0", "update-index", "a"]);
    expect([status, stderr.split("\n")[0]]).toEqual([
      128,
      repo.tryGit(["update-index", "a"]).stderr.split("\n")[0],
    ]);
    expect(stderr).toContain("the lock is 3 hours old");
    expect(repo.read(".git/index.lock")).toBe("theirs");
  });

  it("is waited for", async () => {
    const repo = lockedRepository();
    const { ended } = start(repo, ["-c", "core.indexLockTimeout=100000", "update-index", "a"]);
    await setTimeout(300);
    repo.remove(".git/index.lock");
    expect((await ended).status).toBe(0);
    expect(repo.git("diff-files")).toBe("");
  });

  it("outlives a signal during the wait", async () => {
    const repo = lockedRepository();
    const { child, ended } = start(repo, ["-c", "core.indexLockTimeout=-1", "update-index", "a"]);
    await setTimeout(300);
    child.kill("SIGINT");
    expect([(await ended).status, repo.read(".git/index.lock")]).toEqual(["SIGINT", "theirs"]);
  });
});

it("concurrent tsgit and git writers lose no update", async () => {
  const repo = createRepository();
  const names = Array.from({ length: 48 }, (_, n) => `f${n}`);
  for (const name of names) repo.write(name, name);
  const writer = async (lane) => {
    for (const name of names.filter((_, rank) => rank % 4 === lane)) {
      const program = lane % 2 ? ["git"] : TSGIT;
      for (let status = 1; status !== 0; )
        ({ status } = await start(repo, ["update-index", "--add", name], { program }).ended);
    }
  };
  await Promise.all([0, 1, 2, 3].map(writer));
  expect(repo.git("ls-files")).toBe(`${names.toSorted().join("\n")}\n`);
});
