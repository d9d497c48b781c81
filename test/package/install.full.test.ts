import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { NPM_ENV } from "../../scripts/package/tarball.mjs";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { IS_LONG } from "../support/tools.js";
import { expectServed } from "./served.js";

function npm(repo, args, { cwd, env } = {}) {
  const result = repo.run(["npm", ...args], { cwd, env: { ...NPM_ENV, ...env } });
  expect(result.status, result.stderr).toBe(0);
  return result;
}

function consumer() {
  const repo = createRepository({ "package.json": "{}", file: "1" });
  repo.edit("file", "2");
  return repo;
}

/** A copy, because packing runs the build, and other tests are using this one. */
function packCopy(repo, env) {
  const copy = join(repo.home, "tsgit");
  fs.cpSync(PROJECT, copy, {
    recursive: true,
    filter: (path) => !/\/(?:\.git|node_modules|dist|prebuilds)$/.test(path),
  });
  fs.symlinkSync(join(PROJECT, "node_modules"), join(copy, "node_modules"));
  const { stdout } = npm(repo, ["pack", "--silent"], { cwd: "../home/tsgit", env });
  return join(copy, stdout.trim());
}

function expectWorking(repo, bin, scan) {
  expect(repo.run([bin, "--version"]).stdout).toContain(`(${scan} scan)`);
  expect(repo.run([bin, "diff-files", "--name-only", "--verify", "file"])).toEqual({
    stdout: "file\n",
    stderr: "",
    status: 0,
  });
}

describe("the tarball", () => {
  it("installs without scripts, and offers the command, both kinds of module and their types", () => {
    const repo = consumer();
    npm(repo, ["install", "--ignore-scripts", "--offline", packCopy(repo)]);
    expectWorking(repo, "node_modules/.bin/tsgit", "native");
    const use =
      'openRepository().then((r) => r.diffFiles({ pathspecs: ["file"] })).then(([{ path }]) => { if (path !== "file") throw new TsgitError("USAGE", path); });';
    repo.writeAll({
      "a.mts": `import { openRepository, TsgitError } from "tsgit";\n${use}`,
      "b.cts": `import { openRepository, TsgitError } from "tsgit";\n${use}`,
    });
    expect(
      repo.run([join(PROJECT, "node_modules/.bin/tsc"), "--strict", "--module", "node16", "a.mts", "b.cts"]),
    ).toMatchObject({ stdout: "", status: 0 });
    for (const program of ["a.mjs", "b.cjs"])
      expect(repo.run([process.execPath, program])).toEqual({ stdout: "", stderr: "", status: 0 });
  });

  it("works when made without a C compiler, and can be given the addon later", () => {
    const repo = consumer();
    npm(repo, ["install", "--offline", packCopy(repo, { CC: "no-such-compiler", TSGIT_STRICT_BUILD: "" })]);
    expectWorking(repo, "node_modules/.bin/tsgit", "typescript");
    npm(repo, ["explore", "tsgit", "--", "npm", "run", "build:local"]);
    expectWorking(repo, "node_modules/.bin/tsgit", "native");
    expectServed(repo, "node_modules/.bin/tsgit");
  });
});

// These install the last commit, and fetch the build tools.
describe.runIf(IS_LONG)("a git URL installs", () => {
  const URL = `git+file://${PROJECT}`;

  it.each([
    ["into a project", [], "node_modules/.bin/tsgit"],
    ["globally", ["--global", "--prefix=global"], "global/bin/tsgit"],
  ])("%s", (_, options, bin) => {
    const repo = consumer();
    npm(repo, ["install", ...options, URL]);
    expectWorking(repo, bin, "native");
    expectServed(repo, bin);
  });

  it("by the cure that the command names, after an install without scripts", () => {
    const [repo, bin] = [consumer(), "node_modules/.bin/tsgit"];
    npm(repo, ["install", "--ignore-scripts", URL]);
    expect(repo.run([bin, "status"]).stderr).toContain(
      "uninstall it, then install it with --ignore-scripts=false",
    );
    npm(repo, ["uninstall", "tsgit"]);
    npm(repo, ["install", "--ignore-scripts=false", URL]);
    expectWorking(repo, bin, "native");
  });
});
