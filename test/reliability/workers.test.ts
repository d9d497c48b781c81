import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { copyOfPackage } from "../support/package.js";
import { start, until } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";

const leftovers = (repo) => repo.run(["find", ".git", "-name", "*.lock", "-o", "-name", "tmp_*"]).stdout;

/** It believes that there are four cores. */
function onFourCores(repo) {
  const [node, program] = copyOfPackage(repo);
  repo.write("../home/cores.cjs", 'require("os").availableParallelism = () => 4;');
  return [node, "-r", join(repo.home, "cores.cjs"), program];
}

function withLargeFiles(count) {
  const repo = createRepository();
  const noise = new Random(1).bytes(1 << 16);
  const names = Array.from({ length: count }, (_, n) => `f${n}`);
  for (const name of names) repo.write(name, Buffer.concat([Buffer.from(name), ...Array(200).fill(noise)]));
  return { repo, names };
}

it("a worker that dies beside living ones ends the command, and the lock goes", () => {
  const { repo, names } = withLargeFiles(12);
  const program = onFourCores(repo);
  const dying =
    'if (require("worker_threads").threadId === 1) require("fs").readSync = () => process.exit(1);';
  const worker = "../home/dist/bundle/worker.cjs";
  repo.write(worker, dying + repo.read(worker));
  expect(
    repo.run([...program, "update-index", "--add", ...names], { env: { TSGIT_NATIVE: "0" } }),
  ).toMatchObject({
    status: 128,
    stderr: "fatal: a worker thread stopped unexpectedly\n",
  });
  expect([leftovers(repo), repo.git("ls-files")]).toEqual(["", ""]);
});

it("a signal removes the temporary files of workers too", async () => {
  const { repo, names } = withLargeFiles(12);
  const { child, ended } = start(repo, ["update-index", "--add", ...names], { program: onFourCores(repo) });
  await until(
    () => fs.readdirSync(repo.path(".git/objects")).filter((name) => name.startsWith("tmp_")).length > 1,
  );
  child.kill("SIGTERM");
  expect([(await ended).status, leftovers(repo)]).toEqual(["SIGTERM", ""]);
});

describe("the code cache", () => {
  it.each([
    ["damaged", (bytes) => bytes.fill(0x7f, 2000, 60_000)],
    ["cut off", (bytes) => bytes.subarray(0, bytes.length / 2)],
    ["empty", () => ""],
  ])("may be %s", (_, damage) => {
    const repo = createRepository({ a: "" });
    const program = copyOfPackage(repo);
    const cache = `../home/dist/bundle/cli-ls-files-${process.platform}-${process.arch}-${process.versions.v8}.cache`;
    repo.write(cache, damage(fs.readFileSync(repo.path(cache))));
    expect(repo.run([...program, "ls-files"])).toEqual({ stdout: "a\n", stderr: "", status: 0 });
  });
});
