import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { open } from "../support/library.js";
import { cachedSize, pinnedRepository, racyRepository } from "../support/racy.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

const mtimeOf = (repo, name) => fs.statSync(repo.path(name), { bigint: true }).mtimeNs;

describe("a racy entry stays doubtful through a write", () => {
  it.each([
    ["while its file is away", () => {}],
    ["while another file stands in", (repo) => repo.write("edited", "of another size")],
  ])("%s", (_, meanwhile) => {
    const repo = racyRepository();
    fs.renameSync(repo.path("edited"), repo.path("away"));
    meanwhile(repo);
    repo.tsgitOutput(["update-index", "--force-write-index"]);
    fs.renameSync(repo.path("away"), repo.path("edited"));
    expect(repo.git("diff-files", "--name-only")).toBe("edited\n");
  });

  it("without a work tree, and the index is newer all the same", () => {
    const repo = racyRepository();
    expect(repo.tsgit(["update-index", "--force-write-index"], { cwd: ".git" }).status).toBe(0);
    expect(["old", "racy", "edited"].map((name) => cachedSize(repo, name))).toEqual([4, 0, 0]);
    expect(mtimeOf(repo, ".git/index")).toBeGreaterThan(BigInt(PAST + 101) * 10n ** 9n);
  });
});

it("a racy untracked cache hides no new file, and the rest of it is kept", () => {
  const repo = pinnedRepository({ a: "1", "racy/a": "1", "old/a": "1" });
  repo.git("config", "core.untrackedCache", "true");
  repo.git("config", "core.checkStat", "minimal");
  for (const name of ["racy", "old"]) repo.write(`${name}/first`, "");
  repo.touch("old", PAST);
  repo.touch("racy", PAST + 100);
  repo.git("status");
  repo.write("racy/second", "");
  for (const name of ["racy", ".git/index"]) repo.touch(name, PAST + 100);
  repo.edit("a", "2");
  repo.tsgitOutput(["update-index", "a"]);
  expect(repo.read(".git/index")).toContain("old\0first\0");
  expect(repo.git("status", "-s")).toBe("M  a\n?? old/first\n?? racy/first\n?? racy/second\n");
});

describe("a changed index is newer than what came before it", () => {
  it("when the checks run into the next second", () => {
    const repo = racyRepository();
    repo.write(".git/info/attributes", "racy filter=slow");
    fs.writeFileSync(repo.path(".git/stamp"), "");
    repo.tsgit(["-c", "filter.slow.clean=sleep 1; cat", "update-index", "--force-write-index"]);
    expect(mtimeOf(repo, ".git/index")).toBeGreaterThan(mtimeOf(repo, ".git/stamp"));
  });

  it("when writes follow each other within a tick of the clock", async () => {
    const repo = createRepository({ a: "" });
    const repository = await open(repo);
    for (let round = 0; round < 30; round++) {
      fs.writeFileSync(repo.path(".git/stamp"), "");
      await repository.updateIndex((index) => index.setFlags(["a"], { assumeUnchanged: round % 2 === 0 }));
      expect(mtimeOf(repo, ".git/index")).toBeGreaterThan(mtimeOf(repo, ".git/stamp"));
    }
  });

  it.skipIf(lacks("strace"))("where setting times is refused", () => {
    const repo = racyRepository();
    repo.write("new", "");
    const refusing = ["strace", "-fqq", "-o/dev/null", "-etrace=utimensat", "-einject=utimensat:error=EPERM"];
    expect(repo.run([...refusing, ...TSGIT, "update-index", "--split-index", "--add", "new"]).status).toBe(0);
    expect([repo.git("diff-files", "--name-only"), repo.git("ls-files", "new")]).toEqual([
      "edited\n",
      "new\n",
    ]);
  });
});

it("a lock that another process has taken over is neither written nor removed", async () => {
  const repo = createRepository({ a: "" });
  const update = (await open(repo)).updateIndex(async (index) => {
    await index.remove(["a"]);
    repo.remove(".git/index.lock");
    repo.write(".git/index.lock", "theirs");
  });
  await expect(update).rejects.toMatchObject({ code: "INDEX_LOCKED" });
  expect([repo.read(".git/index.lock"), repo.git("ls-files")]).toEqual(["theirs", "a\n"]);
});

it("core.lockfilePid names the holder of the lock", async () => {
  const repo = createRepository({ a: "" });
  repo.git("config", "core.lockfilePid", "true");
  const complaint = () =>
    repo.tsgit(["-c", "core.indexLockTimeout=0", "update-index", "--force-remove", "a"]).stderr;
  await (await open(repo)).updateIndex((index) => {
    expect(repo.read(".git/index~pid.lock")).toBe(`pid ${process.pid}\n`);
    expect(complaint()).toContain(`process ${process.pid}, which is running`);
    return index.setFlags(["a"], { skipWorktree: true });
  });
  expect(repo.exists(".git/index~pid.lock")).toBe(false);
  repo.writeAll({ ".git/index.lock": "", ".git/index~pid.lock": "pid 99999999\n" });
  expect(complaint()).toContain("process 99999999, which is no longer running");
});
