import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compileAddon } from "../../scripts/build/addon.mjs";
import { expectSameUpdate } from "../support/oracle.js";
import { createRepository, PROJECT, utf8 } from "../support/sandbox.js";
import { IS_LONG, lacks, SEED } from "../support/tools.js";

function expectNoCrash(repo, inputs, args = [], env = {}) {
  const command = [
    process.execPath,
    join(PROJECT, "scripts/run.mjs"),
    "fuzz/index",
    `--inputs=${inputs}`,
    `--seed=${SEED}`,
    ...args,
  ];
  expect(repo.run(command, { env })).toEqual({
    stdout: expect.stringContaining("inputs, no crash"),
    stderr: "",
    status: 0,
  });
}

it("no damaged input crashes a parser", () => {
  expectNoCrash(createRepository(), IS_LONG ? 1_000_000 : 36_000);
});

it.skipIf(lacks("gcc"))("no damaged index makes the addon touch memory that is not its own", () => {
  const repo = createRepository();
  const output = join(repo.home, "sanitized.node");
  expect(
    compileAddon({ output, flags: ["-g", "-fsanitize=address,undefined", "-fno-sanitize-recover=all"] }),
  ).toBeUndefined();
  const env = {
    LD_PRELOAD: repo.run(["gcc", "-print-file-name=libasan.so"]).stdout.trim(),
    ASAN_OPTIONS: "detect_leaks=0",
  };
  expectNoCrash(repo, IS_LONG ? 200_000 : 10_000, ["--only=index", `--addon=${output}`], env);
});

it("an index that is truncated after it was opened does not disturb the scan", () => {
  const repo = createRepository(Object.fromEntries(Array.from({ length: 1500 }, (_, n) => [n, ""])));
  repo.git("config", "core.fsmonitor", "test -e .git/armed && : >.git/index; false");
  repo.tsgitOutput(["update-index", "--refresh"]);
  repo.edit("7", "edited");
  repo.write(".git/armed", "");
  expect(repo.tsgit(["diff-files", "--name-only"])).toEqual({ stdout: "7\n", stderr: "", status: 0 });
  expect(repo.read(".git/index")).toBe("");
});

describe("hostile names", () => {
  it("cannot enter .git in any spelling that git guards against", () => {
    const repo = createRepository({ a: "" });
    const spellings = [
      ".git/x",
      "d/.GiT/x",
      ".git. /x",
      "git~1/x",
      "d\\.git/x",
      ".git::$INDEX_ALLOCATION/x",
      utf8(".g\u200cit/x"),
      "../x",
      "/x",
      "d//x",
      "d/./x",
    ];
    const input = spellings.map((path) => `100644 ${repo.git("rev-parse", ":a").trim()}\t${path}\0`).join("");
    expectSameUpdate(repo, ["-c", "core.protectHFS=true", "update-index", "-z", "--index-info"], {
      input,
      stderr: true,
    });
    expect(repo.git("ls-files")).toBe("a\n");
  });

  it("are not followed through a symlinked directory", () => {
    const repo = createRepository({ "dir/secret": "old\n" });
    repo.remove("dir");
    repo.write("../home/secret", "outside\n");
    repo.symlink("dir", "../home");
    expect(repo.tsgit(["update-index", "dir/secret"]).stderr).toContain("beyond a symbolic link");
    expect(repo.tsgitOutput(["diff-files", "-p", "--verify=all"])).toBe(repo.git("diff-files", "-p"));
    expect(repo.git("diff-files", "--name-status")).toBe("D\tdir/secret\n");
    // Git does read the file here, and says "w/lf".
    expect(repo.tsgitOutput(["ls-files", "--eol"])).toMatch(/^i\/lf +w\/ +attr\/ +\tdir\/secret\n$/);
    expect(JSON.parse(repo.tsgitOutput(["explain", "--json"]))).toMatchObject({
      path: "dir/secret",
      reason: "deleted",
      content: "unread",
    });
  });

  it("stay text when they are passed to a filter", () => {
    const repo = createRepository({ ".gitattributes": "* filter=name\n" });
    repo.git("config", "filter.name.clean", "printf %%s %f");
    const name = "a'; touch ran; '$(touch ran)`touch ran`\n\xff";
    repo.write(name, "content");
    repo.tsgitOutput(["update-index", "--add", name]);
    expect([repo.git("cat-file", "blob", `:${name}`), repo.exists("ran")]).toEqual([name, false]);
  });
});

describe("past a limit, the refusal is quick:", () => {
  it("a line of input without an end", () => {
    const { status, stderr } = createRepository().tsgit(["update-index", "--stdin"], {
      input: "x".repeat(2 << 20),
    });
    expect([status, stderr]).toEqual([128, "fatal: a line of standard input is longer than 1 MiB\n"]);
  });

  it("config files that include each other many times over", () => {
    const repo = createRepository();
    for (let level = 0; level < 9; level++)
      repo.write(`../home/${level}`, `[include]\n${`path = ${level + 1}\n`.repeat(20)}`);
    expect(repo.tsgit(["-c", "include.path=~/0", "ls-files"]).stderr).toContain(
      "includes more than 10000 files",
    );
  });
});
