import { describe, expect, it } from "vitest";
import { failsWith, open } from "../support/library.js";
import { forbid, tsgitUnprivileged } from "../support/permissions.js";
import { outliveCtimes } from "../support/racy.js";
import { createRepository } from "../support/sandbox.js";
import { traced } from "../support/trace.js";

const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

function fingerprint(repo, args) {
  const { stdout, stderr, status } = repo.tsgit(["fingerprint", ...args.split(" ").filter(Boolean)]);
  expect([stderr, status], args).toEqual(["", 0]);
  return stdout.split("\n").filter(Boolean);
}
const keysOf = (repo, args = "") => fingerprint(repo, args).map((line) => line.split("\t")[0]);
const filesOf = (repo, args) => fingerprint(repo, `--files ${args}`).map((line) => line.split("\t")[1]);
const treeOf = (repo, name = "") => repo.git("rev-parse", `HEAD:${name}`).trim();
const treeWith = (files) => treeOf(createRepository(files));

function addRepository(repo, path, files) {
  const inner = repo.at(path);
  inner.writeAll(files);
  inner.git("init", "-q");
  inner.commitAll();
  return inner;
}

it("the key is the tree that git writes for those files", () => {
  const repo = createRepository({ ".gitignore": ".env\n", "d/a": "1", "d/docs/a.md": "2" });
  repo.writeAll({ "d/.env": "3", "d/notes.md": "4", "d/test/.env": "5" });
  const keys = keysOf(repo, "--exclude *.md --include .env --exclude /test d");
  repo.git("add", "-f", "d/.env");
  repo.git("rm", "-q", "--cached", "d/docs/a.md");
  expect(keys).toEqual([repo.git("write-tree", "--prefix=d/").trim()]);
});

it("anchors patterns at each directory, and for hashFiles at the top", async () => {
  const files = { x: "1", "d/x": "2", "d/y": "3", "d/e/x": "4" };
  const repo = createRepository(files);
  expect(keysOf(repo, "--exclude /x d/e . d d")).toEqual([
    EMPTY_TREE,
    treeWith({ "d/x": "2", "d/y": "3", "d/e/x": "4" }),
    ...Array(2).fill(treeWith({ y: "3", "e/x": "4" })),
  ]);
  expect(filesOf(repo, "--exclude /x d/e d")).toEqual(["d/e/x", "d/y"]);
  const hashes = await (await open(repo)).hashFiles({ pathspecs: ["d"], exclude: ["/x", "d/e"] });
  expect(hashes.map(({ path }) => path)).toEqual(["d/x", "d/y"]);
});

it("seeks a name outside ignored folders, and a path wherever it leads", () => {
  const repo = createRepository({ ".gitignore": ".env\ndist\nnode_modules\n" });
  const all = [".env", "d/.env", "dist/.env", "dist/c.json", "dist/e/m.map", "node_modules/p/.env"];
  for (const path of [...all, "new"]) repo.write(path, "");
  for (const [args, files] of [
    ["--include .env", [".env", "d/.env"]],
    ["--include **/.env", all.filter((path) => path.endsWith(".env"))],
    ["--include **/.env --exclude node_modules --exclude d", [".env", "dist/.env"]],
    ["--include .env --include dist/c.json", [".env", "d/.env", "dist/c.json"]],
    ["--include dist/", ["dist/.env", "dist/c.json", "dist/e/m.map"]],
    ["--include dist/** --include !e --include !*.json", ["dist/.env", "dist/e/m.map"]],
    ["--include */[e/]/*.map", ["dist/e/m.map"]],
    ["--include new", ["new"]],
    ["--include *.map dist", ["dist/e/m.map"]],
  ])
    expect(filesOf(repo, `--tracked --exclude .gitignore ${args}`), args).toEqual(files);
});

it("looks at no excluded file, nor in a folder that no pattern leads to", () => {
  const repo = createRepository({ ".gitignore": "node_modules\n", a: "1", "docs/a": "1", "b.md": "1" });
  outliveCtimes(repo);
  repo.writeAll({ "b.md": "edited", "new.md": "", "node_modules/.env": "", "fresh/docs/a": "" });
  const args = ["fingerprint", "--exclude=docs", "--exclude=*.md", "--include=.env"];
  const stdout = `${treeWith({ ".gitignore": "node_modules\n", a: "1" })}\t.\n`;
  expect(traced(repo, args)).toMatchObject({ stdout, lstat: 2, hashed: 0 });
  for (const path of ["docs", "fresh/docs", "node_modules"]) forbid(repo, path);
  expect(tsgitUnprivileged(repo, args)).toEqual({ stdout, stderr: "", status: 0 });
  expect(tsgitUnprivileged(repo, [...args, "--include=**/.env"]).status).toBe(128);
});

it.each(["--sparse-index", "--no-sparse-index"])("reaches what a checkout with %s leaves out", (kind) => {
  const repo = createRepository({ "in/a": "1", "out/deep/b.md": "2", "out/c": "3" });
  repo.git("sparse-checkout", "set", "--cone", kind, "in");
  expect(keysOf(repo, "--exclude *.md")).toEqual([treeWith({ "in/a": "1", "out/c": "3" })]);
  expect(keysOf(repo, "--exclude *.md out out/deep")).toEqual([treeWith({ c: "3" }), EMPTY_TREE]);
});

describe("a submodule", () => {
  function withSubmodule() {
    const repo = createRepository({ a: "1" });
    const sub = addRepository(repo, "sub", { ".gitignore": ".env\n", code: "1", "docs/a.md": "1" });
    repo.commitAll();
    return { repo, sub };
  }

  it("stands as its commit while only excluded files differ", () => {
    const { repo, sub } = withSubmodule();
    const committed = [treeOf(repo), treeOf(repo, "sub")];
    expect(keysOf(repo, "--exclude *.md . sub")).toEqual(committed);
    sub.writeAll({ "docs/a.md": "edited", "docs/new.md": "" });
    expect(keysOf(repo, "--exclude *.md . sub")).toEqual(committed);
    expect(keysOf(repo, "--exclude /sub/docs")).toEqual([committed[0]]);
    expect(keysOf(repo, "--exclude /docs . sub")).toEqual([keysOf(repo)[0], committed[1]]);
    sub.edit("code", "2");
    expect(keysOf(repo, "--exclude *.md sub")).toEqual([treeWith({ ".gitignore": ".env\n", code: "2" })]);
  });

  it("follows a file that is included inside it", () => {
    const { repo, sub } = withSubmodule();
    sub.write(".env", "1");
    const lines = ["--include .env", "--include sub/.env"].map(
      (args) => fingerprint(repo, `--files ${args}`)[1],
    );
    sub.git("add", "-f", ".env");
    expect(lines).toEqual(Array(2).fill(`160000 ${sub.git("write-tree").trim()}\tsub`));
  });

  it("is excluded as a directory, even if it is broken", () => {
    const { repo, sub } = withSubmodule();
    sub.write(".git/HEAD", "broken");
    expect(keysOf(repo, "--exclude sub/")).toEqual([treeWith({ a: "1" })]);
    repo.remove("sub");
    repo.write("sub", "a file");
    expect(keysOf(repo, "--exclude sub/")).toEqual([treeWith({ a: "1", sub: "a file" })]);
  });
});

it("an ignored repository counts by what is included of it", () => {
  const repo = createRepository({ ".gitignore": "vendor\n" });
  const inner = addRepository(repo, "vendor/lib", { a: "1", b: "2" });
  const linesOf = (pattern) => fingerprint(repo, `--files --exclude .gitignore --include ${pattern}`);
  expect(linesOf("vendor")).toEqual([`160000 ${inner.git("rev-parse", "HEAD").trim()}\tvendor/lib`]);
  expect(linesOf("vendor/lib/a")).toEqual([`160000 ${treeWith({ a: "1" })}\tvendor/lib`]);
  expect([linesOf("**/missing"), linesOf("a")]).toEqual([[], []]);
});

it("refuses a pattern that can match nothing, and still a directory that is missing", async () => {
  const repo = createRepository({ a: "" });
  for (const args of [["--include=./a"], ["--exclude=!../a"], ["--include="], ["--exclude=a", "missing"]])
    expect(repo.tsgit(["fingerprint", ...args]), String(args)).toMatchObject({ stdout: "", status: 128 });
  await failsWith((await open(repo)).fingerprint({ include: ".env" }), { code: "USAGE" });
});

it("trims a pattern as a line of an ignore file", () => {
  const repo = createRepository({ ".gitignore": ".env\n", a: "", "b.md": "", "#c": "" });
  repo.write(".env", "");
  const patterns = ["--include", ".env\r", "--exclude", "*.md  ", "--exclude", "#c"];
  expect(repo.tsgit(["fingerprint", "--files", ...patterns]).stdout.match(/(?<=\t).*/g)).toEqual([
    ".env",
    ".gitignore",
    "a",
  ]);
});

it("says so when nothing is included of an ignored path that was asked for", () => {
  const repo = createRepository({ ".gitignore": "dist\n" });
  repo.write("dist/a", "");
  expect(repo.tsgit(["fingerprint", "--include", ".env", "dist"])).toEqual({
    stdout: `${EMPTY_TREE}\tdist\n`,
    stderr: "warning: 'dist' is ignored, and no file in it is included\n",
    status: 0,
  });
  expect(repo.tsgit(["fingerprint", "--files", "--include", "dist/a", "dist/a"]).status).toBe(128);
});
