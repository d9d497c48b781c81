// Wine turns a network share into a drive letter, so these rules are also checked by themselves.

import { expect, it, vi } from "vitest";
import { allowsPath } from "../../../src/base/platform/windows-paths.js";
import { absolutePath, parentDirectory } from "../../../src/paths/absolute.js";
import { locateUserPath } from "../../../src/paths/user-path.js";

vi.mock("../../../src/base/platform/current.js", async () => ({
  platform: (await import("../../../src/base/platform/windows.js")).WINDOWS,
}));

it.each([
  ["C:/work", "a\\b", "C:/work/a/b"],
  ["C:/", "a", "C:/a"],
  ["C:/work", "D:\\a", "D:/a"],
  ["C:/work", "\\a", "C:/a"],
  ["C:/work", "c:a", "C:/work/a"],
  ["C:/work", "D:a", "D:/a"],
  ["C:/work", "\\\\host\\share\\a", "//host/share/a"],
  ["C:/work", "\\\\?\\D:\\a", "D:/a"],
  ["C:/work", "\\\\?\\UNC\\host\\share\\a", "//host/share/a"],
  ["//host/share/work", "/a", "//host/share/a"],
])("in %s, %s is %s", (base, path, expected) => expect(absolutePath(base, path)).toBe(expected));

it.each([
  ["C:/a/b", ["C:/a", "C:/"]],
  ["//host/share/a/b", ["//host/share/a", "//host/share/"]],
  ["//host/share", []],
])("the search for a repository climbs from %s to the root only", (start, expected) => {
  const above = [];
  for (let at = parentDirectory(start); at !== undefined; at = parentDirectory(at)) above.push(at);
  expect(above).toEqual(expected);
});

it.each([
  ["//host/share/work", "\\\\host\\share\\work\\a\\..\\b", "b"],
  ["//host/share/", "\\\\host\\share\\a", "a"],
  ["//host/share/work", "\\\\host\\share\\..\\work\\a", undefined],
  ["C:/", "C:\\a\\b", "a/b"],
  ["C:/work", "..\\a", "a"],
  ["C:/work", "C:a", "sub/a"],
  ["C:/work", "D:\\work\\a", undefined],
])("in the folder sub of %s, the argument %s is %s", (workTree, argument, expected) =>
  expect(locateUserPath(argument, { workTree, prefix: "sub/" })?.path).toBe(expected),
);

it("refuses reserved names, forbidden characters, and a closing dot or space", () => {
  const refused = [
    "aux",
    "a/NUL.txt",
    "com1/a",
    "lpt9 .c",
    "CONIN$",
    "a.",
    "a /b",
    "a:b",
    "a?",
    "a\tb",
    "a\\b",
  ];
  const allowed = ["auxiliary", "a/null", "com10", "x.con", ".a", " a", "a b/c.d", "caf\xc3\xa9"];
  expect([...refused, ...allowed].filter(allowsPath)).toEqual(allowed);
});
