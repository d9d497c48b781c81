import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { conflictedRepository } from "../commands/diff-files/fixtures.js";
import { runInLittleMemory } from "../support/memory.js";
import { createRepository } from "../support/sandbox.js";

const refusal = (problem) => ({
  status: 128,
  stdout: "",
  stderr: `fatal: 'file' is too large to compare as text: ${problem}\n`,
});

it("--histogram ends on two million lines with evenly spaced edits, where a search for each edit would not", () => {
  const repo = createRepository();
  repo.run([
    "sh",
    "-c",
    "seq 2000000 >file; git add file; awk 'NR % 40 ? 1 : $0 = \"x\"' file >new; mv new file",
  ]);
  expect(repo.tsgitOutput(["diff", "--histogram", "--numstat"])).toBe("50000\t50000\tfile\n");
});

describe.runIf(process.platform === "linux")("under a cap on memory,", () => {
  /** It starts as text. The zeros after that take no room on the disk. */
  function repositoryWithHugeFile(attributes = "") {
    const repo = createRepository({ file: "1\n", ".gitattributes": attributes });
    repo.edit("file", "text\n".repeat(2000));
    fs.truncateSync(repo.path("file"), 3 * 2 ** 30);
    return repo;
  }

  it.each([
    ["diff -a", ""],
    ["diff --check", ""],
    ["diff -Stext", ""],
    ["diff -a -Gtext", ""],
    ["diff --stat", "file diff\n"],
    ["-c core.bigFileThreshold=8g diff", ""],
  ])("%s refuses a text of 3 GiB unread", (words, attributes) => {
    expect(runInLittleMemory(repositoryWithHugeFile(attributes), words.split(" "))).toEqual(
      refusal("it is larger than 512 MiB"),
    );
  });

  it("so does --binary", () => {
    expect(runInLittleMemory(repositoryWithHugeFile(), ["diff", "--binary"]).stderr).toBe(
      "fatal: 'file' is larger than 2 GiB\n",
    );
  });

  it("a plain diff calls such a file binary, as git does", () => {
    const repo = repositoryWithHugeFile();
    fs.truncateSync(repo.path("file"), 513 * 2 ** 20);
    expect(runInLittleMemory(repo, ["diff"]).stdout).toContain("Binary files a/file and b/file differ\n");
  });

  it("a textconv command that never ends is cut off", () => {
    const repo = createRepository({ file: "1\n", ".gitattributes": "file diff=endless\n" });
    repo.edit("file", "2\n");
    expect(runInLittleMemory(repo, ["-c", "diff.endless.textconv=cat /dev/zero 2>&-", "diff"], 1000)).toEqual(
      refusal("its textconv command gives more than 512 MiB"),
    );
  });

  it("more than 50 million lines are refused", () => {
    const repo = createRepository({ file: "1\n" });
    repo.edit("file", Buffer.alloc(50e6 + 1, "\n"));
    expect(runInLittleMemory(repo, ["diff"])).toEqual(refusal("it has more than 50 million lines"));
  });

  it("so are more than 5 million in a combined diff", () => {
    const repo = conflictedRepository({ file: ["0\n", "1\n", "2\n", Buffer.alloc(5e6 + 1, "\n")] });
    expect(runInLittleMemory(repo, ["diff", "file"])).toEqual(refusal("it has more than 5 million lines"));
  });

  it("and more than 10 million words in one change", () => {
    const repo = createRepository({ file: "1\n" });
    repo.edit("file", Buffer.alloc(2 * (10e6 + 1), "a "));
    expect(runInLittleMemory(repo, ["diff", "--word-diff"], 1500).stderr).toBe(
      refusal("one change has more than 10 million words").stderr,
    );
  });

  it("17 million different lines are compared, which is more than a Map can hold", () => {
    const repo = createRepository();
    repo.run(["sh", "-c", "seq 17000000 >file; git -c core.compression=1 add file; sed -i '1d;$d' file"]);
    for (const algorithm of ["myers", "patience"]) {
      expect(runInLittleMemory(repo, ["diff", "--numstat", `--diff-algorithm=${algorithm}`], 1800)).toEqual({
        status: 0,
        stdout: "0\t2\tfile\n",
        stderr: "",
      });
    }
  });
});
