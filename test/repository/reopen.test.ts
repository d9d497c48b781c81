import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { openRepository } from "../../src/index.js";
import { failsWith, open } from "../support/library.js";
import { start, until } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const pathsOf = (items) => items.map(({ path }) => path);

/** A repository and a view of it. */
async function openBoth(sandbox, env) {
  const repository = await open(sandbox, { env: { ...sandbox.env, ...env } });
  const live = await repository.watch();
  onTestFinished(() => live.close());
  return [repository, live];
}

function withSubmodule() {
  const [origin, repo] = [createRepository({ inner: "1\n" }), createRepository({ a: "1\n", b: "1\n" })];
  repo.addSubmodule(origin, "m");
  repo.commitAll();
  return repo;
}

describe("what has been opened never moves to another repository", () => {
  it.each([[{}], [{ GIT_DIR: ".git" }]])("after git submodule deinit, with %j", async (env) => {
    const repo = withSubmodule();
    const opened = await openBoth(repo.at("m"), env);
    repo.git("submodule", "-q", "deinit", "-f", "m");
    for (const each of opened) await failsWith(each.lsFiles(), { code: "NOT_A_REPOSITORY" });
    await failsWith(
      opened[0].updateIndex((index) => index.remove(["b"])),
      { code: "NOT_A_REPOSITORY" },
    );
    expect(repo.git("status", "-s")).toBe("");
    repo.git("submodule", "-q", "update", "--init");
    for (const each of opened) expect(pathsOf(await each.lsFiles())).toEqual(["inner"]);
  });

  it("when the folder that it was opened in becomes a repository", async () => {
    const repo = createRepository({ a: "1\n", "d/b": "1\n" });
    const opened = await openBoth(repo.at("d"));
    repo.at("d").git("init", "-q");
    for (const each of opened) expect(pathsOf(await each.lsFiles())).toEqual(["a", "d/b"]);
  });

  it.each([
    ["core.worktree names another folder", (repo) => repo.at("m").git("config", "core.worktree", repo.root)],
    ["it becomes bare", (repo) => repo.at("m").git("config", "core.bare", "true")],
    ["its .git file names another git directory", (repo) => repo.write("m/.git", "gitdir: ../.git\n")],
  ])("when %s", async (_, change) => {
    const repo = withSubmodule();
    const opened = await openBoth(repo.at("m"));
    change(repo);
    for (const each of opened) await failsWith(each.status(), { code: "NOT_A_REPOSITORY" });
  });

  it("when a work tree that was only implied is gone", async () => {
    const repo = createRepository({ a: "1\n" });
    repo.write("../tree/a", "1\n");
    const opened = await openBoth(repo.at("../tree"), { GIT_DIR: join(repo.root, ".git") });
    repo.remove("../tree");
    for (const each of opened) await failsWith(each.diffFiles(), { code: "NOT_A_REPOSITORY" });
  });
});

describe("what has been opened outlives", () => {
  it.each([
    [{}],
    [{ GIT_DIR: "../../.git", GIT_WORK_TREE: "./../..", GIT_CONFIG_GLOBAL: "../../../global" }],
  ])("the folder that it was opened in, with %j", async (env) => {
    const repo = createRepository({ a: "1\n", "d/e/b": "1\n" });
    for (const name of ["../global", "../home/.gitconfig"])
      repo.write(name, "[status]\nshowUntrackedFiles = no\n");
    const opened = await openBoth(repo.at("d/e"), env);
    repo.remove("d");
    repo.write("new", "");
    for (const each of opened) expect(pathsOf(await each.status())).toEqual(["d/e/b"]);
    await opened[0].updateIndex((index) => index.update(["d/e/b"], { remove: true }));
    expect(repo.git("ls-files")).toBe("a\n");
  });

  it("a work tree that is moved and linked to", async () => {
    const repo = createRepository({ a: "1\n" });
    const opened = await openBoth(repo);
    fs.renameSync(repo.root, `${repo.root}-moved`);
    fs.symlinkSync("repo-moved", repo.root);
    repo.edit("a", "two\n");
    for (const each of opened) expect(pathsOf(await each.status())).toEqual(["a"]);
  });

  it("a folder inside a bare repository", async () => {
    const repo = createRepository({}, ["--bare"]);
    repo.write("extra/file", "");
    const repository = await openRepository(join(repo.root, "extra"), { env: repo.env });
    repo.remove("extra");
    expect(await repository.lsFiles()).toEqual([]);
  });
});

it.runIf(IS_FULL)("status --watch outlives its folder, and ends when its repository has gone", async () => {
  const repo = withSubmodule();
  repo.write("m/d/new", "");
  const { output, ended } = start(repo.at("m/d"), ["status", "--watch"]);
  await until(() => output.stdout === "?? ./\n\n");
  repo.remove("m/d");
  repo.edit("m/inner", "two\n");
  await until(() => output.stdout.endsWith(" M ../inner\n\n"));
  repo.remove("m/.git");
  expect(await ended).toMatchObject({
    status: 128,
    stderr: `fatal: not a git repository any more: '${repo.root}/m'\n`,
  });
});
