import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import * as source from "../../src/index.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { LACKS_SYSTEMS, SYSTEMS } from "./systems.js";

const SYSTEM = `${process.platform}-${process.arch}`;
const PACKAGE = "node_modules/tsgit";
const BIN = `${PACKAGE}/bin/tsgit.cjs`;
const ADDON = `${PACKAGE}/prebuilds/${SYSTEM}/tsgit.node`;

/** A project with the parts of the package that need no build, and the `built` ones. */
function installed(...built) {
  const repo = createRepository({
    "imports.mjs": 'import * as tsgit from "tsgit"; console.log(Object.keys(tsgit).join());',
    "requires.cjs": 'console.log(Object.keys(require("tsgit")).sort().join());',
  });
  for (const part of ["package.json", "bin", "entry", "native", "scripts/build", ...built])
    fs.cpSync(join(PROJECT, part), join(repo.root, PACKAGE, part), { recursive: true });
  return repo;
}

function expectRefusal(repo, node, words) {
  for (const args of [["ls-files"], ["--version"], []])
    expect(repo.run([node, BIN, ...args])).toEqual({
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^fatal: ${words}.*\n$`)),
      status: 128,
    });
  for (const program of ["imports.mjs", "requires.cjs"])
    expect(repo.run([node, program])).toEqual({
      stdout: "",
      stderr: expect.stringMatching(new RegExp(`^Error: ${words}`, "m")),
      status: 1,
    });
}

it("the entry points pass on all that the library exports", () => {
  const repo = installed("dist/bundle");
  for (const program of ["imports.mjs", "requires.cjs"])
    expect(repo.run([process.execPath, program]).stdout).toBe(`${Object.keys(source).sort()}\n`);
});

it.skipIf(LACKS_SYSTEMS).each([12, 18])("Node %i is told that it is too old", (major) => {
  const node = join(SYSTEMS, `node-${major}/bin/node`);
  expectRefusal(installed("dist/bundle"), node, `tsgit needs Node 20 or later, but .* is Node ${major}\\.`);
});

it("a package that was never built says how to install it", () => {
  const repo = installed();
  const words = "tsgit has not been built: .*--ignore-scripts=false";
  expectRefusal(repo, process.execPath, words);
});

describe("--version says why the addon is not in use:", () => {
  function reasonOf(repo) {
    const { stdout, stderr, status } = repo.run([process.execPath, BIN, "--version"]);
    const [first, reason, ...rest] = stdout.split("\n");
    expect([rest, stderr, status]).toEqual([[""], "", 0]);
    expect(first).toMatch(/^tsgit version [\d.]+ \(typescript scan\)$/);
    expect(reason.endsWith(`run 'npm run build:local' in ${repo.root}/${PACKAGE}`), reason).toBe(true);
    return reason;
  }

  it("there is none", () => {
    expect(reasonOf(installed("dist/bundle"))).toContain(`there is none for ${SYSTEM}.`);
  });

  it("it does not load", () => {
    const repo = installed("dist/bundle");
    repo.write(ADDON, "damaged");
    repo.write(ADDON.replace(".node", "-musl.node"), "for another C library");
    expect(reasonOf(repo)).toContain("it does not load (tsgit.node: ");
  });
});
