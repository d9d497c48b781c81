import * as fs from "node:fs";
import { expectSameUpdate, snapshotFile } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";

/** Each command line, split at spaces, starts from the index as it is now. Messages are compared too. */
export function expectSameUpdates(repo, commandLines, options = {}) {
  const restore = snapshotFile(`${repo.root}/.git/index`);
  for (const words of commandLines) {
    expectSameUpdate(repo, ["update-index", ...words.split(" ").filter(Boolean)], {
      stderr: true,
      ...options,
    });
    restore();
  }
}

/** Files in every state that `update-index` tells apart. */
export function workedOnRepository(initOptions) {
  const names = [
    "clean",
    "touched",
    "edited",
    "grown",
    "deleted",
    "script",
    "to-link",
    "to-dir",
    "was-dir/a",
    "was-dir/b",
    "dir/edited",
    "dir/clean",
    "assumed",
    "skipped",
  ];
  const repo = createRepository(Object.fromEntries(names.map((name) => [name, `${name}\n`])), initOptions);
  repo.git("update-index", "--assume-unchanged", "assumed");
  repo.git("update-index", "--skip-worktree", "skipped");
  repo.write("intended", "soon\n");
  repo.git("add", "-N", "intended");
  repo.edit("touched", "touched\n");
  for (const name of ["edited", "dir/edited", "assumed", "skipped"])
    repo.edit(name, `${name.toUpperCase()}\n`);
  repo.edit("grown", "grown a lot\n");
  for (const name of ["deleted", "to-link", "to-dir", "was-dir"]) repo.remove(name);
  repo.writeAll({
    new: "new\n",
    empty: "",
    "dir/new": "new\n",
    "to-dir/inner": "inner\n",
    "was-dir": "file\n",
    "\xff name": "bytes\n",
  });
  repo.symlink("to-link", "clean");
  repo.symlink("linked", "dir");
  fs.chmodSync(repo.path("script"), 0o755);
  return repo;
}
