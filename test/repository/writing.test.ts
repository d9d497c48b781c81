import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { findRepository } from "../../src/repository/discovery.js";
import { readWritePolicy } from "../../src/repository/write-policy.js";
import { contextFor } from "../support/context.js";
import { expectSameUpdate } from "../support/oracle.js";
import { createRepository, TSGIT } from "../support/sandbox.js";

describe("the post-index-change hook", () => {
  it("runs after a write as in git, at the top and with its output on standard error", () => {
    const repo = createRepository({ "dir/a": "1" });
    repo.write(
      ".git/hooks/post-index-change",
      '#!/bin/sh\necho "$* $PWD $GIT_PREFIX $(git config a.b) $(git ls-files -m)"\nexit 1\n',
      { mode: 0o755 },
    );
    repo.edit("dir/a", "2");
    expect(
      expectSameUpdate(repo, ["-c", "a.b=c", "update-index", "a"], { cwd: "dir", stderr: true }).stderr,
    ).toBe(`0 1 ${repo.root} dir/ c \n`);
    // Otherwise the refresh has the recent ctimes to outdate.
    repo.git("config", "core.trustctime", "false");
    expect(repo.tsgit(["update-index", "--refresh"])).toMatchObject({ stderr: "", status: 0 });
  });

  it("is looked for in core.hooksPath", () => {
    const repo = createRepository();
    repo.write("hooks/post-index-change", "#!/bin/sh\necho ran\n", { mode: 0o755 });
    expect(repo.tsgit(["-c", "core.hooksPath=hooks", "update-index", "--force-write-index"]).stderr).toBe(
      "ran\n",
    );
  });
});

it.each(["false", "group", "all", "0640", "0666"])(
  "core.sharedRepository=%s gives new files git's permissions",
  (value) => {
    const [ours, theirs] = [TSGIT, ["git"]].map((program) => {
      const repo = createRepository();
      repo.write("a", "1");
      repo.run([
        "sh",
        "-c",
        'umask 077; exec "$@"',
        "sh",
        ...program,
        "-c",
        `core.sharedRepository=${value}`,
        "update-index",
        "--add",
        "a",
      ]);
      const oid = repo.git("rev-parse", ":a").trim();
      return ["index", `objects/${oid.slice(0, 2)}`, `objects/${oid.slice(0, 2)}/${oid.slice(2)}`].map(
        (name) => fs.statSync(repo.path(`.git/${name}`)).mode.toString(8),
      );
    });
    expect(ours).toEqual(theirs);
  },
);

it.each([
  ["", ["pack", "pack-metadata"]],
  ["none", []],
  ["index,-derived-metadata", ["index", "pack"]],
  ["none, committed", ["loose-object", "pack"]],
  ["added", ["index", "loose-object", "pack", "pack-metadata"]],
])("core.fsync=%s flushes %j", (value, kinds) => {
  const repo = createRepository();
  repo.git("config", "core.fsync", value);
  expect([...new Set(readWritePolicy(findRepository(contextFor(repo))).flushed)].sort()).toEqual(kinds);
});

it.each([
  ["core.fsync=none", 0],
  ["core.fsync=index", 1],
  ["core.fsync=all", 2],
])("%s makes %i calls of fsync for one new file", (setting, calls) => {
  const repo = createRepository();
  repo.writeAll({
    a: "1",
    "count.cjs":
      'const fs = require("fs"), { fsyncSync } = fs; fs.fsyncSync = (fd) => { fs.writeSync(1, "."); fsyncSync(fd); };',
  });
  const args = ["-c", setting, "-c", "core.fsyncMethod=batch", "update-index", "--add", "a"];
  expect(repo.tsgit(args, { env: { NODE_OPTIONS: "--require ./count.cjs" } }).stdout).toHaveLength(calls);
});
