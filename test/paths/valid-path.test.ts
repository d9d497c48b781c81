import { describe, expect, it } from "vitest";
import { MODE_DIRECTORY, MODE_FILE, MODE_SYMLINK } from "../../src/base/modes.js";
import { isValidIndexPath } from "../../src/paths/valid-path.js";
import { createRepository, utf8 } from "../support/sandbox.js";

const NAMES = [
  ...["a", ".", "..", "...", "", ".git", ".GiT", ".gitx", "x.git", ".git.", ".git . ", ".git:s", ".git x"],
  ...["git~1", "GIT~1 .", "git~2", "a\\.git", "\\.git", "a\\\\.git", ".git\\a", "a\\git~1\\b"],
  ...[
    ".gitmodules",
    ".GITMODULES ",
    ".gitmodules:s",
    "a\\.gitmodules",
    ".gitmodules\\a",
    "gitmod~4",
    "gitmod~5",
  ],
  ...["gi7eba~1", "gi7eb~12", "~1234567", "gi7eb~1", "gi7eba~0", "gi7eba~12", "GI7~1000 ."],
  ...[".g\u200cit", "\ufeff.git", ".git\u206f", ".git\u2010", ".git\u200dmodules", ".git\u00e9"].map(utf8),
  ...[".git\xff", ".git\xe2\x80", ".git\xef\xbf\xbf", "\xff.git"],
];
const PATHS = NAMES.flatMap((name, n) => [`${name}/${n}`, `last${n}/${name}`]);

describe("isValidIndexPath", () => {
  const settings = [MODE_FILE, MODE_SYMLINK].flatMap((mode) =>
    [false, true].flatMap((protectNtfs) =>
      [false, true].map((protectHfs) => ({ mode, protectNtfs, protectHfs })),
    ),
  );

  it.each(settings)("accepts what git accepts with %j", ({ mode, ...protection }) => {
    const repo = createRepository();
    repo.git("config", "core.protectNTFS", String(protection.protectNtfs));
    repo.git("config", "core.protectHFS", String(protection.protectHfs));
    const input = PATHS.map((path) => `${mode.toString(8)} ${"1".repeat(40)}\t${path}\0`).join("");
    repo.tryGit(["update-index", "-z", "--index-info"], { input });
    const accepted = PATHS.filter((path) => isValidIndexPath(path, mode, protection));
    expect(accepted.sort()).toEqual(repo.git("ls-files", "-z").split("\0").slice(0, -1));
  });

  it.each([
    ["", MODE_FILE, false],
    ["a\0b", MODE_FILE, false],
    ["a/", MODE_DIRECTORY, true],
    ["a//", MODE_DIRECTORY, false],
  ])("judges %j with mode %d", (path, mode, expected) => {
    expect(isValidIndexPath(path, mode, { protectNtfs: true, protectHfs: false })).toBe(expected);
  });
});
