import { readdirSync, readFileSync } from "node:fs";
import { availableParallelism } from "node:os";
import { defineConfig } from "vitest/config";

/** What `npm test` leaves to `npm run test:full`, beside single tests that ask for `IS_FULL`. */
const FULL_ONLY = [
  /\.full\.test\.ts$/,
  /^test\/(?:hosts\/|reliability\/|docs\/recipes|(?:live|server)\/model\.)/,
];

const files = readdirSync("test", { recursive: true, encoding: "utf8" })
  .map((name) => `test/${name}`)
  .filter((name) => name.endsWith(".test.ts") && !name.includes("/node_modules/"))
  .filter((name) => process.env.TSGIT_TEST_QUICK !== "1" || !FULL_ONLY.some((pattern) => pattern.test(name)));

/** A process for each file would take longer than most files' tests. A file that replaces a module needs one. */
const mocks = (name: string): boolean => readFileSync(name, "utf8").includes("vi.mock(");

/** The tests that compare commands with git. The full run repeats them through the server's client. */
const DIFFERENTIAL =
  /^test\/(?:commands|diff|fingerprint|index-state|listing|objects|paths|repository|stat|status|worktree)\/(?!.*\.full\.)/;
const served =
  process.platform === "linux" && process.env.TSGIT_TEST_QUICK !== "1"
    ? files.filter((name) => DIFFERENTIAL.test(name) && !mocks(name))
    : [];

// Generous: a limit here guards against hangs and says nothing about speed.
const limits = { testTimeout: 180_000, hookTimeout: 180_000 };

export default defineConfig({
  test: {
    globalSetup: "test/support/build.ts",
    // By default one core is left idle. The quick tests often wait, and none races the clock, so they get one more.
    maxWorkers: availableParallelism() + (process.env.TSGIT_TEST_QUICK === "1" ? 1 : 0),
    projects: [
      { test: { name: "shared", include: files.filter((name) => !mocks(name)), isolate: false, ...limits } },
      { test: { name: "isolated", include: files.filter(mocks), ...limits } },
      {
        test: {
          name: "served",
          include: served,
          isolate: false,
          // The random ones have had their rounds.
          env: { TSGIT_TEST_SERVER: "1", TSGIT_TEST_QUICK: process.env.TSGIT_TEST_LONG === "1" ? "" : "1" },
          ...limits,
        },
      },
    ],
  },
});
