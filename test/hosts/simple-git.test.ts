import { createRequire } from "node:module";
import { join } from "node:path";
import { expect, it } from "vitest";
import { createRepository, TSGIT } from "../support/sandbox.js";
import { LACKS_TOOLS, TOOLS } from "./fixtures.js";

it.skipIf(LACKS_TOOLS)("simple-git's status() learns from tsgit what it does from git", async () => {
  const { simpleGit } = createRequire(import.meta.url)(join(TOOLS, "simple-git"));
  const origin = createRepository({ edited: "1\n", gone: "2\n", moved: "3\n" });
  origin.git("clone", "-q", ".", "../clone");
  origin.commitAll("theirs");
  const repo = origin.at("../clone");
  repo.commitAll("ours");
  repo.git("fetch", "-q");
  repo.git("mv", "moved", "new name");
  repo.edit("edited", "two\n");
  repo.remove("gone");
  repo.write("d/new", "");
  const statusBy = async (binary) => {
    const git = simpleGit({ baseDir: repo.root, binary, allowEnvironment: Object.keys(repo.env) });
    const summary = await git.env(repo.env).status();
    return { ...summary, isClean: summary.isClean() };
  };
  const status = await statusBy(TSGIT);
  expect(status).toEqual(await statusBy("git"));
  expect(status).toMatchObject({
    current: "main",
    tracking: "origin/main",
    ahead: 1,
    behind: 1,
    modified: ["edited"],
    deleted: ["gone"],
    renamed: [{ from: "moved", to: "new name" }],
    not_added: ["d/new"],
  });
  repo.git("checkout", "-q", "--detach");
  expect(await statusBy(TSGIT)).toEqual({ ...(await statusBy("git")), detached: true });
});
