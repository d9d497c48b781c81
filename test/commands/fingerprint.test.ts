import { expect, it } from "vitest";
import { outliveCtimes } from "../support/racy.js";
import { createRepository } from "../support/sandbox.js";
import { traced } from "../support/trace.js";
import { addConflict } from "./ls-files/fixtures.js";

const keyOf = (repo, ...args) => repo.tsgit(["fingerprint", ...args]).stdout.split("\t")[0];
const treeOf = (repo, name) => repo.git("rev-parse", `HEAD:${name}`).trim();

it("reads only new and stale files, and one directory's key ignores the others", () => {
  const repo = createRepository({ "a/1": "1", "a/2": "2", "b/1": "3", "b/2": "4" });
  outliveCtimes(repo);
  expect(traced(repo, ["fingerprint"])).toMatchObject({ stdout: `${treeOf(repo, "")}\t.\n`, hashed: 0 });
  repo.edit("a/1", "edited");
  repo.write("a/new", "");
  expect(traced(repo, ["fingerprint", "a"])).toMatchObject({ hashed: 2 });
  expect(traced(repo, ["fingerprint", "b/"])).toMatchObject({
    stdout: `${treeOf(repo, "b")}\tb/\n`,
    lstat: 2,
    hashed: 0,
  });
});

it("prints names as they were typed, and files from the current directory", () => {
  const repo = createRepository({ "a/1": "", "t\tab/2": "" });
  const run = (...args) => repo.tsgit(["fingerprint", ...args], { cwd: "a" }).stdout;
  const [tab, blob] = [treeOf(repo, "t\tab"), treeOf(repo, "a/1")];
  expect(run()).toBe(`${treeOf(repo, "")}\t..\n`);
  expect([run("../t\tab"), run("-z", "../t\tab")]).toEqual([`${tab}\t"../t\\tab"\n`, `${tab}\t../t\tab\0`]);
  expect(JSON.parse(run("--json", "."))).toEqual({ path: ".", oid: treeOf(repo, "a") });
  expect(JSON.parse(run("--json", "--files", "."))).toEqual({ path: "1", mode: "100644", oid: blob });
});

it("passes content through filters, and works under SHA-256", () => {
  const repo = createRepository({ ".gitattributes": "* filter=up\n" }, ["--object-format=sha256"]);
  repo.git("config", "filter.up.clean", "tr a-z A-Z");
  repo.writeAll({ "d/one": "one", "d/two": "two" });
  const key = keyOf(repo, "d");
  repo.commitAll();
  expect(key).toBe(treeOf(repo, "d"));
});

it.each([
  ["in a conflict", (repo) => addConflict(repo, "d/file")],
  ["behind assume-unchanged", (repo) => repo.git("update-index", "--assume-unchanged", "d/file")],
  ["behind skip-worktree", (repo) => repo.git("update-index", "--skip-worktree", "d/file")],
])("follows the content of a file %s", (_, prepare) => {
  const repo = createRepository({ "d/file": "1" });
  prepare(repo);
  expect(keyOf(repo, "d")).toBe(treeOf(repo, "d"));
  repo.edit("d/file", "2");
  expect(keyOf(repo, "d")).toBe(treeOf(createRepository({ "d/file": "2" }), "d"));
});

it.each(["--sparse-index", "--no-sparse-index"])("counts what a checkout with %s leaves out", (kind) => {
  const repo = createRepository({ "in/a": "1", "out/deep/b": "2", "out/c": "3" });
  repo.git("sparse-checkout", "set", "--cone", kind, "in");
  for (const name of ["", "out", "out/deep"]) expect(keyOf(repo, name || ".")).toBe(treeOf(repo, name));
  repo.write("out", "a file now");
  expect(keyOf(repo)).toBe(treeOf(createRepository({ "in/a": "1", out: "a file now" }), ""));
  expect(repo.tsgit(["fingerprint", "--files"]).stdout).toMatch(/^.*\tin\/a\n.*\tout\n$/);
});

it("gives a dirty submodule its own fingerprint in place of its commit", () => {
  const repo = createRepository();
  const sub = repo.at("sub");
  repo.write("sub/file", "1");
  sub.git("init", "-q");
  const keys = [keyOf(repo)];
  sub.commitAll();
  repo.commitAll();
  expect([keyOf(repo), keyOf(repo, "sub")]).toEqual([treeOf(repo, ""), treeOf(repo, "sub")]);
  for (const change of [
    () => {},
    () => sub.edit("file", "2"),
    () => sub.edit("file", "3"),
    () => sub.write("new", ""),
  ]) {
    change();
    keys.push(keyOf(repo));
  }
  expect([new Set(keys).size, keyOf(repo, "sub"), keyOf(repo, "--tracked")]).toEqual([
    5,
    keyOf(sub),
    keys[3],
  ]);
});

it("refuses a directory whose key could never change", () => {
  const repo = createRepository({ ".gitignore": "dist/\n", file: "", "d/file": "" });
  repo.writeAll({ "dist/file": "", "new/file": "", "inner/d/file": "" });
  repo.at("inner").git("init", "-q");
  repo.symlink("link", "d");
  for (const name of [
    "missing",
    "dist",
    "dist/file",
    "link",
    "link/file",
    "inner/d",
    "inner/d/file",
    ".git",
    "..",
    "",
  ]) {
    for (const files of [[], ["--files"]])
      expect(repo.tsgit(["fingerprint", ...files, name]), name).toMatchObject({ stdout: "", status: 128 });
  }
  expect(keyOf(repo, "--tracked", "new")).toBe(repo.git("hash-object", "-ttree", "/dev/null").trim());
});
