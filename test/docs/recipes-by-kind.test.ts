import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { reftableSamples } from "../support/reftable.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { IS_LONG, lacks } from "../support/tools.js";
import { QUIET_SUCCESS, withRecipes } from "./recipes.js";

/* Every recipe in every kind of repository. The quick suite takes only those named here. */

const QUICK_FOR_HOOK = [
  "a split index",
  "SHA-256",
  "a linked worktree",
  "autocrlf",
  "UTF-16",
  "clean and smudge filters",
  "Git LFS",
];
const QUICK_FOR_ALL = ["a sparse index"];

const FILES = { "in/old": "1\n", "out/old.ts": "1 \n", ".gitignore": ".cache\n" };

const after =
  (...commands) =>
  () => {
    const repo = createRepository(FILES);
    for (const command of commands) repo.git(...command.split(" "));
    return repo;
  };

const converting =
  (attributes, config = {}) =>
  () => {
    const repo = createRepository({ ...FILES, ".gitattributes": `in/*.ts ${attributes}\n` });
    for (const [key, value] of Object.entries(config)) repo.git("config", key, value);
    return repo;
  };

function withIntentToAdd() {
  const repo = createRepository(FILES);
  repo.write("draft", "");
  repo.git("add", "-N", "draft");
  return repo;
}

function submodule() {
  const repo = createRepository(FILES);
  repo.addSubmodule(repo, "sub");
  return repo.at("sub");
}

function monitored() {
  const repo = createRepository(FILES);
  repo.write(".git/monitor", "#!/bin/sh\nprintf 'token\\0in/\\0in/whole.ts\\0in/part.ts\\0packages/\\0'\n", {
    mode: 0o755,
  });
  repo.git("config", "core.fsmonitor", ".git/monitor");
  repo.git("status");
  return repo;
}

const UPPER_CASE_PROCESS = `${process.execPath} ${join(PROJECT, "test/support/process-filter.cjs")} /dev/null clean smudge`;

/** `spell` gives the file for a text, and `isSkipped` says that the hook does not format such a file. */
const KINDS = [
  { name: "index version 2", make: after("update-index --index-version 2") },
  { name: "index version 3", make: withIntentToAdd },
  { name: "index version 4", make: after("update-index --index-version 4") },
  { name: "a split index", make: after("config core.splitIndex true", "update-index --split-index") },
  { name: "a sparse checkout", make: after("sparse-checkout set in packages") },
  { name: "a sparse index", make: after("sparse-checkout set --sparse-index in packages") },
  { name: "SHA-256", make: () => createRepository(FILES, ["--object-format=sha256"]) },
  { name: "a linked worktree", make: () => after("worktree add -q ../linked")().at("../linked") },
  { name: "a submodule", make: submodule },
  { name: "alternates", make: () => after("clone -q --shared . ../clone")().at("../clone") },
  { name: "a monitor hook", make: monitored },
  {
    name: "autocrlf",
    make: converting("text=auto", { "core.autocrlf": "true", "core.safecrlf": "false" }),
    spell: (text) => text.replaceAll("\n", "\r\n"),
  },
  { name: "ident", make: converting("ident"), spell: (text) => `$Id: old $\n${text}` },
  { name: "ASCII text in Shift JIS", make: converting("working-tree-encoding=SHIFT-JIS") },
  {
    name: "Latin-1",
    make: converting("working-tree-encoding=ISO-8859-1"),
    spell: (text) => `\xe9${text}`,
    isSkipped: true,
  },
  {
    name: "UTF-16",
    make: converting("working-tree-encoding=UTF-16LE"),
    spell: (text) => Buffer.from(`\u0a20${text}`, "utf16le").toString("latin1"),
    isSkipped: true,
  },
  {
    name: "clean and smudge filters",
    make: converting("filter=f", { "filter.f.clean": "gzip -n", "filter.f.smudge": "gzip -d" }),
  },
  { name: "a process filter", make: converting("filter=f", { "filter.f.process": UPPER_CASE_PROCESS }) },
  {
    name: "Git LFS",
    make: converting("filter=lfs -text", {
      "filter.lfs.process": "git-lfs filter-process",
      "filter.lfs.required": "true",
    }),
    allowsGit: true,
    isMissing: lacks("git-lfs"),
  },
];

describe.each(KINDS)(
  "with $name",
  ({ name, make, spell = (text) => text, isSkipped, isMissing, allowsGit }) => {
    const runs = (quick) => !isMissing && (IS_LONG || quick.includes(name));
    const blobOf = (repo, text) =>
      repo.tryGit(["hash-object", "--stdin", "--path=in/any.ts"], { input: spell(text) }).stdout;

    function staging(repo, text) {
      repo.writeAll({ "in/whole.ts": spell(text), "in/part.ts": spell(text) });
      repo.git("add", "in");
    }

    it.runIf(runs([...QUICK_FOR_HOOK, ...QUICK_FOR_ALL]))(
      "the hook formats what is staged, and keeps what is not",
      () => {
        const repo = make();
        staging(repo, "staged \n");
        repo.edit("in/part.ts", spell("staged \nunstaged \n"));
        const others = () => repo.git("ls-files", "-sv", ":!in/*.ts");
        const before = others();
        expect(withRecipes(repo).commit()).toEqual(QUIET_SUCCESS);
        const result = isSkipped ? "staged \n" : "staged\n";
        expect(repo.git("rev-parse", "HEAD:in/whole.ts", "HEAD:in/part.ts")).toBe(
          blobOf(repo, result).repeat(2),
        );
        expect([repo.read("in/whole.ts"), repo.read("in/part.ts")]).toEqual(
          [result, "staged \nunstaged \n"].map(spell),
        );
        expect([repo.git("status", "--porcelain", "in"), others()]).toEqual([" M in/part.ts\n", before]);
      },
    );

    describe.runIf(runs(QUICK_FOR_ALL))("at length", () => {
      it("the hook serves git commit <path>", () => {
        const repo = make();
        staging(repo, "staged \n");
        expect(withRecipes(repo).commit(["in/whole.ts"])).toEqual(QUIET_SUCCESS);
        expect(repo.git("rev-parse", "HEAD:in/whole.ts")).toBe(
          blobOf(repo, isSkipped ? "staged \n" : "staged\n"),
        );
        expect(repo.git("status", "--porcelain", "in")).toBe("A  in/part.ts\n");
      });

      it("the other recipes see edits, and not times or commits", () => {
        const repo = make();
        const { build, check, refresh, stage } = withRecipes(repo);
        const options = { allowsGit };
        const built = { ...QUIET_SUCCESS, stdout: "built\n" };
        staging(repo, "1\n");
        repo.write("packages/one/build", "#!/bin/sh\necho built\n", { mode: 0o755 });
        expect(build(options)).toEqual(built);
        repo.commitAll();
        repo.edit("in/whole.ts", spell("1\n"));
        expect([build(options), check(options), refresh(options)]).toEqual(Array(3).fill(QUIET_SUCCESS));
        expect(repo.git("diff-files")).toBe("");
        repo.edit("in/whole.ts", spell("2\n"));
        repo.write("packages/one/new", "");
        expect(build(options)).toEqual(built);
        expect(stage(options)).toEqual(QUIET_SUCCESS);
        expect(repo.git("rev-parse", ":in/whole.ts")).toBe(blobOf(repo, "2\n"));
        expect(check(options)).toMatchObject({ stdout: "M  in/whole.ts\n?? packages/one/new\n", status: 1 });
      });
    });
  },
);

// The installed git may not read reftable, so tsgit stages, and the hook is run by hand.
it.each(IS_LONG ? ["stack", "stack-worktree", "sha256", "unborn"] : ["stack-worktree"])(
  "with reftable: %s",
  (name) => {
    const repo = reftableSamples().at(name);
    const { build, check, hook, refresh, stage } = withRecipes(repo);
    repo.writeAll({ "part.ts": "staged \n", "whole.ts": "staged \n" });
    repo.tsgit(["update-index", "--add", "part.ts", "whole.ts"]);
    repo.edit("part.ts", "unstaged \n");
    expect(hook()).toEqual(QUIET_SUCCESS);
    expect(repo.tsgit(["diff-files", "-p"]).stdout).toMatch(
      /^diff --git a\/part.ts.*\n-staged\n\+unstaged \n$/s,
    );
    expect([repo.read("whole.ts"), stage(), refresh()]).toEqual(["staged\n", QUIET_SUCCESS, QUIET_SUCCESS]);
    expect(check()).toMatchObject({ stdout: "A  part.ts\nA  whole.ts\n", status: 1 });
    repo.write("packages/one/build", "#!/bin/sh\necho built\n", { mode: 0o755 });
    expect([build().stdout, build()]).toEqual(["built\n", QUIET_SUCCESS]);
  },
);
