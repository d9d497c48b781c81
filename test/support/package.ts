import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { afterAll, beforeAll } from "vitest";
import { PROJECT } from "./sandbox.js";

/** npm needs this machine's own settings to reach its registry, but not those of the npm that runs the tests. */
export const NPM_ENV = Object.fromEntries(
  Object.entries(process.env).filter(([name]) => !/^npm_/.test(name)),
);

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
  const manifest = JSON.parse(fs.readFileSync(join(PROJECT, "package.json"), "utf8"));
  for (const part of manifest.files.filter((name) => !name.startsWith("!")))
    fs.cpSync(join(PROJECT, part), join(copy, part), { recursive: true });
  delete manifest.scripts.prepare;
  fs.writeFileSync(join(copy, "package.json"), JSON.stringify(manifest));
  const name = execFileSync("npm", ["pack", "--silent"], { cwd: copy, env: NPM_ENV, encoding: "utf8" });
  return join(copy, name.trim());
}

/** A project that has installed the tarball, for all the tests of a file. */
export function consumerProject() {
  const folder = sharedFolder();
  const project = join(folder, "consumer");
  beforeAll(() => {
    fs.mkdirSync(project);
    fs.writeFileSync(join(project, "package.json"), "{}");
    const args = ["install", "--ignore-scripts", "--offline", "--silent", packBuild(folder)];
    execFileSync("npm", args, { cwd: project, env: NPM_ENV });
  });
  return project;
}

/** Copies the built command into the repository's home, where a test may damage it. Returns how to run it. */
export function copyOfPackage(repo) {
  for (const folder of ["bin", "dist/bundle", "prebuilds"])
    fs.cpSync(join(PROJECT, folder), join(repo.home, folder), { recursive: true });
  return [process.execPath, join(repo.home, "bin/tsgit.cjs")];
}
