import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { relativeToPrefix, resolveUserPath } from "../../src/paths/user-path.js";
import { scratchFolder } from "../support/sandbox.js";

describe("resolveUserPath", () => {
  const location = { prefix: "a/b/", workTree: "/no/such/top" };

  it.each([
    ["c", "a/b/c"],
    ["..c", "a/b/..c"],
    [".", "a/b/"],
    ["./c//d/", "a/b/c/d/"],
    ["c/..", "a/b/"],
    ["../../x", "x"],
    ["../..", ""],
    ["/no/such/top", ""],
    ["/no//such/else/../top/x", "x"],
  ])("turns %j into %j", (argument, expected) => {
    expect(resolveUserPath(argument, location)).toBe(expected);
  });

  it.each(["../../..", "../../../top/x", "/no/such/topmost", "/", "/.."])("refuses %j", (argument) => {
    expect(() => resolveUserPath(argument, location)).toThrow(
      `'${argument}' is outside repository at '/no/such/top'`,
    );
  });

  it("follows a symbolic link to the work tree, but none inside it", () => {
    const folder = scratchFolder();
    fs.mkdirSync(`${folder}/top/real`, { recursive: true });
    fs.symlinkSync("top", `${folder}/link`);
    fs.symlinkSync("real", `${folder}/top/inner`);
    expect(resolveUserPath(`${folder}/link/inner/x`, { prefix: "", workTree: `${folder}/top` })).toBe(
      "inner/x",
    );
  });
});

describe("relativeToPrefix", () => {
  it.each([
    ["a/b", "", "a/b"],
    ["a/b", "a/", "b"],
    ["ab/c", "a/", "../ab/c"],
    ["x", "a/b/", "../../x"],
    ["a/", "a/", "./"],
    ["a", "a/", "./"],
    ["a/", "a/b/", "../"],
  ])("writes %j from %j as %j", (path, prefix, expected) => {
    expect(relativeToPrefix(path, prefix)).toBe(expected);
  });
});
