import * as fs from "node:fs";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { PROJECT } from "../support/sandbox.js";
import { expectExercised, hostProject, LACKS_TOOLS, repositoryToExercise, TOOLS } from "./fixtures.js";

const project = hostProject();

beforeAll(() => {
  const tests = {
    "jest.test.cjs":
      'test("tsgit", () => require("./under-runner.cjs")(jest, () => require("tsgit")), 120000);',
    "vitest.test.mjs":
      'import run from "./under-runner.cjs"; test("tsgit", () => run(vi, () => import("tsgit")), 120000);',
    "node.test.cjs": `const { mock, test } = require("node:test");
      const timers = {
        useFakeTimers: (options) => mock.timers.enable(options),
        useRealTimers: () => mock.timers.reset(),
      };
      test(() => require("./under-runner.cjs")(timers, () => require("tsgit")));`,
  };
  for (const [name, source] of Object.entries(tests)) fs.writeFileSync(join(project, name), source);
});

function expectWorksUnder(args, fakeTimers) {
  const repo = repositoryToExercise();
  const env = { FAKE_TIMERS: fakeTimers, REPOSITORY: repo.root, OUTCOME: join(repo.home, "outcome") };
  const { status, stdout, stderr } = repo.run([process.execPath, ...args], { env });
  expect(status, stdout + stderr).toBe(0);
  expectExercised(repo, JSON.parse(repo.read("../home/outcome")), { scan: "native" });
}

describe("the library stages, checks and aborts", () => {
  const jest = [join(TOOLS, "jest/bin/jest.js"), "--no-cache", "--no-watchman"];
  const vitest = [join(PROJECT, "node_modules/vitest/vitest.mjs"), "run", "--globals", "--root", project];

  it.skipIf(LACKS_TOOLS).each(["never", "before", "after"])("under jest (timers faked: %s)", (when) => {
    const config = { rootDir: project, testRegex: "jest.test.cjs", transform: {} };
    expectWorksUnder([...jest, "--config", JSON.stringify(config)], when);
  });

  it.each([
    ["vmThreads", "before"],
    ["forks", "before"],
    ["threads", "after"],
  ])("under vitest's %s (timers faked: %s)", (pool, when) =>
    expectWorksUnder([...vitest, "--pool", pool, "vitest.test"], when),
  );

  it("under node:test, which fakes node:timers too", () =>
    expectWorksUnder([join(project, "node.test.cjs")], "before"));
});
