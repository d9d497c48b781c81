import { dirname } from "node:path";
import { expect } from "vitest";
import { compareWithGits, indexFilesOf } from "../../support/like-git.js";
import { createRepository } from "../../support/sandbox.js";

export const FILES = {
  a: "one\ntwo\n",
  b: "three\n",
  "d/c": "four\n",
  "d/e/f": "five\n",
  ".gitignore": "*.o\n",
};

export function addUpstream(repo) {
  repo.git("update-ref", "refs/remotes/origin/main", "HEAD");
  repo.git("config", "remote.origin.fetch", "+refs/heads/*:refs/remotes/origin/*");
  repo.git("config", "branch.main.remote", "origin");
  repo.git("config", "branch.main.merge", "refs/heads/main");
}

/** Every kind of change, and nothing for git to refresh. */
export function busyRepository() {
  const repo = createRepository({ ...FILES, gone: "six\n", old: "line\n".repeat(9), "\xe9 x": "seven\n" });
  repo.addSubmodule(createRepository(FILES), "sub");
  for (const name of [".gitmodules", ...Object.keys(FILES).map((each) => `sub/${each}`)]) repo.touch(name, 1);
  repo.at("sub").git("update-index", "--refresh");
  repo.commitAll();
  addUpstream(repo);
  repo.commitAll("ahead");
  repo.remove("old");
  repo.write("d/new", `${"line\n".repeat(9)}more\n`);
  repo.edit("b", "staged\n");
  repo.git("add", "-A");
  repo.remove("gone");
  for (const name of ["a", "d/c", "\xe9 x", "sub/a"]) repo.edit(name, "edited\n");
  repo.writeAll({ u: "", "d/u": "", "new/u": "", "x.o": "", "sub/u": "" });
  return repo;
}

/** Returns "served", after comparing with git, or why the call was handed over. Options are those of `Sandbox.run`. */
export function outcomeOf(server, repo, line, { env, ...options } = {}) {
  const surroundings = repo.surroundings({ ...options, env: { XDG_RUNTIME_DIR: server.repo.home, ...env } });
  const reason = compareWithGits(
    typeof line === "string" ? line.split(" ") : line,
    surroundings,
    () => indexFilesOf(dirname(repo.root), surroundings),
    (ours, theirs, label) => expect.soft(ours, label).toEqual(theirs),
  );
  return reason ?? "served";
}
