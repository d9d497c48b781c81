import * as fs from "node:fs";
import { join } from "node:path";
import { beforeAll, expect } from "vitest";
import { consumerProject } from "../support/package.js";
import { createRepository, PROJECT } from "../support/sandbox.js";

export const TOOLS = join(PROJECT, "test/hosts/tools/node_modules");
export const PROGRAMS = join(PROJECT, "test/hosts/programs");

/** For `skipIf`. `.ci/run` installs them. */
export const LACKS_TOOLS = process.env.TSGIT_TEST_ALL !== "1" && !fs.existsSync(TOOLS);

/** Has the package installed, and the programs that use it. */
export function hostProject() {
  const project = consumerProject();
  beforeAll(() => fs.cpSync(PROGRAMS, project, { recursive: true }));
  return project;
}

/** Work for `exercise.cjs` that needs a filter, a code page, a stream, and enough hashing for a worker. */
export function repositoryToExercise() {
  const attributes = "*.upper filter=upper\n*.sjis working-tree-encoding=SHIFT-JIS\n";
  const repo = createRepository({ ".gitattributes": attributes, same: "1", edited: "1", gone: "1" });
  repo.git("config", "filter.upper.clean", "tr a-z A-Z");
  repo.git("config", "core.indexLockTimeout", "30");
  repo.edit("edited", "2");
  repo.remove("gone");
  repo.writeAll({ "new.upper": "quiet\n", "new.sjis": "\x93\xfa\x96\x7b\n" });
  for (let number = 0; number < 4; number++) repo.write(`large/${number}`, Buffer.alloc(10 << 20, number));
  return repo;
}

export function expectExercised(repo, outcome, expected) {
  expect(outcome).toEqual({
    changed: ["edited", "gone"],
    seesRemoval: true,
    changedAfterwards: [],
    failures: ["INDEX_LOCKED", "ABORTED"],
    lockAge: "second",
    ...expected,
  });
  const tree = repo.git("write-tree");
  repo.remove(".git/index");
  repo.git("add", "-A");
  expect(tree).toBe(repo.git("write-tree"));
}
