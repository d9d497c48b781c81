import { describe, expect, it } from "vitest";
import { createRepository, PROJECT, utf8 } from "../support/sandbox.js";
import { QUIET_SUCCESS, recipe, withRecipes } from "./recipes.js";

const ODD_NAMES = ["a b", 'it\'s "x"', "new\nline", "-dash", "[*]", utf8("é"), "\xfe", "\xff"];

const committed = (repo, name) => repo.git("cat-file", "blob", `HEAD:${name}`);
const short = (repo) => repo.git("status", "--porcelain");

function addSubmodule(repo, name, files = { file: "1\n" }) {
  const inner = repo.at(name);
  inner.writeAll(files);
  inner.git("init", "-q");
  inner.commitAll();
  repo.git("update-index", "--add", name);
  return inner;
}

it("the CI check lists what it fails on, whatever the config hides and wherever it runs", () => {
  const repo = createRepository({ "d/a": "1\n", b: "1\n" });
  const inner = addSubmodule(repo, "sub");
  repo.commitAll();
  repo.git("config", "status.showUntrackedFiles", "no");
  repo.git("config", "diff.ignoreSubmodules", "all");
  repo.writeAll({ "new/file": "", staged: "" });
  repo.git("add", "staged");
  repo.edit("b", "2\n");
  inner.edit("file", "2\n");
  expect(withRecipes(repo).check({ cwd: "d" })).toEqual({
    stdout: " M b\nA  staged\n M sub\n?? new/file\n",
    stderr: "",
    status: 1,
  });
});

describe("the packages that a branch has touched", () => {
  const PACKAGES = ["committed", "deleted", "from", "ignored", "staged", "theirs", "touched", "unstaged"];

  function onTopic() {
    const repo = createRepository({
      ...Object.fromEntries(PACKAGES.map((name) => [`packages/${name}/file`, `${name}\n`])),
      ".gitignore": "*.o\n",
    });
    addSubmodule(repo, "packages/module");
    repo.commitAll();
    repo.edit("packages/theirs/file", "2\n");
    repo.commitAll();
    repo.git("update-ref", "refs/remotes/origin/main", "HEAD");
    repo.git("checkout", "-q", "-b", "topic", "HEAD~");
    return repo;
  }

  it("are listed once each, whatever the config hides, and nothing else is", () => {
    const repo = onTopic();
    const { touched } = withRecipes(repo);
    expect(touched()).toEqual(QUIET_SUCCESS);
    repo.edit("packages/committed/file", "2\n");
    repo.remove("packages/deleted");
    repo.git("mv", "packages/from", "packages/to");
    repo.commitAll();
    repo.edit("packages/staged/file", "2\n");
    repo.git("add", "packages/staged");
    repo.edit("packages/unstaged/file", "2\n");
    repo.edit("packages/touched/file", "touched\n");
    repo.writeAll({ "packages/ignored/a.o": "", "packages/module/new": "", "outside/new": "" });
    for (const name of ODD_NAMES)
      repo.writeAll({ [`packages/odd/${name}`]: "", [`packages/${name}/new`]: "" });
    repo.git("config", "diff.ignoreSubmodules", "all");
    const odd = ODD_NAMES.map((name) => name.replaceAll('"', '\\"').replace("\n", "\\n"));
    const names = ["committed", "deleted", "from", "module", "odd", "staged", "to", "unstaged", ...odd];
    expect(touched()).toEqual({ ...QUIET_SUCCESS, stdout: `${names.sort().join("\n")}\n` });
  });

  it("are found in a partial clone, and not guessed in a shallow one or without the branch", () => {
    const repo = onTopic();
    repo.git("mv", "packages/from", "packages/to");
    repo.edit("packages/to/file", "2\n");
    repo.commitAll();
    repo.git("config", "uploadpack.allowFilter", "true");
    const failed = (text) => ({ stdout: "", stderr: expect.stringContaining(text), status: 128 });
    for (const [option, result] of [
      ["--filter=blob:none", { ...QUIET_SUCCESS, stdout: "from\nnew\nto\n" }],
      ["--depth=1", failed("shallow")],
      ["--single-branch", failed("origin/main")],
    ]) {
      repo.git("clone", "-q", "--no-single-branch", option, `file://${repo.root}`, "../clone");
      const clone = repo.at("../clone");
      clone.write("packages/new/file", "");
      expect(withRecipes(clone).touched(), option).toEqual(result);
      repo.remove("../clone");
    }
  });
});

describe("the pre-commit hook", () => {
  it.each(["module", "commonjs"])(
    "makes a first commit from a subfolder, in a project of type %s",
    (type) => {
      const repo = createRepository();
      repo.symlink("node_modules/tsgit", PROJECT);
      repo.write(".git/hooks/pre-commit", recipe("Pre-commit hook"), { mode: 0o755 });
      repo.writeAll({ "package.json": JSON.stringify({ type }), "a.ts": "a \n", "d/b.txt": "b \n" });
      repo.git("add", "a.ts", "d");
      expect(repo.tryGit(["commit", "-qm", "first"], { cwd: "d" })).toEqual(QUIET_SUCCESS);
      expect([committed(repo, "a.ts"), repo.read("a.ts"), committed(repo, "d/b.txt")]).toEqual([
        "a\n",
        "a\n",
        "b \n",
      ]);
    },
  );

  it("keeps names, modes and byte-order marks", () => {
    const repo = createRepository({ "\xfd.ts": "not staged \n" });
    const names = ODD_NAMES.flatMap((name) => [`${name}.ts`, `part/${name}.ts`]);
    for (const name of names) repo.write(name, "\xef\xbb\xbfa \n", { mode: 0o755 });
    repo.git("add", ".");
    for (const name of ODD_NAMES) repo.edit(`part/${name}.ts`, "unstaged \n");
    expect(withRecipes(repo).commit()).toEqual(QUIET_SUCCESS);
    const oid = repo.tryGit(["hash-object", "--stdin"], { input: "\xef\xbb\xbfa\n" }).stdout.trim();
    expect(repo.git("ls-tree", "-rz", "HEAD").split("\0")).toEqual(
      expect.arrayContaining(names.map((name) => `100755 blob ${oid}\t${name}`)),
    );
    expect(names.map((name) => repo.read(name))).toEqual(
      ODD_NAMES.flatMap(() => ["\xef\xbb\xbfa\n", "unstaged \n"]),
    );
    expect(repo.git("diff-files", "--", ":!part")).toBe("");
    expect(repo.read("\xfd.ts")).toBe("not staged \n");
  });

  it("gives the formatter nothing but staged text", () => {
    const repo = createRepository({ "gone.ts": "1\n", target: "1\n" });
    const files = { "latin.ts": "caf\xe9 \n", "video.ts": "G\0 \n", "jis.ts": '\x1b$B$"\x1b(B\n' };
    repo.writeAll({ ...files, "draft.ts": "draft \n" });
    repo.symlink("link.ts", "target");
    addSubmodule(repo, "sub.ts");
    repo.git("add", "link.ts", ...Object.keys(files));
    repo.git("rm", "-q", "gone.ts");
    repo.git("add", "-N", "draft.ts");
    const tree = repo.git("write-tree");
    expect(withRecipes(repo, { formatter: '() => "formatted";' }).commit()).toEqual(QUIET_SUCCESS);
    expect([repo.git("rev-parse", "HEAD^{tree}"), short(repo)]).toEqual([tree, " A draft.ts\n"]);
  });

  it("keeps flags, and the local edits that they hide", () => {
    const repo = createRepository();
    const names = ["assumed.ts", "deleted.ts", "linked.ts", "skipped.ts"];
    for (const name of names) repo.write(name, "staged \n");
    repo.git("add", ".");
    repo.git("update-index", "--assume-unchanged", "assumed.ts");
    repo.git("update-index", "--skip-worktree", "skipped.ts");
    for (const name of names) repo.remove(name);
    repo.writeAll({ "assumed.ts": "local \n", "skipped.ts": "local \n" });
    repo.symlink("linked.ts", "assumed.ts");
    expect(withRecipes(repo).commit()).toEqual(QUIET_SUCCESS);
    expect(names.map((name) => committed(repo, name))).toEqual([
      "staged\n",
      "staged\n",
      "staged\n",
      "staged \n",
    ]);
    expect(repo.git("ls-files", "-v")).toBe("h assumed.ts\nH deleted.ts\nH linked.ts\nS skipped.ts\n");
    expect([repo.read("assumed.ts"), repo.read("skipped.ts"), repo.exists("deleted.ts")]).toEqual([
      "local \n",
      "local \n",
      false,
    ]);
  });

  it("keeps on disk what a clean filter leaves out", () => {
    const repo = createRepository({ ".gitattributes": "*.ts filter=hide\n" });
    repo.git("config", "filter.hide.clean", "sed /secret/d");
    repo.write("a.ts", "a \nsecret\n");
    repo.git("add", ".");
    expect(withRecipes(repo).commit()).toEqual(QUIET_SUCCESS);
    expect([committed(repo, "a.ts"), repo.read("a.ts")]).toEqual(["a\n", "a\nsecret\n"]);
  });

  it.each([
    ["-a", { a: "2\n3\n", b: "2\n", onDisk: "2\n3\n", left: "" }],
    ["a.ts", { a: "2\n3\n", b: "1\n", onDisk: "2\n3\n", left: "M  b.ts\n" }],
    ["--include a.ts", { a: "2\n3\n", b: "2\n", onDisk: "2\n3\n", left: "" }],
    ["--amend", { a: "2\n", b: "2\n", onDisk: "2 \n3 \n", left: " M a.ts\n" }],
  ])("serves git commit %s", (args, expected) => {
    const repo = createRepository({ "a.ts": "1\n", "b.ts": "1\n" });
    for (const name of ["a.ts", "b.ts"]) repo.edit(name, "2 \n");
    repo.git("add", ".");
    repo.edit("a.ts", "2 \n3 \n");
    expect(withRecipes(repo).commit(args.split(" "))).toEqual(QUIET_SUCCESS);
    const [a, b] = ["a.ts", "b.ts"].map((name) => committed(repo, name));
    expect({ a, b, onDisk: repo.read("a.ts"), left: short(repo) }).toEqual(expected);
  });

  it.each(["--no-sparse-index", "--sparse-index"])(
    "serves a merge in a sparse checkout with %s",
    (option) => {
      const repo = createRepository({ "in/a": "", "out/a": "" });
      repo.git("checkout", "-qb", "side");
      repo.writeAll({ "in/x.ts": "x \n", "out/x.ts": "x \n" });
      repo.commitAll();
      repo.git("checkout", "-q", "main");
      repo.git("sparse-checkout", "set", option, "in");
      repo.git("merge", "-q", "--no-ff", "--no-commit", "side");
      expect(withRecipes(repo).commit()).toEqual(QUIET_SUCCESS);
      expect(repo.git("show", "HEAD:in/x.ts", "HEAD:out/x.ts", "HEAD^2:in/a")).toBe("x\nx \n");
      expect([short(repo), repo.exists("out")]).toEqual(["", false]);
    },
  );

  it.each([
    [
      "the formatter throws",
      '(text, path) => { if (path === "b.ts") throw new Error("bad"); return "new"; };',
      "cat",
      "bad",
    ],
    ["an optional smudge filter fails", undefined, "false", "b.ts: smudge filter f failed"],
  ])("changes nothing if %s", (_, formatter, smudge, message) => {
    const repo = createRepository({ ".gitattributes": "b.ts filter=f\n" });
    repo.git("config", "filter.f.smudge", smudge);
    repo.writeAll({ "a.ts": "a \n", "b.ts": "b \n" });
    repo.git("add", ".");
    repo.edit("b.ts", "unstaged \n");
    const tree = repo.git("write-tree");
    expect(withRecipes(repo, { formatter }).commit()).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(`Error: ${message}`),
    });
    expect([repo.git("write-tree"), repo.read("a.ts"), short(repo)]).toEqual([
      tree,
      "a \n",
      "A  a.ts\nAM b.ts\n",
    ]);
  });

  it("does not overwrite a file that is saved while the formatter runs", () => {
    const repo = createRepository();
    repo.write("a.ts", "a \n");
    repo.git("add", ".");
    const formatter = '(text, path) => (require("node:fs").writeFileSync(path, "saved"), "new");';
    expect(withRecipes(repo, { formatter }).commit().status).toBe(1);
    expect([repo.read("a.ts"), repo.git("show", ":a.ts")]).toEqual(["saved", "a \n"]);
  });
});

describe("the cache recipe", () => {
  const BUILD = '#!/bin/sh\ncat\nbasename "$(pwd -P)"\n[ ! -e broken ]\n';

  function withPackages(...folders) {
    const repo = createRepository({ ".gitignore": ".cache\nnode_modules\n" });
    for (const folder of folders) repo.write(`${folder}/build`, BUILD, { mode: 0o755 });
    return [repo, withRecipes(repo).build];
  }

  it("builds packages that have the same content and odd names, with builds that read their input", () => {
    const names = ['-it\'s "a" [*]', "new\nline \xff"];
    const [, build] = withPackages(...names.map((name) => `packages/${name}`));
    expect(build()).toEqual({ ...QUIET_SUCCESS, stdout: `${names.join("\n")}\n` });
    expect(build()).toEqual(QUIET_SUCCESS);
  });

  it("stops at a build that fails, and builds again when the change is taken back", () => {
    const [repo, build] = withPackages("packages/one");
    expect(build().stdout).toBe("one\n");
    repo.write("packages/one/broken", "");
    repo.write("packages/two/build", BUILD, { mode: 0o755 });
    expect(build()).toMatchObject({ stdout: "one\n", status: 1 });
    repo.remove("packages/one/broken");
    expect(build()).toMatchObject({ stdout: "one\ntwo\n", status: 0 });
  });

  it("follows a linked package, and passes over folders that are no packages", () => {
    const [repo, build] = withPackages("elsewhere");
    repo.symlink("packages/linked", "../elsewhere");
    repo.write("packages/node_modules/build/index.js", "");
    expect(build()).toEqual({ ...QUIET_SUCCESS, stdout: "elsewhere\n" });
    repo.write("elsewhere/new", "");
    expect(build().stdout).toBe("elsewhere\n");
  });

  it("makes the same keys under the variables of a hook, for a submodule too", () => {
    const [repo, build] = withPackages("packages/one");
    addSubmodule(repo, "packages/two").write("build", BUILD, { mode: 0o755 });
    const env = { GIT_DIR: `${repo.root}/.git`, GIT_INDEX_FILE: `${repo.root}/.git/index`, GIT_PREFIX: "" };
    expect(build({ env })).toEqual({ ...QUIET_SUCCESS, stdout: "one\ntwo\n" });
    expect(build()).toEqual(QUIET_SUCCESS);
  });

  it("fails without a key or in the wrong folder, but not for want of packages", () => {
    const [repo, build] = withPackages("packages/node_modules");
    expect(build()).toMatchObject({ stdout: "", stderr: expect.stringContaining("is ignored"), status: 128 });
    repo.remove("packages/node_modules");
    expect(build()).toEqual(QUIET_SUCCESS);
    expect(build({ cwd: "packages" }).status).toBeGreaterThan(0);
  });
});

it("the refresh names a file that really differs", () => {
  const repo = createRepository({ a: "1\n", b: "1\n" });
  repo.edit("a", "1\n");
  repo.edit("b", "2\n");
  expect(withRecipes(repo).refresh()).toMatchObject({ stdout: "b: needs update\n", status: 1 });
});

it("the Node recipe stages edited TypeScript files and nothing else, from any folder", () => {
  const edited = ODD_NAMES.map((name) => `${name}.ts`);
  const others = ["d/b.txt", "assumed.ts", "skipped.ts"];
  const repo = createRepository(
    Object.fromEntries([...edited, ...others, "gone.ts"].map((name) => [name, "1\n"])),
  );
  const inner = addSubmodule(repo, "sub.ts");
  repo.symlink("link.ts", "one");
  repo.commitAll();
  repo.git("update-index", "--assume-unchanged", "assumed.ts");
  repo.git("update-index", "--skip-worktree", "skipped.ts");
  for (const name of [...edited, ...others]) repo.edit(name, "2\n");
  for (const name of ["gone.ts", "link.ts"]) repo.remove(name);
  repo.symlink("link.ts", "other");
  inner.commitAll();
  repo.writeAll({ "new.ts": "1\n", "draft.ts": "1\n" });
  repo.git("add", "-N", "draft.ts");
  expect(withRecipes(repo).stage({ cwd: "d" })).toEqual(QUIET_SUCCESS);
  expect(repo.git("diff", "--cached", "--name-only", "-z").split("\0").slice(0, -1)).toEqual(edited.sort());
});
