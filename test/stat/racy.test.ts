import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { cachedSize, pinnedRepository, racyRepository } from "../support/racy.js";
import { start, until } from "../support/running.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";
import { traced } from "../support/trace.js";

describe.each([
  ["native", "1"],
  ["typescript", "0"],
])("the %s scan", (backend, native) => {
  const env = { TSGIT_NATIVE: native };

  it.each([
    ["diff-files", "--name-only"],
    ["ls-files", "-m"],
  ])("reads the racy entries and no others for %s", (...args) => {
    expect(traced(racyRepository(), args, { env })).toMatchObject({
      stdout: "edited\n",
      backend,
      entries: 3,
      lstat: 3,
      racy: 2,
      hashed: 2,
      smudged: 0,
    });
  });

  it("counts an entry that is newer than the index as racy", () => {
    const repo = racyRepository();
    repo.touch(".git/index", PAST + 50);
    expect(traced(repo, ["diff-files", "--name-only"], { env })).toMatchObject({
      stdout: "edited\n",
      racy: 2,
    });
  });

  it("compares whole seconds, so an index later in the same second proves nothing", () => {
    const repo = racyRepository();
    repo.touch(".git/index", PAST + 100.9);
    repo.touch("edited", PAST + 100.5);
    expect(traced(repo, ["diff-files", "--name-only"], { env })).toMatchObject({
      stdout: "edited\n",
      racy: 2,
    });
  });

  it("believes matching stat data that is older than the index", () => {
    const repo = racyRepository();
    repo.touch(".git/index", PAST + 101);
    expect(traced(repo, ["diff-files"], { env })).toMatchObject({ stdout: "", racy: 0, hashed: 0 });
  });

  it("lists a touched file unread for diff-files, and reads it for ls-files -m", () => {
    const repo = createRepository({ touched: "1", grown: "1" });
    repo.edit("touched", "1");
    repo.edit("grown", "12");
    expect(traced(repo, ["diff-files", "--name-only"], { env })).toMatchObject({
      stdout: "grown\ntouched\n",
      hashed: 0,
    });
    expect(traced(repo, ["ls-files", "-m"], { env })).toMatchObject({ stdout: "grown\n", hashed: 1 });
  });

  it("looks only at the files of a pathspec", () => {
    expect(
      traced(createRepository({ a: "", "b/1": "", "b/2": "", c: "" }), ["diff-files", "b"], { env }).lstat,
    ).toBe(2);
  });

  it.each([["--assume-unchanged", "old"], ["--index-version=4"], ["--split-index"], ["-q", "--refresh"]])(
    "smudges a racy entry whose content changed, on %s",
    (...args) => {
      const repo = racyRepository();
      expect(traced(repo, ["update-index", ...args], { env }).smudged).toBe(1);
      expect([cachedSize(repo, "edited"), cachedSize(repo, "racy")]).toEqual([0, 4]);
      expect(repo.git("diff-files", "--name-only")).toBe("edited\n");
      expect(traced(repo, ["diff-files", "--name-only"], { env })).toMatchObject({
        stdout: "edited\n",
        hashed: 0,
      });
    },
  );

  it("heals a smudged entry once its content is back", () => {
    const repo = racyRepository();
    repo.git("update-index", "--force-write-index");
    repo.write("edited", "one\n", { mtime: PAST + 100 });
    expect(expectSameAsGit(repo, ["diff-files", "--name-only"], { env }).stdout).toBe("edited\n");
    expect(repo.tsgit(["update-index", "--refresh"], { env }).status).toBe(0);
    expect(cachedSize(repo, "edited")).toBe(4);
  });

  it("does not take an emptied file for its smudged entry", () => {
    const repo = racyRepository();
    repo.tsgitOutput(["update-index", "--force-write-index"], { env });
    repo.write("edited", "", { mtime: PAST + 100 });
    expect(repo.tsgit(["ls-files", "-m"], { env }).stdout).toBe("edited\n");
  });

  it("ends the need to read racy entries with a refresh", () => {
    const repo = racyRepository();
    repo.git("checkout", "edited");
    repo.touch("edited", PAST + 100);
    repo.tsgitOutput(["update-index", "--refresh"], { env });
    expect(traced(repo, ["diff-files"], { env })).toMatchObject({ stdout: "", racy: 0 });
  });

  it("stages a racy file whose content changed", () => {
    const repo = racyRepository();
    repo.tsgitOutput(["update-index", "edited", "racy"], { env });
    expect(repo.git("cat-file", "blob", ":edited")).toBe("two\n");
  });

  it.each([
    ["core.checkStat=default", "replaced\n"],
    ["core.checkStat=minimal", ""],
  ])("under %s sees of a new inode what git sees", (setting, listed) => {
    const repo = pinnedRepository({ replaced: "1" });
    repo.write("copy", "1");
    fs.renameSync(repo.path("copy"), repo.path("replaced"));
    expect(expectSameAsGit(repo, ["-c", setting, "diff-files", "--name-only"], { env }).stdout).toBe(listed);
  });

  it("counts a changed ctime unless core.trustctime is off", async () => {
    const repo = createRepository({ file: "1" });
    const ctime = () => Math.floor(fs.statSync(repo.path("file")).ctimeMs / 1000);
    const before = ctime();
    await until(() => repo.touch("file", PAST) ?? ctime() > before);
    expect(expectSameAsGit(repo, ["diff-files", "--name-only"], { env }).stdout).toBe("file\n");
    expect(expectSameAsGit(repo, ["-c", "core.trustctime=false", "diff-files"], { env }).stdout).toBe("");
  });

  it("does not follow a directory that became a symbolic link", () => {
    const repo = createRepository({ "dir/file": "1" });
    fs.renameSync(repo.path("dir"), repo.path("moved"));
    repo.symlink("dir", "moved");
    expect(expectSameAsGit(repo, ["diff-files", "--name-status"], { env }).stdout).toBe("D\tdir/file\n");
    expect(repo.tsgit(["ls-files", "-d"], { env }).stdout).toBe("dir/file\n");
  });

  it.runIf(IS_FULL)("agrees with git on a tree large enough for threads", () => {
    const names = Array.from({ length: 21_000 }, (_, n) => `d${n % 50}/${n}`);
    const repo = createRepository(Object.fromEntries(names.map((name) => [name, ""])));
    for (let rank = 0; rank < names.length; rank += 997)
      rank % 2 ? repo.remove(names[rank]) : repo.edit(names[rank], "x");
    expectSameAsGit(repo, ["diff-files"], { env });
    repo.touch(".git/index", PAST);
    expectSameAsGit(repo, ["ls-files", "-m"], { env });
  });
});

it.runIf(IS_FULL)(
  "shows an edit made after a file was staged, in the same second, when the index is written a second later",
  async () => {
    const repo = pinnedRepository({ other: "" });
    const { child, output, ended } = start(repo, ["update-index", "--add", "--verbose", "--stdin"]);
    await until(() => repo.exists(".git/index.lock"));
    const second = Math.floor(fs.statSync(repo.path(".git/index.lock")).mtimeMs / 1000) + 1;
    repo.write("file", "one\n", { mtime: second });
    child.stdin.write("file\n");
    await until(() => output.stdout.includes("file"));
    repo.write("file", "two\n", { mtime: second });
    await until(() => Date.now() > (second + 1.1) * 1000);
    child.stdin.end();
    expect((await ended).status).toBe(0);
    expect(repo.git("diff-files", "--name-only")).toBe("file\n");
  },
);

it("refuses an invalid core.checkStat", () => {
  expect(createRepository().tsgit(["-c", "core.checkStat=some", "diff-files"])).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("core.checkstat"),
  });
});
