import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { editText } from "../../../scripts/support/edits.js";
import { Random } from "../../../scripts/support/random.js";
import { conflictedRepository, expectSameDiffs, numbered } from "../../commands/diff-files/fixtures.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

describe("diff-files shows conflicts as git does", () => {
  it("of every shape", () => {
    const repo = conflictedRepository({
      both: ["base\n", "ours\n", "theirs\n", "<<<<<<< a\nours\n=======\ntheirs\n>>>>>>> b\n"],
      "added by both": [undefined, "ours\n", "theirs", "ours\n"],
      "deleted-by-us": ["base\n", undefined, "theirs\n", "theirs\n"],
      "deleted-by-them": ["base\n", "ours\n", undefined, "ours\n"],
      gone: ["base\n", "ours\n", "theirs\n", undefined],
      binary: ["\0", "\x001", "\x002", "\x003"],
      script: ["base\n", "ours\n", "theirs\n", ""],
    });
    fs.chmodSync(repo.path("script"), 0o755);
    const stages = ["", "-0", "-1", "-2", "-3", "--base", "--ours", "--theirs", "-c", "--cc"];
    expectSameDiffs(repo, [
      ...stages.flatMap((stage) => [stage, `${stage} -p`]),
      ...[
        "-c --raw",
        "-c --raw --abbrev -z",
        "--cc --name-only",
        "--cc --name-status",
        "-c --numstat",
        "--patch-with-raw",
        "-p --full-index --no-prefix",
      ],
      ...[
        "--shortstat",
        "--numstat --summary",
        "--dirstat",
        "--check",
        "-R",
        "-B",
        "--quiet -- both",
        "-p --exit-code -- both",
        "--diff-filter=U",
        "-p --relative=b",
        "-c --raw --relative=s",
        "--color -p",
      ],
    ]);
  });

  it("in a stat graph, with the newline that git 2.39 forgets", () => {
    const repo = conflictedRepository({ file: ["base\n", "ours\n", "theirs\n", "merged\n"] });
    expect(repo.tsgit(["diff-files", "--stat"]).stdout).toBe(
      repo.git("diff-files", "--stat").replace(/Unmerged\n?/, "Unmerged\n"),
    );
  });

  it.runIf(IS_FULL)("with many changes on each side", () => {
    const random = new Random(5);
    const versions = Array.from({ length: 40 }, () => {
      const base = numbered(60);
      const donor = numbered(30, "new");
      const [ours, theirs] = [editText(base, donor, random), editText(base, donor, random)];
      return [
        undefined,
        ours,
        theirs,
        editText(random.pick([ours, theirs, base]), random.pick([ours, theirs]), random),
      ];
    });
    expectSameDiffs(conflictedRepository({ ...versions }), [
      "-c",
      "--cc",
      "--cc -U1",
      "-c -U7 --color",
      "--cc -w",
    ]);
  });
});

it("a combined patch has git's mode under core.fileMode=false, and its line for a dirty submodule", () => {
  const repo = createRepository();
  repo.writeAll({ a: "1\n", "sub/b": "1\n" });
  const inner = repo.at("sub");
  inner.git("init", "-q");
  inner.commitAll();
  repo.commitAll();
  inner.commitAll("another");
  inner.edit("b", "two\n");
  repo.write("a", "two\n", { mode: 0o755 });
  expectSameAsGit(repo, ["-c", "core.fileMode=false", "diff-index", "-c", "HEAD"]);
});
