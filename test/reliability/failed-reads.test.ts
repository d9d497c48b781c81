import { describe, expect, it } from "vitest";
import { expectSameUpdate } from "../support/oracle.js";
import { createRepository, TSGIT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";

/* "Could not read it" is never "it is empty". */

describe("a blob that a partial clone lacks is named", () => {
  function partialClone() {
    const origin = createRepository({
      ".gitignore": "*.log\n",
      ".gitattributes": "*.txt text\n",
      ".gitmodules": "#\n",
      "d/file": "",
      dos: "1\r\n",
    });
    origin.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},d/module`);
    origin.git("commit", "-qm", "module");
    origin.git("config", "uploadpack.allowFilter", "true");
    origin.git("clone", "-q", "--no-checkout", "--filter=blob:none", `file://${origin.root}`, "../clone");
    const clone = origin.at("../clone");
    clone.git("read-tree", "HEAD");
    clone.git("update-index", "--skip-worktree", ".gitignore", ".gitattributes", ".gitmodules");
    clone.writeAll({ "d/new.txt": "1\r\n", "d/module/file": "" });
    return clone;
  }

  it.each([
    [".gitignore", ["ls-files", "-o", "--exclude-standard"]],
    [".gitignore", ["update-index", "--add", "--glob", "d/*"]],
    [".gitattributes", ["update-index", "--add", "d/new.txt"]],
    [".gitattributes", ["ls-files", ":(attr:text)"]],
    [".gitmodules", ["diff-files", "d/module"]],
    ["dos", ["-c", "core.autocrlf=input", "update-index", "dos"]],
    ["dos", ["ls-files", "--eol", "dos"]],
  ])("%s, for %j", (name, args) => {
    const clone = partialClone();
    if (name === "dos") clone.writeAll({ ".gitattributes": "", dos: "2\r\n" });
    const before = clone.read(".git/index");
    expect(clone.tsgit(args)).toMatchObject({
      status: 128,
      stderr: expect.stringContaining(clone.git("rev-parse", `:${name}`).trim()),
    });
    expect(clone.read(".git/index")).toBe(before);
  });

  it("only where the answer depends on it", () => {
    expect(partialClone().tsgit(["ls-files", "-d"])).toMatchObject({ status: 0, stdout: "d/file\ndos\n" });
  });
});

it("an entry made without its blob can still be staged, as in git", () => {
  const repo = createRepository();
  repo.write("dos", "1\r\n");
  repo.git("update-index", "--add", "--info-only", "dos");
  repo.edit("dos", "2\r\n");
  expect(expectSameUpdate(repo, ["-c", "core.autocrlf=input", "update-index", "dos"]).stderr).toContain(
    "unable to read",
  );
});

describe.skipIf(lacks("strace"))("an input/output error is a failure", () => {
  it.each([
    [".gitattributes", "openat", ["update-index", "--add", "d/new"]],
    [".gitignore", "openat", ["ls-files", "-o", "--exclude-standard"]],
    ["d", "openat", ["ls-files", "-o"]],
    ["d/file", "statx", ["diff-files"]],
  ])("on %s", (name, call, args) => {
    const repo = createRepository({ ".gitattributes": "* text\n", ".gitignore": "*.o\n", "d/file": "" });
    repo.write("d/new", "");
    const paths = [`-P${repo.root}/${name}`, `-P${repo.root}/${name}/`];
    const failing = ["strace", "-fqq", "-o/dev/null", ...paths, `-einject=${call}:error=EIO`];
    expect(repo.run([...failing, ...TSGIT, ...args], { env: { TSGIT_NATIVE: "0" } })).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("Input/output error"),
    });
  });
});
