import { expect, it } from "vitest";
import { createRepository, TSGIT } from "../support/sandbox.js";

/** Each of these costs milliseconds, which is much of a short run. */
it.each([
  [["diff-files"], []],
  [["ls-files", "-mo", "--exclude-standard"], []],
  [["update-index", "--refresh"], []],
  [["update-index", "--add", "b"], ["node:buffer"]],
  [["update-index", "a"], []],
  [["diff-index", "HEAD"], []],
  [["diff", "--quiet"], []],
])("%s loads no module that it does not need", (args, needed) => {
  const repo = createRepository({ a: "1\n" });
  repo.write("b", "2\n");
  repo.touch(".git/index", Date.now() / 1000 + 10);
  repo.write(
    "../log-loads.cjs",
    `const [Module, fs] = [require("node:module"), require("node:fs")];
     const { require: load } = Module.prototype;
     Module.prototype.require = function (name) { fs.writeSync(2, name + "\\n"); return load.call(this, name); };`,
  );
  const { stderr, status } = repo.run([TSGIT[0], "-r", "../log-loads.cjs", TSGIT[1], ...args]);
  // Whether a loop pauses depends on the clock.
  const loaded = new Set(stderr.split("\n").filter((name) => name && name !== "node:timers/promises"));
  expect([status, loaded]).toEqual([0, new Set(["node:fs", "node:vm", ...needed])]);
});

it("each command is found behind options whose values name another", () => {
  const repo = createRepository({ "status/a": "1\n" });
  for (const leading of [
    ["-C", "status"],
    ["-c", "status.short"],
    ["--work-tree", "status"],
  ]) {
    const args = [...leading, "ls-files"];
    expect(repo.tsgit(args).stdout).toBe(repo.git(...args));
  }
});
