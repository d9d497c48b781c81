import { describe, expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

describe("attributes from a tree", () => {
  /** HEAD marks the files named "a", and the work tree and index those named "b". */
  function divergedRepository() {
    const repo = createRepository({
      ...{ a: "", b: "", "d/e/a": "", "d/e/b": "", "d/c": "" },
      ...{ ".gitattributes": "/a mark\n", "d/e/.gitattributes": "a mark\n" },
    });
    repo.writeAll({ ".gitattributes": "/b  mark\n", "d/.gitattributes": "b mark\n" });
    repo.remove("d/e/.gitattributes");
    repo.git("add", "-A");
    return repo;
  }
  const marked = (repo, globals, options) => repo.tsgit([...globals, "ls-files", ":(attr:mark)"], options);

  it("come from the option, else the variable, else the setting", () => {
    const repo = divergedRepository();
    const staged = repo.git("write-tree").trim();
    repo.git("config", "attr.tree", "HEAD");
    const env = { GIT_ATTR_SOURCE: staged };
    expect(marked(repo, []).stdout).toBe("a\nd/e/a\n");
    expect(marked(repo, [], { env }).stdout).toBe("b\nd/e/b\n");
    repo.write(".git/info/attributes", "c mark\n");
    expect(marked(repo, ["--attr-source=main"], { env }).stdout).toBe("a\nd/c\nd/e/a\n");
  });

  it("apply in a bare repository", () => {
    const repo = divergedRepository();
    repo.git("config", "core.bare", "true");
    expect(expectSameAsGit(repo, ["ls-files", ":(attr:mark)"], { cwd: ".git" }).stdout).toBe("");
    expect(marked(repo, ["--attr-source=HEAD"], { cwd: ".git" }).stdout).toBe("a\nd/e/a\n");
  });

  it("decide which blob is staged", () => {
    const repo = createRepository({ ".gitattributes": "*.txt text\n" });
    repo.writeAll({ ".gitattributes": "", "new/file.txt": "line\r\n" });
    repo.tsgitOutput(["--attr-source=HEAD", "update-index", "--add", "new/file.txt"]);
    expect(repo.git("cat-file", "blob", ":new/file.txt")).toBe("line\n");
  });

  it("need a tree, though the setting may name nothing", () => {
    const repo = divergedRepository();
    expect(marked(repo, ["--attr-source=nothing"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("bad --attr-source or GIT_ATTR_SOURCE"),
    });
    expect(marked(repo, ["-c", "attr.tree=HEAD:a"]).status).toBe(128);
    expect(marked(repo, ["-c", "attr.tree=nothing"])).toMatchObject({
      stdout: "b\nd/e/b\n",
      stderr: expect.stringContaining("ignoring attr.tree"),
    });
  });

  it.each(["HEAD", "HEAD:", "HEAD:d", "HEAD:d/e/.gitattributes"])("fail if the object %s is lost", (name) => {
    const repo = divergedRepository();
    repo.remove(`.git/objects/${repo.git("rev-parse", name).trim().replace(/../, "$&/")}`);
    expect(marked(repo, ["-c", "attr.tree=HEAD"])).toMatchObject({ stdout: "", status: 128 });
  });
});

describe("builtin_objectmode", () => {
  it("is the mode on disk, or else the entry's, and no file can set it", () => {
    const repo = createRepository({ plain: "", gone: "", script: "", "sub/file": "" });
    repo.remove("gone");
    repo.write("script", "", { mode: 0o755 });
    repo.symlink("link", "plain");
    repo.write("new/file", "");
    repo.write(".git/info/attributes", "plain builtin_objectmode=120000\n");
    repo.git("clone", "-q", ".", "nested");
    const withMode = (mode) =>
      repo.tsgit(["ls-files", "-co", "--directory", `:(attr:builtin_objectmode=${mode})`]).stdout;
    expect(["100644", "100755", "120000", "160000", "040000"].map(withMode)).toEqual([
      "gone\nplain\nsub/file\n",
      "script\n",
      "link\n",
      "nested/\n",
      "new/\n",
    ]);
    expect(repo.tsgit(["ls-files", ":(attr:other)"]).stderr).toContain(
      "builtin_objectmode is not a valid attribute name",
    );
  });
});

describe("an attr: pathspec matches as in git", () => {
  const markedRepository = () =>
    createRepository({
      ".gitattributes": "*.x a\nk a\nk/* -a\no/ a\n",
      "t/.gitattributes": "y a\n",
      "t/y": "",
      "1.x": "",
    });

  it.each([":(attr:a)", ":(attr:!a)", ":(attr:a)n/in", ":(exclude,attr:!a)"])(
    "%s among untracked directories",
    (pathspec) => {
      const repo = markedRepository();
      for (const path of "t/2.x t/z n/1.x n/z n/in/3.x k/z o/z 2.x z".split(" ")) repo.write(path, "");
      for (const options of [[], ["--directory"], ["--directory", "--no-empty-directory"]])
        expectSameAsGit(repo, ["ls-files", "-o", ...options, pathspec]);
    },
  );

  it("from inside .git", () => {
    const repo = markedRepository();
    expect(expectSameAsGit(repo, ["ls-files", ":(attr:a)"], { cwd: ".git/refs" }).stdout).toBe("1.x\nt/y\n");
    repo.write(".git/.gitattributes", ".git* a\n");
    for (const cwd of [".git", ".git/refs"]) expectSameAsGit(repo, ["ls-files", ":(attr:a)"], { cwd });
  });
});
