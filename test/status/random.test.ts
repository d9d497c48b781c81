import * as fs from "node:fs";
import { expect, it } from "vitest";
import { expectSameDiff } from "../commands/diff/fixtures.js";
import { expectSameAsGit } from "../support/oracle.js";
import { randomRepository } from "../support/random-repository.js";
import { IS_FULL, IS_LONG, SEED } from "../support/tools.js";

const SEEDS = Array.from({ length: IS_LONG ? 500 : IS_FULL ? 25 : 4 }, (_, rank) => SEED * 1000 + rank);
const PATHSPECS = [[], [], [], ["d"], ["out/deep", "a"], ["*.o"], [":!d"], ["new dir/"], ["d/e/a", "sub/"]];

/** One of each list of choices. Most lists have empty choices too. */
const drawn = (random, ...lists) =>
  lists.flatMap((choices) => random.pick(choices).split(" ")).filter(Boolean);
const surroundings = (random) => ({
  cwd: random.pick([".", ".", "d"]),
  env: { TSGIT_NATIVE: random.pick(["1", "1", "0"]) },
});

it.each(SEEDS)("status prints what git does in repository %i", (seed) => {
  const { repo, random } = randomRepository(seed);
  // Git can take a conflict for the target of a rename, and then hides the deletion.
  const mayMisleadGit = /^(?=.*^U)(?=.*^D)/ms.test(repo.git("diff-files", "--name-status"));
  for (const format of ["-s", "--porcelain", "--porcelain=v2", "--porcelain=v2"]) {
    const args = drawn(
      random,
      [
        "",
        "",
        "",
        "-c status.renames=copies",
        "-c status.relativePaths=false",
        "-c color.status=always",
        "-c core.quotePath=false",
        "-c diff.ignoreSubmodules=dirty",
      ],
      [`--no-optional-locks status ${format}`],
      ["", "", "-z"],
      ["", "", "-uall", "-uall", "-uno"],
      ["", "--ignored", "--ignored=matching"],
      mayMisleadGit ? ["--no-renames"] : ["", "", "", "--no-renames", "-M80"],
      ["", "", "", "--ignore-submodules", "--ignore-submodules=none", "--ignore-submodules=untracked"],
    );
    expectSameAsGit(repo, [...args, "--", ...random.pick(PATHSPECS)], surroundings(random));
  }
});

it.each(SEEDS)("diff-index prints what git does in repository %i", (seed) => {
  const { repo, random } = randomRepository(seed);
  for (const side of ["", "", "--cached", "--cached"]) {
    const args = drawn(
      random,
      [`diff-index ${side}`],
      ["", "", "", "-m"],
      ["", "", "-p", "--numstat --summary", "--name-status -z", "--exit-code"],
      ["", "", "", "-M", "-C", "-C -C", "-B -M", "-R", "-c", "--cc"],
      [
        "",
        "",
        "",
        "--ita-invisible-in-index",
        "--ignore-submodules",
        "--ignore-submodules=none",
        "--relative",
      ],
    );
    // Git crashes on this.
    if (args.includes("--relative") && (args.includes("-c") || args.includes("--cc"))) continue;
    expectSameAsGit(repo, [...args, "HEAD", "--", ...random.pick(PATHSPECS)], surroundings(random));
  }
});

it.each(SEEDS)("diff prints what git does in repository %i", (seed) => {
  const { repo, random } = randomRepository(seed);
  // Git can take a conflict for the target of a rename, and runs its line into the next under --stat.
  const hasConflict = repo.git("ls-files", "--unmerged") !== "";
  for (const sides of ["", "", "--cached", "HEAD", "HEAD"]) {
    const args = drawn(
      random,
      [
        "",
        "",
        "-c diff.mnemonicPrefix=true -c diff.context=1",
        "-c diff.renames=copies",
        "-c color.ui=always",
        "-c diff.autoRefreshIndex=false",
        "-c diff.ignoreSubmodules=none",
        "-c diff.submodule=diff",
        "-c diff.relative=true",
      ],
      [`diff ${sides}`],
      [
        "",
        "",
        "--raw",
        "--raw",
        "--name-status -z",
        "--quiet",
        hasConflict ? "--numstat" : "--stat --summary",
      ],
      hasConflict ? ["--no-renames"] : ["", "", "", "-R", "-B", "-C -C"],
      ["", "", "", "--exit-code", "--diff-filter=ACMR", "--ignore-submodules=dirty"],
    );
    // Git misses changes under the first, and crashes on the second.
    if (args.includes("--quiet") && args.includes("-C")) continue;
    if (hasConflict && args.includes("diff.relative=true")) continue;
    expectSameDiff(repo, [...args, "--", ...random.pick(PATHSPECS)], surroundings(random));
  }
});

it.each(SEEDS)("fingerprint names the trees that git adds in repository %i", (seed) => {
  const { repo, random } = randomRepository(seed, { flags: false, dirt: false });
  for (const [option, adding] of [
    [[], "-A"],
    [["--tracked"], "-u"],
  ]) {
    const options = { env: surroundings(random).env };
    const [trees, files] = [
      repo.tsgit(["fingerprint", ...option, "."], options),
      repo.tsgit(["fingerprint", "--files", "-z", ...option], options),
    ];
    fs.copyFileSync(repo.path(".git/index"), repo.path(".git/copy"));
    const git = (...args) => repo.tryGit(args, { env: { GIT_INDEX_FILE: ".git/copy" } }).stdout;
    git("add", adding);
    const tree = git("write-tree").trim();
    expect(files.stdout, files.stderr).toBe(
      git("ls-files", "-z", "--format=%(objectmode) %(objectname)\t%(path)"),
    );
    expect(trees.stdout).toBe(`${tree}\t.\n`);
    const directories = git("ls-tree", "-rdz", "--format=%(objectname)\t%(path)", tree)
      .split("\0")
      .filter((line) => /\t[\w /.]+$/.test(line));
    if (directories.length > 0)
      expect(
        repo.tsgit(["fingerprint", ...option, ...directories.map((line) => line.split("\t")[1])], options)
          .stdout,
      ).toBe(`${directories.join("\n")}\n`);
  }
});
