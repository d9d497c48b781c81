import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { copyPackage, NPM_ENV, pack } from "../../scripts/package/tarball.mjs";
import { PROJECT } from "./sandbox.js";

/** A folder for all the tests of a file. */
export function sharedFolder() {
  const folder = join(fs.realpathSync(tmpdir()), `tsgit-test-${crypto.randomUUID()}`);
  beforeAll(() => fs.mkdirSync(folder));
  afterAll(() => fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** Packs the current build, in a copy that cannot build again: other tests are using this one. */
export function packBuild(folder) {
  const copy = join(folder, "packed");
  copyPackage(copy);
  return pack(copy).path;
}

/** A project that has installed a tarball, for all the tests of a file. `tarballIn` gets a scratch folder. */
export function consumerProject(tarballIn = packBuild, timeLimit = undefined) {
  const folder = sharedFolder();
  const project = join(folder, "consumer");
  beforeAll(() => {
    fs.mkdirSync(project);
    fs.writeFileSync(join(project, "package.json"), "{}");
    const args = ["install", "--ignore-scripts", "--offline", "--silent", tarballIn(folder)];
    execFileSync("npm", args, { cwd: project, env: NPM_ENV });
  }, timeLimit);
  return project;
}

/** Copies the built command into the repository's home, where a test may damage it. Returns how to run it. */
export function copyOfPackage(repo) {
  for (const folder of ["bin", "dist/bundle", "entry", "prebuilds"])
    fs.cpSync(join(PROJECT, folder), join(repo.home, folder), { recursive: true });
  return [process.execPath, join(repo.home, "bin/tsgit.cjs")];
}
