import * as fs from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { createRepository, PROJECT } from "../support/sandbox.js";

const NAMES = Array.from({ length: 1100 }, (_, n) => `d${n % 3}/${n}`);

function addAll(repo) {
  for (const name of [...NAMES, "d0/slow", "d1/slow", "d2/slow"]) repo.write(name, "");
  repo.git("add", ".");
}

/** For each kind of the addon's work: how to make a repository in which it takes minutes, and the call to slow down. */
const ENDLESS = {
  hashing: {
    prepare(repo) {
      repo.writeAll({ huge: "", small: "" });
      fs.truncateSync(repo.path("huge"), 2 ** 40);
    },
  },
  packing: {
    slowCall: "pwrite64",
    prepare(repo) {
      repo.git("config", "core.compression", "0");
      repo.write("../paths", NAMES.join("\n"));
      for (const name of NAMES) {
        repo.write(name, name);
        fs.truncateSync(repo.path(name), 1 << 19);
      }
    },
  },
  lstat: { slowCall: "fstatat64", prepare: addAll },
  listing: { slowCall: "readdir64", prepare: addAll },
};

export const KINDS_OF_WORK = Object.keys(ENDLESS);

const OUTCOMES = {
  exit: { stdout: "", stderr: "", status: 7 },
  exception: { stdout: "", stderr: expect.stringContaining("rror: uncaught"), status: 1 },
  abort: { stdout: "ABORTED\n", stderr: "", status: 0 },
  terminate: { stdout: "terminated\n", stderr: "", status: 0 },
  "exit beside a worker": { stdout: "", stderr: "", status: 7 },
};

/** Ends the work in every way. `settings` are variables for the host alone, and `preload` a library for it. */
export function expectEveryEnding(
  work,
  { library = PROJECT, settings = [], preload = "", runtime = [process.execPath] } = {},
) {
  const { prepare, slowCall = "" } = ENDLESS[work];
  const repo = createRepository();
  prepare(repo);
  const slowDisk = join(repo.home, "slow-disk.so");
  const source = join(PROJECT, "test/native/slow-disk.c");
  expect(repo.run(["cc", "-shared", "-fPIC", "-o", slowDisk, source]).status).toBe(0);
  for (const [ending, outcome] of Object.entries(OUTCOMES)) {
    const result = repo.run([
      ...[
        "timeout",
        "-sKILL",
        "30",
        "setarch",
        "-R",
        "env",
        `LD_PRELOAD=${preload} ${slowDisk}`,
        ...settings,
      ],
      ...[`SLOW_CALL=${slowCall}`, `SLOW_CALL_MADE=${join(repo.home, ending)}`],
      ...[...runtime, join(PROJECT, "test/native/end-midway.cjs"), library, work, ending],
    ]);
    expect.soft(result, ending).toEqual(outcome);
    // A worker that is stopped from outside cannot release its lock.
    if (ending === "terminate" || ending === "exit beside a worker")
      fs.rmSync(repo.path(".git/index.lock"), { force: true });
    expect.soft(repo.exists(".git/index.lock"), ending).toBe(false);
  }
}
