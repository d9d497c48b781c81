import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compileAddon } from "../../scripts/build/addon.mjs";
import { Random } from "../../scripts/support/random.js";
import { distantTexts, editedTexts, oddText, repeat } from "../diff/lines/fixtures.js";
import { ADD, variedTree } from "../hashing/fixtures.js";
import { copyOfPackage } from "../support/package.js";
import { createRepository, PAST, PROJECT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";
import { expectEveryEnding, KINDS_OF_WORK } from "./endings.js";

// Node itself is not instrumented.
const settings = ["ASAN_OPTIONS=detect_leaks=0", "TSAN_OPTIONS=ignore_noninstrumented_modules=1"];

describe.skipIf(lacks("gcc")).each([
  ["address,undefined", "libasan.so"],
  ["thread", "libtsan.so"],
])("under -fsanitize=%s, the addon is clean", (sanitizer, runtime) => {
  /** Puts a copy of the package, with an instrumented addon, in the repository's home. */
  function instrument(repo) {
    const tsgit = copyOfPackage(repo);
    fs.copyFileSync(join(PROJECT, "package.json"), join(repo.home, "package.json"));
    const output = join(repo.home, `prebuilds/${process.platform}-${process.arch}/tsgit.node`);
    const flags = ["-g", `-fsanitize=${sanitizer}`, "-fno-sanitize-recover=all"];
    expect(compileAddon({ output, flags })).toBeUndefined();
    return { tsgit, preload: repo.run(["gcc", `-print-file-name=${runtime}`]).stdout.trim() };
  }

  function runnerFor(repo) {
    const { tsgit, preload } = instrument(repo);
    // The thread sanitizer needs a fixed layout of memory.
    return (args, options) =>
      repo.run(["setarch", "-R", "env", `LD_PRELOAD=${preload}`, ...settings, ...tsgit, ...args], options);
  }

  it("in hashing, packing, scanning and listing", () => {
    const { repo, input } = variedTree();
    const run = runnerFor(repo);
    expect(run(["--version"]).stdout).toContain("native");
    expect(run(ADD, { input })).toEqual({ stdout: "", stderr: "", status: 0 });
    repo.touch(".git/index", PAST);
    expect(run(["status", "--porcelain"])).toEqual({
      stdout: repo.git("status", "--porcelain"),
      stderr: "",
      status: 0,
    });
  });

  it("in reading and comparing", () => {
    const random = new Random(1);
    const pairs = [
      ...repeat(300, () => [oddText(random), oddText(random)]),
      ...repeat(100, () => editedTexts(random)),
      ...repeat(6, () => distantTexts(random)),
    ];
    const repo = createRepository({ ...pairs.map(([old]) => old) });
    for (const [rank, [, next]] of pairs.entries()) repo.edit(String(rank), next);
    const run = runnerFor(repo);
    for (const option of ["-U0", "-w", "-b", "--ignore-space-at-eol", "--ignore-cr-at-eol"]) {
      const args = ["diff", "-a", option];
      expect(run(args)).toEqual({ stdout: repo.git(...args), stderr: "", status: 0 });
    }
  });

  it.each(KINDS_OF_WORK)("when the host ends during %s", (work) => {
    const repo = createRepository();
    const { preload } = instrument(repo);
    expectEveryEnding(work, { library: repo.home, preload, settings });
  });
});
