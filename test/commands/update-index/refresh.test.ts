import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { createRepository } from "../../support/sandbox.js";
import { expectSameUpdates, workedOnRepository } from "./fixtures.js";

describe.each(["1", "0"])("update-index --refresh, with TSGIT_NATIVE=%s,", (native) => {
  const env = { TSGIT_NATIVE: native };

  it("does what git does, in the order given", () => {
    const forms = [
      "--refresh",
      "-q --refresh",
      "--refresh -q",
      "--ignore-missing --refresh",
      "--really-refresh",
      "edited --refresh",
      "--refresh edited",
      "--add new --refresh --remove deleted",
      "--refr",
      "--remove --refresh --again",
    ];
    expectSameUpdates(workedOnRepository(), forms, { env });
  });

  it("gives stat data to entries that have none", () => {
    const repo = workedOnRepository();
    repo.git("read-tree", "HEAD");
    expectSameUpdates(repo, ["--refresh"], { env });
  });

  it("sets assume-unchanged under core.ignoreStat as git does", () => {
    const repo = workedOnRepository();
    repo.git("config", "core.ignoreStat", "true");
    expectSameUpdates(repo, ["--refresh", "--really-refresh"], { env });
  });

  it("writes nothing, and minds no lock, when nothing changed", () => {
    const repo = createRepository({ a: "1" });
    repo.write(".git/index.lock", "");
    const { ino } = fs.statSync(repo.path(".git/index"));
    expect(repo.tsgit(["-c", "core.indexLockTimeout=0", "update-index", "--refresh"], { env })).toEqual({
      stdout: "",
      stderr: "",
      status: 0,
    });
    expect([fs.statSync(repo.path(".git/index")).ino, repo.exists(".git/index.lock")]).toEqual([ino, true]);
  });

  it("finds a modified assume-unchanged file among thousands with --really-refresh", () => {
    const repo = createRepository(Object.fromEntries(Array.from({ length: 1200 }, (_, n) => [n, "1"])));
    repo.git("update-index", "--assume-unchanged", "7");
    repo.edit("7", "2");
    expect(repo.tsgit(["update-index", "--really-refresh"], { env })).toMatchObject({
      stdout: "7: needs update\n",
      status: 1,
    });
  });
});
