import { fileURLToPath } from "node:url";
import { describe, expect, it } from "vitest";
import { conflictedRepository, numbered } from "../commands/diff-files/fixtures.js";
import { createRepository, TSGIT } from "../support/sandbox.js";

/* Each test changes a file at an exact point of a diff. The result must be what git shows once all is quiet. */

const CHANGES = {
  "is gone": "rm dir/file",
  "is replaced": "echo other >new; mv new dir/file",
  "has grown": "echo more >>dir/file",
  "has shrunk": "echo less >dir/file",
  "is as it was staged": "git show :dir/file >dir/file",
  "is executable": "chmod +x dir/file",
  "is a link": "rm dir/file; ln -s ../a dir/file",
  "is a folder": "rm dir/file; mkdir dir/file",
  "is a repository": "rm dir/file; git init -q dir/file; git -C dir/file commit -q --allow-empty -m x",
  "has lost its folder": "rm -r dir",
  "has a file for its folder": "rm -r dir; echo >dir",
  "has a link for its folder": "mv dir away; ln -s away dir",
};

function editedRepository() {
  const repo = createRepository({ a: "1\n", "dir/file": numbered(20) });
  repo.edit("a", "22\n");
  repo.edit("dir/file", numbered(21));
  return repo;
}

/** A program for the file "a", which comes first. The first time that it runs, it makes the change. */
function changeWhileReadingFirst(repo, kind, change) {
  repo.write(".git/change", `test -e .git/changed || { : >.git/changed; ${change}; } >&2\ncat "$@"\n`);
  repo.write(".git/info/attributes", `a ${kind}=changer\n`);
  repo.git("config", `${kind}.changer.${kind === "diff" ? "textconv" : "clean"}`, "sh .git/change");
}

function expectAsGitAfterwards(repo, args, actual = repo.tsgit(args)) {
  expect(actual).toMatchObject({ stdout: repo.git(...args), stderr: "", status: 0 });
}

describe("between the scan and the read, a file", () => {
  it.each(Object.entries(CHANGES))("%s", (_, change) => {
    for (const [kind, ...args] of [
      ["diff", "diff"],
      ["filter", "diff-files", "-R", "--numstat"],
    ]) {
      const repo = editedRepository();
      changeWhileReadingFirst(repo, kind, change);
      expectAsGitAfterwards(repo, args);
      expect(repo.exists(".git/changed")).toBe(true);
    }
  });

  it.each(["--check", "-p -R", "-p -w", "-p --binary", "-p -Gnumber", "-p -Snumber", "-p -B", "--dirstat=0"])(
    "is gone under %s",
    (words) => {
      const repo = editedRepository();
      changeWhileReadingFirst(repo, "filter", "rm dir/file");
      const actual = repo.tsgit(["diff-files", ...words.split(" ")]);
      expectAsGitAfterwards(repo, ["diff-files", ...words.split(" ")], actual);
    },
  );

  it.each([
    ["a new file", "true", []],
    ["the target of a rename", "rm dir/file", []],
    ["the target of a copy", "true", ["-C"]],
    ["the source of a reversed rename", "rm dir/file", ["-R"]],
  ])("that was %s is gone", (_, before, options) => {
    const repo = editedRepository();
    repo.write("moved", numbered(20));
    repo.git("add", "-N", "moved");
    repo.run(["sh", "-c", before]);
    changeWhileReadingFirst(repo, "diff", "rm moved");
    const { stdout, status } = repo.tsgit(["diff", ...options]);
    repo.git("rm", "-q", "--cached", "moved");
    expect([status, stdout]).toEqual([0, repo.git("diff", ...options)]);
  });

  it("that is in conflict is gone", () => {
    const repo = conflictedRepository({
      a: ["0\n", "1\n", "2\n", "3\n"],
      file: ["0\n", "1\n", "2\n", "3\n"],
    });
    changeWhileReadingFirst(repo, "diff", "rm file");
    expectAsGitAfterwards(repo, ["diff"]);
  });

  it("is a pipe, which is named and not waited for", () => {
    const repo = editedRepository();
    changeWhileReadingFirst(repo, "diff", "rm dir/file; mkfifo dir/file");
    expect(repo.tsgit(["diff"])).toMatchObject({
      status: 128,
      stderr: "fatal: cannot read 'dir/file': unsupported file type\n",
    });
  });
});

it("a file that is taken from under its textconv command is shown as it was read", () => {
  const repo = createRepository({ a: "1\n", ".gitattributes": "a diff=taken\n" });
  repo.edit("a", "22\n");
  const expected = repo.git("diff");
  repo.write(".git/convert", 'test "$1" != a || rm a\ncat "$1" 2>&-\n');
  repo.git("config", "diff.taken.textconv", "sh .git/convert");
  expect([repo.tsgitOutput(["diff"]), repo.exists("a")]).toEqual([expected, false]);
});

describe("in the middle of the read, a file", () => {
  const ARGS = ["diff-files", "-p"];
  const PRELOAD = fileURLToPath(new URL("change-midway.cjs", import.meta.url));
  // The addon leaves a file that changes under it to the code that is tested here.
  const diffWhile = (repo, env) =>
    repo.run([TSGIT[0], "--require", PRELOAD, TSGIT[1], ...ARGS], { env: { ...env, TSGIT_NATIVE: "0" } });

  it.each([
    ...["is gone", "is replaced", "is a link", "is a folder", "has lost its folder"].map((what) => [
      what,
      "openSync",
    ]),
    ["has shrunk", "readSync"],
  ])("%s before %s, and is read again", (what, call) => {
    const repo = editedRepository();
    expectAsGitAfterwards(repo, ARGS, diffWhile(repo, { BEFORE: call, CHANGE: CHANGES[what] }));
  });

  it("keeps growing, and is shown as it was when it was opened", () => {
    const repo = editedRepository();
    const stdout = repo.git(...ARGS);
    const actual = diffWhile(repo, { BEFORE: "readSync", CHANGE: CHANGES["has grown"], TIMES: "Infinity" });
    expect(actual).toEqual({ stdout, stderr: "", status: 0 });
    expect(repo.read("dir/file")).toContain("more");
  });

  it("keeps shrinking, and is named after the third try", () => {
    const repo = editedRepository();
    const shrinking = { BEFORE: "readSync", CHANGE: "truncate -s -1 dir/file" };
    expectAsGitAfterwards(repo, ARGS, diffWhile(repo, { ...shrinking, TIMES: "2" }));
    expect(diffWhile(repo, { ...shrinking, TIMES: "Infinity" })).toMatchObject({
      stderr: "fatal: 'dir/file' changed while it was being read\n",
      status: 128,
    });
  });
});
