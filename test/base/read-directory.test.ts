import * as fs from "node:fs";
import { expect, it, vi } from "vitest";
import { readDirectory } from "../../src/base/read-directory.js";
import { createRepository } from "../support/sandbox.js";

vi.mock("../../src/base/runtime.js", () => ({ IS_BUN: true, IS_DENO: false }));
vi.mock("node:fs", async (original) => {
  const real = await original();
  const untyped = (name) => ({
    name,
    isFile: () => false,
    isDirectory: () => false,
    isSymbolicLink: () => false,
  });
  return { ...real, readdirSync: (path) => [...real.readdirSync(path, "latin1"), "just gone"].map(untyped) };
});

it("on Bun, the types that a file system does not give are looked up", () => {
  const repo = createRepository();
  repo.writeAll({ "in/\xff": "", "in/folder/file": "" });
  fs.symlinkSync("folder", repo.path("in/link"));
  const kinds = readDirectory(`${repo.root}/in`).map((entry) => [
    entry.name,
    entry.isFile(),
    entry.isDirectory(),
    entry.isSymbolicLink(),
  ]);
  expect(kinds.sort()).toEqual([
    ["folder", false, true, false],
    ["link", false, false, true],
    ["\xff", true, false, false],
  ]);
});
