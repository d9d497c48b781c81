import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { createRepository, PAST, PROJECT, TSGIT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

/** With enough files for the addon to hash, pack, scan and list on threads of its own. */
function expectThreadsToWork(repo, wrapper) {
  const names = Array.from({ length: 2100 }, (_, n) => `d${n % 5}/${n}`);
  for (const name of names) repo.write(name, name);
  const run = (args, input) =>
    repo.run([...wrapper, "timeout", "-sKILL", "60", ...TSGIT, ...args], { input });
  const success = { stderr: "", status: 0 };
  expect(run(["--version"]).stdout).toContain("native");
  expect(run(["update-index", "--add", "--stdin"], names.join("\n"))).toMatchObject(success);
  repo.git("commit", "-qm", "all");
  repo.writeAll({ "d2/7": "edit", "d3/new": "" });
  repo.touch(".git/index", PAST);
  expect(run(["status", "--porcelain"])).toEqual({ ...success, stdout: " M d2/7\n?? d3/new\n" });
}

describe.runIf(process.platform === "linux")("the addon's threads work", () => {
  it.skipIf(lacks("cc"))("under a seccomp filter that kills on close_range and unshare", () => {
    const repo = createRepository();
    const filter = join(repo.home, "strict-seccomp");
    expect(repo.run(["cc", "-o", filter, join(PROJECT, "test/native/strict-seccomp.c")]).status).toBe(0);
    expectThreadsToWork(repo, [filter]);
  });

  // Over TCP, every `stat` needs a descriptor that the process opened earlier.
  for (const fakeroot of ["fakeroot", "fakeroot-tcp"])
    it.skipIf(lacks(fakeroot))(`under ${fakeroot}`, () =>
      expectThreadsToWork(createRepository(), [fakeroot]),
    );
});
