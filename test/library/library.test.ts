import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { addConflict } from "../commands/ls-files/fixtures.js";
import { workedOnRepository } from "../commands/update-index/fixtures.js";
import { failsWith, open } from "../support/library.js";
import { bytes, createRepository, PAST, PROJECT } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const paths = (files) => files.map(({ path }) => `${path}\n`).join("");
function largeRepository() {
  const repo = createRepository(
    Object.fromEntries(Array.from({ length: 3000 }, (_, n) => [`d${n % 30}/${n}`, `${n}`.repeat(3000)])),
  );
  repo.touch(".git/index", PAST);
  return repo;
}

describe("the library reads", () => {
  it("the changes that git sees, with paths from the top", async () => {
    const repo = workedOnRepository();
    addConflict(repo, "clean");
    const repository = await open(repo.at("dir"));
    expect([repository.workTree, repository.gitDir]).toEqual([repo.root, `${repo.root}/.git`]);
    const changes = await repository.diffFiles();
    expect(changes.map(({ status, path }) => `${status}\t${path}\n`).join("")).toBe(
      repo.git("diff-files", "-0", "--name-status"),
    );
    expect(await repository.diffFiles({ pathspecs: ["script", "touched"], verify: true })).toEqual([
      {
        path: "script",
        status: "M",
        oldMode: 0o100644,
        newMode: 0o100755,
        oldOid: repo.git("rev-parse", ":script").trim(),
      },
    ]);
  });

  it.each([
    [{}, []],
    [{ modified: true, deleted: true }, ["-md"]],
    [
      { others: true, directory: true, excludeStandard: true, exclude: ["*name"] },
      ["-o", "--directory", "--exclude-standard", "-x*name"],
    ],
    [{ cached: true, ignored: true, exclude: ["*ed"], pathspecs: [":!dir"] }, ["-ci", "-x*ed", ":!dir"]],
  ])("the listing that git gives for %j", async (options, args) => {
    const repo = workedOnRepository();
    expect(paths(await (await open(repo)).lsFiles(options))).toBe(repo.git("ls-files", ...args));
  });

  it("explanations", async () => {
    const repo = createRepository({ a: "1", b: "1", c: "1" });
    for (const name of ["a", "b"]) repo.edit(name, "1");
    expect(await (await open(repo)).explain()).toMatchObject({
      examined: 3,
      commonCause: expect.stringContaining("touched"),
      files: [{ path: "a", reason: "stale" }, { path: "b" }],
    });
  });

  it("and takes names that are not UTF-8", async () => {
    const repository = await open(workedOnRepository());
    await repository.updateIndex((index) => index.update([bytes("\xff name")], { add: true }));
    expect((await repository.lsFiles()).at(-1)).toMatchObject({
      path: "\ufffd name",
      pathBytes: bytes("\xff name"),
    });
  });
});

describe("updateIndex", () => {
  it("makes all its changes under one lock, in order, even unawaited", async () => {
    const repo = workedOnRepository();
    const oid = repo.git("rev-parse", ":clean").trim();
    const left = await (await open(repo)).updateIndex((index) => {
      expect(repo.exists(".git/index.lock")).toBe(true);
      index.update(["new", "edited", "dir/edited", "deleted", "grown", "intended", "to-link"], {
        add: true,
        remove: true,
      });
      index.remove(["to-dir", "was-dir/a", "was-dir/b"]);
      index.put({ path: "copy", mode: 0o100755, oid });
      index.setFlags(["copy"], { skipWorktree: true });
      return index.refresh();
    });
    expect(left).toEqual([{ path: "script", needs: "update" }]);
    expect([repo.git("diff-files", "--name-only"), repo.git("ls-files", "-st", "copy")]).toEqual([
      "script\n",
      `S 100755 ${oid} 0\tcopy\n`,
    ]);
  });

  const own = Object.assign(new Error("the caller's own"), { syscall: "open", code: "ENOENT" });
  it.each([
    ["the callback throws", () => Promise.reject(own), own],
    [
      "a step fails, even if that is caught",
      (index) => index.update(["new"]).catch(() => {}),
      { code: "PATH_REJECTED", path: "new" },
    ],
    [
      "a path leads into .git",
      (index) => index.update([".git/config"], { add: true }),
      { code: "INVALID_PATH" },
    ],
    ["the call is aborted", (_, controller) => new Promise(() => controller.abort()), { code: "ABORTED" }],
  ])("leaves the index and no lock if %s", async (_, misstep, error) => {
    const repo = workedOnRepository();
    const before = repo.read(".git/index");
    const controller = new AbortController();
    const change = (index) => index.update(["edited"]).then(() => misstep(index, controller));
    await expect((await open(repo)).updateIndex(change, { signal: controller.signal })).rejects.toMatchObject(
      error,
    );
    expect([repo.read(".git/index"), repo.exists(".git/index.lock")]).toEqual([before, false]);
  });

  it("refuses a handle that has outlived it", async () => {
    const index = await (await open(workedOnRepository())).updateIndex((handle) => handle);
    await failsWith(index.remove(["clean"]), { code: "USAGE" });
  });

  it("takes turns with other transactions", async () => {
    const repo = workedOnRepository();
    const repository = await open(repo, { config: { "core.indexLockTimeout": -1 } });
    await Promise.all(
      ["new", "empty", "dir/new"].map((name) =>
        repository.updateIndex((index) => index.update([name], { add: true })),
      ),
    );
    expect(repo.git("ls-files", "*new", "empty")).toBe("dir/new\nempty\nnew\n");
  });

  it("leaves no lock when the host exits", () => {
    const repo = createRepository();
    const script = `require("${PROJECT}").openRepository().then((repository) => repository.updateIndex(() => process.exit(3)))`;
    expect([repo.run([process.execPath, "-e", script]).status, repo.exists(".git/index.lock")]).toEqual([
      3,
      false,
    ]);
  });
});

describe("the library", () => {
  it("throws typed errors with stable codes", async () => {
    const repo = createRepository({ a: "" });
    const repository = await open(repo, { config: { "core.indexLockTimeout": 0 } });
    await failsWith(open(repo.at("../home")), { code: "NOT_A_REPOSITORY" });
    await failsWith(repository.diffFiles({ verfy: true }), {
      code: "USAGE",
      message: "unknown option 'verfy'",
    });
    await failsWith(repository.lsFiles({ pathspecs: ["../x"] }), { code: "INVALID_PATH" });
    await failsWith((await open(repo.at(".git"))).diffFiles(), { code: "NO_WORK_TREE" });
    repo.write(".git/index.lock", "");
    await failsWith(
      repository.updateIndex(() => expect.unreachable()),
      { code: "INDEX_LOCKED" },
    );
    fs.truncateSync(repo.path(".git/index"), 40);
    await failsWith(repository.lsFiles(), { code: "INDEX_CORRUPT", path: `${repo.root}/.git/index` });
  });

  it("hands warnings to the caller", async () => {
    const warnings = [];
    const repo = createRepository({ ".gitignore": "\xff\xfe*\0" });
    repo.write("new", "");
    await (await open(repo, { onWarning: (message) => warnings.push(message) })).lsFiles({
      others: true,
      excludeStandard: true,
    });
    expect(warnings).toEqual([expect.stringContaining("UTF-16")]);
  });

  it.runIf(IS_FULL)("lets the event loop turn during a long scan, and stops when aborted", async () => {
    const repository = await open(largeRepository());
    let turns = 0;
    const timer = setInterval(() => turns++, 1);
    expect(await repository.diffFiles()).toEqual([]);
    clearInterval(timer);
    expect(turns).toBeGreaterThan(2);
    await failsWith(repository.diffFiles({ signal: AbortSignal.timeout(5) }), { code: "ABORTED" });
  });

  it.runIf(IS_FULL)("works on several repositories at once, and leaves the process as it is", async () => {
    const repos = [largeRepository(), workedOnRepository(), createRepository()];
    const state = () => [
      process.cwd(),
      ...["SIGINT", "SIGTERM", "SIGHUP", "exit"].map((name) => process.listenerCount(name)),
    ];
    const before = state();
    const listings = await Promise.all(
      repos.map(async (repo) => {
        const repository = await open(repo);
        await repository.updateIndex((index) => index.refresh());
        return paths(await repository.diffFiles());
      }),
    );
    expect([listings, state()]).toEqual([repos.map((repo) => repo.git("diff-files", "--name-only")), before]);
  });
});
