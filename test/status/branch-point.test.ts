import { describe, expect, it } from "vitest";
import { expectSameDiff, expectSameLines } from "../commands/diff/fixtures.js";
import { numbered } from "../commands/diff-files/fixtures.js";
import { failsWith, open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, startServer } from "../support/server.js";

/** Main and the topic each have a commit of their own. The topic has a staged and an unstaged edit too. */
function forked() {
  const repo = createRepository({ ours: "1\n", theirs: "1\n", "d/staged": "1\n", "d/unstaged": "1\n" });
  repo.write("moved", numbered(50));
  repo.commitAll("fork");
  repo.git("branch", "topic");
  repo.edit("theirs", "2\n");
  repo.commitAll();
  repo.git("checkout", "-q", "topic");
  repo.edit("ours", "2\n");
  repo.git("mv", "moved", "renamed");
  repo.edit("renamed", numbered(51));
  repo.commitAll();
  repo.edit("d/staged", "2\n");
  repo.git("add", "d");
  repo.edit("d/unstaged", "2\n");
  return repo;
}

function clone(repo, ...options) {
  repo.git("config", "uploadpack.allowFilter", "true");
  repo.git("clone", "-q", "--no-single-branch", ...options, `file://${repo.root}`, "../clone");
  return repo.at("../clone");
}

const pathsOf = (changes) => changes.map(({ path }) => path);

describe("--merge-base", () => {
  it("compares with the branch point, as in git", () => {
    const repo = forked();
    expectSameLines(repo, [
      "diff --merge-base main",
      "diff main --merge-base --stat -- d",
      "diff --merge-base --cached -R main",
      "diff --merge-base --staged",
      "diff --merge-base --quiet main theirs",
      "diff --merge-base HEAD~2 --name-status",
      "diff-index --merge-base main",
      "diff-index -p -M --cached --merge-base main",
      "diff-index --merge-base HEAD",
      "diff-index --merge-base",
      "diff-files --merge-base",
      ...["^main", "main^{tree}", "nothing", "1".repeat(40)].flatMap((name) => [
        `diff --merge-base ${name}`,
        `diff-index --merge-base ${name}`,
      ]),
    ]);
    expectSameLines(repo, ["diff --merge-base main --relative --name-only"], { cwd: "d" });
    repo.git("replace", "--graft", "HEAD", "main");
    expectSameLines(repo, ["diff --merge-base main --name-status"]);
  });

  it("takes a tag for its commit, and needs a commit to compare the work tree with", () => {
    const repo = forked();
    repo.git("tag", "-am", "note", "v1", "main");
    expect(repo.tsgitOutput(["diff", "--merge-base", "v1"])).toBe(repo.git("diff", "--merge-base", "main"));
    expect(repo.tsgit(["diff", "--merge-base"])).toMatchObject({ stdout: "", status: 129 });
  });

  it("fails without exactly one merge base", () => {
    const repo = forked();
    const commit = (...parents) =>
      repo.git("commit-tree", "-m", "more", ...parents.flatMap((name) => ["-p", name]), "HEAD:").trim();
    const stderrOf = (other) => expectSameDiff(repo, ["diff", "--merge-base", other]).stderr;
    expect(stderrOf(commit())).toBe("fatal: no merge base found\n");
    const crossed = commit("main", "topic");
    repo.git("update-ref", "HEAD", commit("topic", "main"));
    expect(stderrOf(crossed)).toBe("fatal: multiple merge bases found\n");
    repo.git("checkout", "-q", "--orphan", "unborn");
    expectSameLines(repo, ["diff --merge-base main", "diff --merge-base --cached"]);
  });

  it("says how to deepen a shallow clone, and that works", () => {
    const shallow = clone(forked(), "--depth=1");
    const args = ["diff", "--merge-base", "origin/main"];
    expect(expectSameDiff(shallow, args).stderr).toMatch(/is shallow.*git fetch --deepen=.*no merge base/s);
    shallow.git("fetch", "-q", "--deepen=1");
    expect(expectSameDiff(shallow, args).stdout).toContain("rename to renamed");
  });
});

it("a partial clone names the file that it lacks, and --no-renames only where that helps", () => {
  const partial = clone(forked(), "--filter=blob:none");
  const run = (line) => partial.tsgit(line.split(" "));
  const diff = "diff --merge-base origin/main";
  expect(run(`${diff} --name-status --no-renames`).stdout).toBe("D\tmoved\nM\tours\nA\trenamed\n");
  partial.git("update-ref", "HEAD", "HEAD~");
  for (const [line, helps] of [
    [`${diff} --name-status`, true],
    [`${diff} --summary`, true],
    ["status", true],
    [diff, false],
    [`${diff} --stat`, false],
    [`${diff} --name-only -Sword`, false],
    [`${diff} --no-renames`, false],
  ]) {
    const { stderr, status } = run(line);
    expect([status, stderr.includes("--no-renames")], line).toEqual([128, helps]);
    expect(stderr, line).toMatch(/partial clone.*'moved'/s);
    expect(run(`${line} --no-renames`).status, line).toBe(helps ? 0 : 128);
  }
});

it("diffIndex takes mergeBase", async () => {
  const repository = await open(forked());
  const since = async (options) =>
    pathsOf(await repository.diffIndex("main", { mergeBase: true, ...options }));
  expect(await since({})).toEqual(["d/staged", "d/unstaged", "moved", "ours", "renamed"]);
  expect(await since({ cached: true, renames: true })).toEqual(["d/staged", "ours", "renamed"]);
  expect(await since({ mergeBase: false })).toContain("theirs");
  await failsWith(repository.diffIndex("main:", { mergeBase: true }), { code: "INVALID_ARGUMENT" });
});

it.runIf(HAS_SERVER)("the server's merge base follows the history", DESPITE_LOAD, () => {
  const repo = forked();
  const [main, topic] = repo.git("rev-parse", "main", "topic").split("\n");
  const server = startServer(repo);
  const args = ["diff-index", "--merge-base", "--cached", "--name-only", "main"];
  let before = server.served(args).stdout;
  for (const change of [
    () => repo.write(".git/shallow", `${topic}\n`),
    () => repo.remove(".git/shallow"),
    () => repo.write(".git/info/grafts", `${topic} ${main}\n`),
    () => repo.remove(".git/info/grafts"),
    () => repo.git("replace", "--graft", main, topic),
    () => repo.git("replace", "-d", main),
    () => repo.git("branch", "-f", "main", topic),
    () => repo.git("update-ref", "HEAD", main),
  ]) {
    change();
    const { stdout: after, status } = repo.tryGit(args);
    expect(server.served(args), String(change)).toMatchObject({ stdout: after, status });
    expect(after, String(change)).not.toBe(before);
    before = after;
  }
  repo.git("replace", "--graft", topic, main);
  for (const words of [[], ["-c", "core.useReplaceRefs=false"], ["--no-replace-objects"], []])
    expect(server.served([...words, ...args]).stdout, String(words)).toBe(repo.git(...words, ...args));
});
