import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { checkTarball } from "../../scripts/package/checks.mjs";
import { copyPackage, MANIFEST, pack } from "../../scripts/package/tarball.mjs";
import { createRepository, PROJECT, scratchFolder } from "../support/sandbox.js";

const SYSTEM = `prebuilds/${process.platform}-${process.arch}`;

/** A built checkout, which a test may damage. */
function checkout() {
  const repo = createRepository();
  copyPackage(repo.root);
  fs.cpSync(join(PROJECT, "scripts"), join(repo.root, "scripts"), { recursive: true });
  return repo;
}

describe("no release is packed, and no older one is left,", () => {
  it.each([
    ["without a man page", (repo) => repo.remove("dist/man"), "the build lacks dist/man/tsgit.1"],
    [
      "without a bundle",
      (repo) => repo.remove("dist/bundle/cli-status.cjs"),
      "lacks dist/bundle/cli-status.cjs",
    ],
    [
      "from a build of other sources",
      (repo) => repo.write("native/new.h", "/* new */"),
      "older than native/",
    ],
  ])("%s", (_, damage, words) => {
    const repo = checkout();
    const tarball = `tsgit-${MANIFEST.version}.tgz`;
    repo.write(tarball, "older");
    damage(repo);
    expect(repo.run([process.execPath, "scripts/package.mjs"])).toEqual({
      stdout: "",
      stderr: expect.stringContaining(words),
      status: 1,
    });
    expect(repo.exists(tarball)).toBe(false);
  });
});

it("a tarball must have each addon, and each client as a program", () => {
  const folder = scratchFolder();
  copyPackage(folder);
  fs.chmodSync(join(folder, SYSTEM, "client/tsgit"), 0o644);
  const tarball = pack(folder);
  const check = (addons, clients) => () => checkTarball(tarball, { addons, clients });
  expect(check([`${SYSTEM}/tsgit.node`], [])).not.toThrow();
  expect(check([`${SYSTEM}/other.node`], [])).toThrow(`lacks ${SYSTEM}/other.node`);
  expect(check([], [`${SYSTEM}/client/tsgit`])).toThrow(`as a program, lacks ${SYSTEM}/client/tsgit`);
});

it("a build that cannot compile removes an addon made from other sources", () => {
  const repo = checkout();
  repo.write("native/new.h", "/* new */");
  const { stderr, status } = repo.run([process.execPath, "scripts/build/local.mjs"], {
    env: { CC: "false" },
  });
  expect([stderr, status]).toEqual([
    "tsgit: the C compiler failed; the slower TypeScript scan will be used\n",
    0,
  ]);
  expect(repo.exists(`${SYSTEM}/tsgit.node`)).toBe(false);
});
