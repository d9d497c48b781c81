import { defineConfig } from "vitest/config";

export default defineConfig({
  test: {
    include: ["test/**/*.test.ts"],
    globalSetup: "test/support/build.ts",
    // By default one core is left idle, which on two cores means one file at a time.
    maxWorkers: "100%",
    // Generous: a limit here guards against hangs and says nothing about speed.
    testTimeout: 180_000,
    hookTimeout: 180_000,
  },
});
