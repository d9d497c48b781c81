import { describe, expect, it } from "vitest";
import { openRepository } from "../../src/index.js";
import { failsWith } from "../support/library.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

/** The variables that git gives the pre-commit hook of a commit of an edit to `d/a`. */
function variablesOfHook(checkout, { options = [], commitOptions = [] } = {}) {
  checkout.write("../hooks/pre-commit", `#!/bin/sh\nenv >"$HOME/variables"\n`, { mode: 0o755 });
  checkout.edit("d/a", "edited");
  checkout.git(...options, "add", "d/a");
  checkout.git(...options, "-c", "core.hooksPath=../hooks", "commit", "-qm", "edit", ...commitOptions);
  const lines = checkout.run(["cat", `${checkout.home}/variables`]).stdout;
  const found = lines.matchAll(/^(GIT_(?:DIR|WORK_TREE|INDEX_FILE|PREFIX))=(.*)$/gm);
  // The index of `commit -a` has been renamed by now.
  return Object.fromEntries([...found].map(([, name, value]) => [name, value.replace(/\.lock$/, "")]));
}

const FILES = { ".gitignore": "*.o\n", "d/a": "1" };

function withSubmodule() {
  const repo = createRepository(FILES);
  repo.addSubmodule(createRepository(FILES), "sub");
  repo.commitAll();
  return repo;
}

function linkedWorktree(repo = createRepository(FILES)) {
  repo.git("worktree", "add", "-q", "../linked");
  return repo.at("../linked");
}

function withSeparateGitDirectory() {
  const repo = createRepository(FILES);
  repo.git("init", "-q", "--separate-git-dir=../separate");
  return repo;
}

const REFUSAL = { stdout: "", status: 128, stderr: expect.stringMatching(/^fatal: GIT_.*\nhint: .*unset/) };
const keyIn = (checkout, cwd, env) => checkout.tsgit(["fingerprint", "--tracked", "."], { cwd, env });

describe("in a hook", () => {
  it.each([
    ["the main worktree", () => createRepository(FILES)],
    ["a linked worktree", linkedWorktree],
    ["a submodule", () => withSubmodule().at("sub")],
    ["a submodule's linked worktree", () => linkedWorktree(withSubmodule().at("sub"))],
    ["a work tree with a separate git directory", withSeparateGitDirectory],
  ])("of %s, the command gives the same keys as outside it", (_, make) => {
    const checkout = make();
    const env = variablesOfHook(checkout);
    checkout.writeAll({ "d/ignored.o": "", "d/new": "" });
    for (const cwd of [".", "d"])
      for (const args of [[], ["."], ["--tracked", "."], ["--files", "--tracked"]]) {
        const command = ["fingerprint", ...args];
        expect(checkout.tsgitOutput(command, { cwd, env })).toBe(checkout.tsgitOutput(command, { cwd }));
      }
  });

  it("git's commands take the current directory for the top, as git does", () => {
    const checkout = linkedWorktree();
    const env = variablesOfHook(checkout);
    for (const command of ["diff-files", "ls-files -o", "status -s"])
      expect(expectSameAsGit(checkout, command.split(" "), { cwd: "d", env }).stdout).not.toBe("");
  });

  it("the library gives keys at the top, and refuses them below it", async () => {
    const checkout = linkedWorktree();
    const env = { ...checkout.env, ...variablesOfHook(checkout) };
    const [top, below] = await Promise.all(
      ["", "/d"].map((path) => openRepository(checkout.root + path, { env })),
    );
    expect((await top.fingerprint())[0].oid).toBe(checkout.git("rev-parse", "HEAD^{tree}").trim());
    await failsWith(below.fingerprint(), { code: "INVALID_ARGUMENT" });
    await failsWith(below.hashFiles({ tracked: true }), { code: "INVALID_ARGUMENT" });
    expect(await below.diffFiles()).toHaveLength(2);
  });

  it.each([[[]], [["-a"]]])("of commit %s, a key is refused inside a submodule", (commitOptions) => {
    const repo = withSubmodule();
    expect(keyIn(repo, "sub", variablesOfHook(repo, { commitOptions }))).toEqual(REFUSAL);
  });

  it("a key is refused in another work tree, or in none", () => {
    const repo = withSubmodule();
    const checkout = linkedWorktree(repo);
    const env = variablesOfHook(checkout);
    for (const cwd of ["..", "../repo", "../repo/sub"]) expect(keyIn(checkout, cwd, env)).toEqual(REFUSAL);
    expect(keyIn(repo, ".", variablesOfHook(repo.at("sub")))).toEqual(REFUSAL);
  });

  it.each([".git", "../elsewhere"])(
    "of a work tree given beside %s, a key is refused below the top",
    async (place) => {
      const repo = createRepository(FILES);
      if (place !== ".git") repo.run(["mv", ".git", place]);
      const env = variablesOfHook(repo, {
        options: [`--git-dir=${repo.root}/${place}`, `--work-tree=${repo.root}`],
      });
      expect(keyIn(repo, ".", env).stdout).toContain(repo.git(`--git-dir=${place}`, "write-tree").trim());
      expect(keyIn(repo, "d", env)).toEqual(REFUSAL);
      const below = await openRepository(`${repo.root}/d`, { env: { ...repo.env, ...env } });
      await failsWith(below.fingerprint(), { code: "INVALID_ARGUMENT" });
    },
  );
});

it("a work tree or an index that was chosen on purpose is obeyed", () => {
  const repo = createRepository(FILES);
  repo.write("../export/d/a", "1");
  repo.run(["cp", ".git/index", "../copy"]);
  const [GIT_DIR, tree] = [`${repo.root}/.git`, repo.git("rev-parse", "HEAD:d").trim()];
  for (const [cwd, path, env] of [
    ["../export", "d", { GIT_DIR }],
    ["d", ".", { GIT_DIR: "../.git" }],
    ["d", ".", { GIT_DIR, GIT_WORK_TREE: "." }],
    ["..", "d", { GIT_DIR, GIT_WORK_TREE: repo.root, GIT_PREFIX: "" }],
    [".", "d", { GIT_INDEX_FILE: "../copy", GIT_PREFIX: "" }],
  ])
    expect(repo.tsgitOutput(["fingerprint", path], { cwd, env })).toBe(`${tree}\t${path}\n`);
});
