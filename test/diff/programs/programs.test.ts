import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import {
  changedRepository,
  conflictedRepository,
  expectSameDiffs,
  numbered,
} from "../../commands/diff-files/fixtures.js";
import { makeHistory, randomHistory } from "../../status/history.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL, SEED } from "../../support/tools.js";

/** Prints its arguments, with the content of the two files in place of their names. */
const SHOW_ARGUMENTS = `#!/bin/sh
echo "$GIT_DIFF_PATH_COUNTER of $GIT_DIFF_PATH_TOTAL from '$GIT_PREFIX': $# $1 $3 $4 $6 $7 $8 $9"
test $# = 1 || cat "$2" "$5"
`;

function withDriver(repo, settings, attributes = "* diff=mine\n") {
  repo.write(".git/info/attributes", attributes);
  for (const [name, value] of Object.entries(settings)) repo.git("config", `diff.mine.${name}`, value);
  return repo;
}

function externalDiff(repo) {
  repo.write("../home/show", SHOW_ARGUMENTS, { mode: 0o755 });
  return { GIT_EXTERNAL_DIFF: `${repo.home}/show` };
}

describe("--textconv", () => {
  it("converts for patches and searches, not for counts", () => {
    const repo = withDriver(changedRepository(), { textconv: "od -c" });
    expectSameDiffs(repo, [
      "-p --textconv --numstat",
      "-p --textconv --no-textconv",
      "-p --textconv -R --binary binary",
    ]);
    expectSameDiffs(repo, ["--textconv -S004 binary", "--textconv -G004 binary", "-G004"]);
    expectSameDiffs(repo, ["-p --textconv grown"], { cwd: "dir" });
  });

  it("converts the sides of a conflict", () => {
    const repo = conflictedRepository({ both: ["\0", "\0ours", "\0theirs", "\0merged"] });
    expectSameDiffs(withDriver(repo, { textconv: "od -c" }), ["--cc --textconv"]);
  });

  it("gives the program a stored file as a checkout would write it", () => {
    const names = ["crlf", "auto", "ident", "filtered"];
    const repo = createRepository(Object.fromEntries(names.map((name) => [name, "$Id$\ntext\n"])));
    withDriver(
      repo,
      { textconv: "od -c" },
      "* diff=mine\ncrlf eol=crlf\nauto text=auto\nident ident\nfiltered filter=up\n",
    );
    repo.git("config", "core.eol", "crlf");
    repo.git("config", "filter.up.smudge", "tr a-z A-Z");
    for (const name of names) repo.edit(name, "new\n");
    expectSameDiffs(repo, ["-p --textconv"]);
  });

  it("leaves neither a cache nor a temporary file, even if the program fails", () => {
    const repo = withDriver(createRepository({ "a.txt": "1\n" }), {
      textconv: "basename",
      cachetextconv: "true",
    });
    repo.edit("a.txt", "2\n");
    const [objects, env] = [repo.git("count-objects"), { TMPDIR: repo.home }];
    expect(repo.tsgit(["diff-files", "-p", "--textconv"], { env }).stdout).toMatch(/^-.+_a\.txt\n\+a\.txt$/m);
    expect([repo.git("count-objects"), repo.git("for-each-ref", "refs/notes")]).toEqual([objects, ""]);
    expectSameDiffs(withDriver(repo, { textconv: "false", cachetextconv: "false" }), ["-p --textconv"], {
      env,
    });
    expect(fs.readdirSync(repo.home)).toEqual([]);
  });

  it("hands over stored content in its encoding, and names one that it cannot write", () => {
    const repo = withDriver(
      createRepository({ a: "1\n" }),
      { textconv: "od -c" },
      "a diff=mine working-tree-encoding=UTF-16LE\n",
    );
    repo.edit("a", "2\0\n\0");
    expect(expectSameAsGit(repo, ["diff-files", "-p", "--textconv"]).stdout).toMatch(/^-0+ +1 +\\0/m);
    repo.write(".git/info/attributes", "a diff=mine working-tree-encoding=EBCDIC-US\n");
    expect(repo.tsgit(["diff-files", "-p", "--textconv"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("EBCDIC-US"),
    });
  });
});

describe("--ext-diff", () => {
  it("calls the program of the environment for every kind of change", () => {
    const repo = changedRepository();
    const env = externalDiff(repo);
    repo.write("from", numbered(20));
    repo.git("add", "from");
    repo.remove("from");
    repo.write("to", numbered(21));
    repo.git("add", "-N", "to");
    const renamed = "-p --ext-diff -M -R --line-prefix=> -- from to";
    expectSameDiffs(
      repo,
      ["-p --stat --ext-diff", renamed, "-p", "--ext-diff", "-p --ext-diff --no-ext-diff"],
      { env },
    );
    expectSameDiffs(repo, ["-p --ext-diff --relative"], { env, cwd: "dir" });
    expectSameDiffs(repo, ["-p --stat --ext-diff"], { env: { GIT_EXTERNAL_DIFF: "false" } });
  });

  it("prefers a driver's command, and announces a conflict", () => {
    const repo = conflictedRepository({ both: ["base\n", "ours\n", "theirs\n", "merged\n"] });
    withDriver(repo, { command: "echo driver #" }, "plain diff=mine\n");
    expectSameDiffs(repo, ["-p --ext-diff", "-p -2 --ext-diff"], { env: externalDiff(repo) });
    expectSameDiffs(repo, ["-p -2 --ext-diff"]);
    expect(
      withDriver(repo, { trustExitCode: "true" }).tsgit(["diff-files", "-p", "--ext-diff"]),
    ).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("diff.mine.trustExitCode"),
    });
  });
});

describe("--submodule", () => {
  function superproject() {
    const repo = createRepository({ file: "1\n" });
    repo.git("init", "-q", "--initial-branch=main", "sub");
    const sub = repo.at("sub");
    sub.write("inner", "1\n");
    sub.commitAll("first");
    repo.commitAll();
    repo.edit("file", "2\n");
    return { repo, sub };
  }

  it("lists the commits between the two", () => {
    const { repo, sub } = superproject();
    for (const message of ["second", "a subject\nof two lines\n\nand a body"]) sub.commitAll(message);
    expectSameDiffs(repo, [
      "-p --submodule",
      "-p --submodule=log -R",
      "-p --submodule=short",
      "--submodule=other",
    ]);
    expectSameDiffs(repo, ["-p --submodule --ext-diff"], { env: externalDiff(repo) });
    repo.git("add", "sub");
    sub.git("checkout", "-q", "-b", "side", "HEAD~2");
    sub.commitAll("aside");
    sub.git("merge", "-q", "-m", "merge", "main~");
    expectSameDiffs(repo, ["-p --submodule --color --line-prefix=>"]);
  });

  it("follows the history that grafts, replacements and a shallow clone give it", () => {
    const { repo, sub } = superproject();
    for (const message of ["second", "third", "fourth"]) sub.commitAll(message);
    const [fourth, third, , first] = sub.git("rev-list", "HEAD").split("\n");
    for (const [file, line] of [
      ["shallow", fourth],
      ["shallow", third],
      ["info/grafts", `${fourth} ${first}`],
      [`refs/replace/${third}`, sub.git("commit-tree", "-m", "other", "-p", first, "HEAD:").trim()],
    ]) {
      sub.write(`.git/${file}`, `${line}\n`);
      expectSameDiffs(repo, ["-p --submodule", "-p --submodule -R"]);
      sub.remove(`.git/${file}`);
    }
  });

  it("orders the commits of a random history as git does", () => {
    const { repo, sub } = superproject();
    const random = new Random(SEED);
    // Pairs of commits share a date, but none shares its parent's.
    const history = randomHistory(random, (rank) => rank >> 1, 40).map(({ parents, time }) => ({
      parents: parents.filter((parent) => parent >> 1 < time),
      time,
    }));
    const oids = makeHistory(sub, history);
    for (let round = 0; round < (IS_FULL ? 40 : 6); round++) {
      repo.git("update-index", "--cacheinfo", `160000,${random.pick(oids)},sub`);
      sub.write(".git/HEAD", `${random.pick(oids)}\n`);
      expectSameDiffs(repo, ["-p --submodule"]);
    }
  });

  it("says what else has become of it", () => {
    const { repo, sub } = superproject();
    sub.writeAll({ inner: "changed\n", untracked: "" });
    expectSameDiffs(repo, ["-p --submodule", "-p --submodule --ignore-submodules=none"]);
    repo.git("update-index", "--cacheinfo", `160000,${"1".repeat(40)},sub`);
    expectSameDiffs(repo, ["-p --submodule"]);
    repo.remove("sub");
    expectSameDiffs(repo, ["-p --submodule", "-p --submodule -R"]);
  });

  it("=diff fails only when a submodule has changed", () => {
    const { repo, sub } = superproject();
    expectSameDiffs(repo, ["-p --submodule=diff"]);
    sub.commitAll();
    expectSameDiffs(repo, ["--submodule=diff --stat"]);
    expect(repo.tsgit(["diff-files", "-p", "--submodule=diff"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("--submodule=diff"),
    });
  });
});
