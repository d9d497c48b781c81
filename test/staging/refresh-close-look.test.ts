import * as fs from "node:fs";
import { setTimeout } from "node:timers/promises";
import { describe, expect, it } from "vitest";
import { open } from "../support/library.js";
import { cachedSize, pinnedRepository, touchExactly } from "../support/racy.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, startServer } from "../support/server.js";
import { IS_FULL } from "../support/tools.js";
import { traced } from "../support/trace.js";

const REFRESH = ["update-index", "--refresh"];
const SUCCESS = { stdout: "", stderr: "", status: 0 };

const indexInode = (repo) => fs.statSync(repo.path(".git/index")).ino;
const hashedBy = (repo, ...args) => traced(repo, args).hashed;
const nextSecond = () => setTimeout(1050 - (Date.now() % 1000));

/** As after a restore by tar, which keeps whole seconds. */
function withLostNanoseconds() {
  const repo = pinnedRepository();
  for (const name of ["a", "b"]) {
    repo.write(name, "one");
    touchExactly(repo, name, `${PAST}.5`);
  }
  repo.commitAll();
  for (const name of ["a", "b"]) repo.touch(name, PAST);
  return repo;
}

/** The ctimes are as the entries have them, but not older than the index. */
async function withRecentCtimes() {
  const repo = createRepository({ a: "one", b: "one" });
  repo.touch(".git/index", PAST + 1);
  await nextSecond();
  return repo;
}

const SUSPECTS = [
  ["lost nanoseconds", withLostNanoseconds],
  ...(IS_FULL ? [["recent ctimes", withRecentCtimes]] : []),
];

describe.each(SUSPECTS)("after %s", (_, prepare) => {
  it.each(["1", "0"])("one refresh ends the rereading, with TSGIT_NATIVE=%s", async (TSGIT_NATIVE) => {
    const repo = await prepare();
    repo.env.TSGIT_NATIVE = TSGIT_NATIVE;
    repo.git(...REFRESH);
    expect(hashedBy(repo, "status")).toBe(2);
    expect(repo.tsgitOutput(["explain"])).toContain(
      "2 clean paths again. To end that, run:\n  tsgit update-index --refresh\n",
    );
    expect(repo.tsgit(REFRESH)).toEqual(SUCCESS);
    const inode = indexInode(repo);
    expect([hashedBy(repo, "status"), hashedBy(repo, "fingerprint"), hashedBy(repo, ...REFRESH)]).toEqual([
      0, 0, 0,
    ]);
    expect([indexInode(repo), repo.git("diff-index", "HEAD")]).toEqual([inode, ""]);
    expect(repo.tsgitOutput(["explain"])).toBe("2 tracked files, all plainly clean.\n");
  });

  it("a lock that is held is no error, as in git", async () => {
    const repo = await prepare();
    repo.write(".git/index.lock", "");
    expect(repo.tsgit(["-c", "core.indexLockTimeout=0", ...REFRESH])).toEqual(SUCCESS);
  });

  it.runIf(HAS_SERVER && IS_FULL)(
    "the server leaves the refresh to the command, once",
    DESPITE_LOAD,
    async () => {
      const repo = await prepare();
      const server = startServer(repo);
      expect(server.declined(REFRESH, /writes the index/)).toEqual(SUCCESS);
      expect([server.served(REFRESH), hashedBy(repo, "status")]).toEqual([SUCCESS, 0]);
    },
  );
});

it("the library's refresh ends it too", async () => {
  const repo = withLostNanoseconds();
  const library = await open(repo);
  expect([await library.updateIndex((index) => index.refresh()), hashedBy(repo, "status")]).toEqual([[], 0]);
});

it("an edit that only the close look finds leaves the output as git's, and git sees it from then on", () => {
  const repo = withLostNanoseconds();
  repo.write("b", "two");
  expect(repo.git("diff-files")).toBe("");
  const reported = { stdout: "b: needs update\n", status: 1 };
  expect([repo.tsgit(REFRESH), repo.tryGit(REFRESH)]).toMatchObject([SUCCESS, reported]);
  expect([cachedSize(repo, "a"), cachedSize(repo, "b")]).toEqual([3, 0]);
});

describe("where a refresh cannot help, explain gives the command that does", () => {
  function expectCure(repo, path, command) {
    repo.tsgit(REFRESH);
    expect(hashedBy(repo, command)).toBeGreaterThan(0);
    const before = repo.git("ls-files", "-sv");
    const { fix } = JSON.parse(repo.tsgitOutput(["explain", "--json", path]));
    expect(repo.tsgitOutput(["explain"])).toContain(fix);
    expect(repo.run(["sh", "-c", fix.replace("tsgit", TSGIT.join(" "))])).toEqual(SUCCESS);
    expect([hashedBy(repo, command), repo.git("ls-files", "-sv")]).toEqual([0, before]);
  }

  it.runIf(IS_FULL)("for a file that is dated in the future", () => {
    const repo = pinnedRepository({ "a b": "one" });
    repo.touch("a b", Date.now() / 1000 + 1000);
    expectCure(repo, "a b", "status");
  });

  it.each(["assume-unchanged", "skip-worktree"])("for a file that is flagged %s", (flag) => {
    const repo = pinnedRepository({ a: "one" });
    repo.git("update-index", `--${flag}`, "a");
    repo.touch("a", PAST + 5);
    expectCure(repo, "a", "fingerprint");
  });

  it("for a file in a submodule", () => {
    const repo = pinnedRepository();
    repo.addSubmodule(createRepository({ file: "one" }), "sub");
    repo.touch(".gitmodules", PAST);
    repo.commitAll();
    repo.at("sub").git("config", "core.trustctime", "false");
    repo.touch("sub/file", PAST);
    expectCure(repo, "sub", "status");
  });
});
