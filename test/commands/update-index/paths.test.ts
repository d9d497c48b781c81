import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { expectSameUpdate } from "../../support/oracle.js";
import { createRepository, utf8 } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";
import { traced } from "../../support/trace.js";
import { addConflict } from "../ls-files/fixtures.js";
import { expectSameUpdates, workedOnRepository } from "./fixtures.js";

describe("update-index leaves the index that git leaves", () => {
  it.each([
    [
      "tracked files",
      [
        "",
        "clean",
        "touched",
        "edited",
        "script to-link",
        "intended",
        "assumed",
        "skipped",
        "--verbose clean touched edited grown dir/edited",
        "edited edited",
      ],
    ],
    [
      "new files",
      [
        "new",
        "--add new empty dir/new linked",
        "new --add",
        "--add edited --no-add new",
        "--add nothing",
        "--add -- --remove",
        "--ad new",
        "--add --info-only new --no-info-only",
      ],
    ],
    [
      "removals",
      [
        "deleted",
        "--remove deleted clean",
        "--verbose --remove deleted nothing",
        "--force-remove clean nothing",
        "--verbose --force-remove clean",
        "--remove skipped",
        "--ignore-skip-worktree-entries --remove skipped",
        "--remove assumed",
      ],
    ],
    [
      "files and directories",
      [
        "--add dir",
        "--add dir/",
        "to-dir",
        "--remove to-dir",
        "--add to-dir/inner",
        "--add --replace to-dir/inner",
        "--add was-dir",
        "--add --replace was-dir new",
        "--remove was-dir/a",
        "--add --remove was-dir/a was-dir/b was-dir",
      ],
    ],
    [
      "paths that are not plain",
      [
        "--add ./new dir/../empty dir//new",
        "--add .git/config .GIT/x",
        "--add ../outside",
        "--add linked/new",
        "--add .",
        "--add ne*",
      ],
    ],
    [
      "the executable bit",
      [
        "--chmod=+x clean",
        "--chmod +x clean --chmod=-x script",
        "--verbose --add --chmod=+x new",
        "--chmod=+x to-link",
        "--chmod=x clean",
        "--remove --chmod=+x deleted",
      ],
    ],
    [
      "flags",
      [
        "--assume-unchanged edited dir/clean",
        "--no-assume-unchanged assumed",
        "--skip-worktree edited",
        "--no-skip-worktree skipped",
        "--assume-unchanged new",
        "--assume-unchanged --skip-worktree clean",
        "--skip-worktree intended",
      ],
    ],
    [
      "the format version",
      [
        "--index-version 2",
        "--index-version=3 edited",
        "--index-version 4 --add new",
        "--index-version 5",
        "--index-version x",
        "--force-write-index",
      ],
    ],
  ])("for %s", (_, commandLines) => {
    const repo = workedOnRepository();
    // Without objects from earlier runs, `--info-only` shows as a tree that cannot be written.
    expectSameUpdates(repo, commandLines.toReversed());
  });

  it("from a subdirectory, and by absolute path", () => {
    const repo = workedOnRepository();
    expectSameUpdates(
      repo,
      [
        "edited ../edited",
        "--verbose --add new",
        `--add ${repo.root}/new`,
        "--add /etc/passwd",
        "--assume-unchanged clean",
      ],
      { cwd: "dir" },
    );
  });

  it("for an argument that is not UTF-8", () => {
    expectSameUpdate(workedOnRepository(), ["update-index", "--add", "--verbose", "\xff name"]);
  });

  it.each([
    "core.fileMode=false",
    "core.symlinks=false",
    "core.ignoreStat=true",
    "core.checkStat=minimal",
    "core.ignoreCase=true",
    "core.compression=9",
  ])("under %s", (setting) => {
    const repo = workedOnRepository();
    repo.git("update-index", "--add", "linked");
    repo.remove("linked");
    repo.write("linked", "elsewhere");
    repo.write("runnable", "", { mode: 0o755 });
    repo.git("config", ...setting.split("="));
    expectSameUpdates(repo, ["--add script runnable linked touched edited clean", "linked", "--refresh"]);
  });

  it("in a SHA-256 repository", () => {
    const repo = workedOnRepository(["--object-format=sha256"]);
    expectSameUpdates(repo, ["--add new edited linked", "--refresh", "--index-version 4"]);
    repo.git("fsck", "--strict");
  });

  it("for nested repositories", () => {
    const repo = createRepository({ file: "" });
    for (const name of ["sub", "unborn"]) repo.git("init", "-q", "--template=", name);
    repo.at("sub").commitAll();
    expectSameUpdates(repo, ["--add sub", "--add sub/", "sub", "--add unborn"]);
    repo.git("update-index", "--add", "sub");
    repo.at("sub").commitAll("second");
    repo.write("sub/inner", "");
    expectSameUpdates(repo, [
      "sub",
      "--add sub/inner",
      "--refresh",
      "--ignore-submodules --refresh",
      "--remove sub",
    ]);
  });

  it("for conflicts", () => {
    const repo = workedOnRepository();
    for (const name of ["edited", "deleted"]) addConflict(repo, name);
    expectSameUpdates(repo, [
      "edited",
      "deleted",
      "--remove deleted",
      "--force-remove edited",
      "--assume-unchanged edited",
      "--refresh",
      "-q --refresh",
      "--unmerged --refresh",
    ]);
  });

  it("when a .gitattributes that is only in the index comes or goes in the same run", () => {
    const repo = createRepository({ ".gitattributes": "* text\n" });
    const rules = repo.git("rev-parse", ":.gitattributes").trim();
    repo.remove(".gitattributes");
    repo.writeAll({ a: "a\r\n", b: "b\r\n" });
    expectSameUpdates(repo, ["--add a b", "--add --remove .gitattributes a b"]);
    repo.git("update-index", "--remove", ".gitattributes");
    expectSameUpdates(repo, [`--add --cacheinfo 100644,${rules},.gitattributes a b`]);
  });

  it("behind a symbolic link that leads nowhere yet", () => {
    const repo = createRepository({ a: "" });
    repo.symlink("link", "target");
    repo.tsgitOutput(["update-index", "--add", "a"], { env: { GIT_INDEX_FILE: "link" } });
    expect(repo.tryGit(["ls-files"], { env: { GIT_INDEX_FILE: "target" } }).stdout).toBe("a\n");
  });

  it("and refuses a pipe without opening it", () => {
    const repo = createRepository({ a: "" });
    repo.run(["mkfifo", "pipe"]);
    expectSameUpdates(repo, ["--add pipe", "--add a pipe"]);
  });
});

describe("update-index --stdin", () => {
  it.each([
    ["lines", "--add --verbose --stdin", 'new\nedited\n"\\377 name"\ndir/new'],
    ["NUL-terminated names", "--add -z --stdin", "new\0\xff name\0"],
    ["an empty line", "--add --stdin", "new\n\nedited\n"],
    ["bad quoting", "--add --verbose --stdin", 'new\n"open\n'],
    ["a failure midway", "--add --verbose --stdin", "new\nnothing\nedited\n"],
    ["an option after it", "--stdin --add", "new\n"],
    ["the executable bit", "--chmod=+x --stdin", "clean\nedited\n"],
    ["nothing", "--stdin", ""],
  ])("takes %s as git does", (_, words, input) => {
    expectSameUpdates(workedOnRepository(), [words], { input });
  });

  it.each([
    ["CRLF", "new\r\nedited\r\n"],
    ["byte-order mark", "\xef\xbb\xbfnew\n"],
    ["spaces after", "new  \n"],
    ["UTF-16", "\xff\xfen\0e\0w\0\n\0"],
  ])("fails as git does on a list with %s, and names the cause", (cause, input) => {
    expect(
      expectSameUpdate(workedOnRepository(), ["update-index", "--add", "--stdin"], { input }).stderr,
    ).toContain(cause);
  });

  it.runIf(IS_FULL).each(["sha1", "sha256"])(
    "adds thousands of files as one pack that git accepts, under %s",
    (hash) => {
      const repo = createRepository({}, [`--object-format=${hash}`]);
      const names = [
        ...Array.from({ length: 1500 }, (_, n) => `d${(n * 7) % 13}/${n}`),
        "a.b",
        "a/b",
        "a-b",
        utf8("\uff21"),
        utf8("\u{1f600}"),
        "new\nline",
      ];
      for (const [rank, name] of names.entries())
        repo.write(name, `${rank % 1400}\n`.repeat(rank === 5 ? 5_000_000 : 5000));
      expectSameUpdate(repo, ["update-index", "--add", "-z", "--stdin"], { input: names.join("\0") });
      expect(fs.readdirSync(repo.path(".git/objects/pack"))).toHaveLength(2);
      repo.git("fsck", "--strict", "--full");
      expect(traced(repo, ["update-index", "-z", "--stdin"], { input: names.join("\0") })).toMatchObject({
        lstat: names.length,
        hashed: 0,
      });
    },
  );
});
