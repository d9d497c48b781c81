import { describe, expect, it } from "vitest";
import { HAS_INOTIFY, openView } from "../live/support.js";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";

/* The commands run in a process, because its stack is smaller than a thread's. */

const REAL = { realProcess: true };
const LIMIT = 2048;
const fileAt = (depth) => `${"x/".repeat(depth)}f`;
const words = (line) => line.split(" ");

/** The file is in the index alone. */
function withEntryAt(depth) {
  const repo = createRepository({ a: "1\n" });
  const input = `100644 ${repo.git("rev-parse", ":a").trim()}\t${fileAt(depth)}\n`;
  expect(repo.tryGit(["update-index", "--index-info"], { input }).status).toBe(0);
  expect(repo.tryGit(words("update-index --skip-worktree --stdin"), { input: fileAt(depth) }).status).toBe(0);
  return repo;
}

function expectKeyOfIndex(repo) {
  const keys = [[], ["--exclude", "*.md"]].map((options) =>
    repo.tsgitOutput(["fingerprint", ...options], REAL),
  );
  expect(keys).toEqual(Array(2).fill(`${repo.git("write-tree").trim()}\t.\n`));
}

describe("a path at the limit", () => {
  it("has a key, and is compared with HEAD", () => {
    const repo = withEntryAt(LIMIT);
    expectKeyOfIndex(repo);
    expectSameAsGit(repo, words("diff --cached --dirstat"), REAL);
    repo.git("commit", "-qm", "deep");
    repo.git("update-index", "--force-remove", fileAt(LIMIT));
    expectSameAsGit(repo, words("diff-index --cached HEAD"), REAL);
  });

  it("is collapsed into a sparse directory, and found there", () => {
    const repo = withEntryAt(LIMIT - 1);
    repo.write(".git/info/sparse-checkout", "/*\n!/*/\n");
    for (const key of ["core.sparseCheckout", "core.sparseCheckoutCone", "index.sparse"])
      repo.git("config", key, "true");
    repo.tsgitOutput(words("update-index --force-write-index"), REAL);
    expect(repo.git("ls-files", "--sparse")).toBe("a\nx/\n");
    for (const line of ["ls-files", "diff-index --cached HEAD"]) expectSameAsGit(repo, words(line), REAL);
    expectKeyOfIndex(repo);
  });
});

it("the walk goes as deep as a path on disk can be", async () => {
  const repo = createRepository({ a: "1\n" });
  const path = fileAt(1950);
  try {
    expect(repo.run(["sh", "-c", 'mkdir -p "$(dirname "$0")" && : >"$0" && : >"$0.new"', path]).status).toBe(
      0,
    );
    repo.git("update-index", "--add", path);
    expectSameAsGit(repo, words("ls-files -o"), REAL);
    if (HAS_INOTIFY) expect(await (await openView(repo)).live.status({ untracked: "all" })).toHaveLength(2);
  } finally {
    repo.run(["rm", "-rf", "x"]);
  }
});

describe.each([LIMIT + 1, 50_000])("a path %d directories deep", (depth) => {
  it("is refused in one line by what would recurse through it", () => {
    const repo = withEntryAt(depth);
    for (const line of ["fingerprint", "fingerprint --files --exclude y", "diff --cached --dirstat=files"])
      expect.soft(repo.tsgit(words(line), REAL), line).toEqual({
        stdout: "",
        stderr: expect.stringMatching(/^fatal: .{60,70} is more than 2048 directories deep\n$/),
        status: 128,
      });
  });

  it("is listed and compared like any other", () => {
    const repo = withEntryAt(depth);
    for (const line of ["ls-files", "diff-index --cached HEAD", "status -s -uno"])
      expectSameAsGit(repo, words(line), REAL);
    if (depth === LIMIT + 1) expectSameUpdate(repo, words("update-index --force-remove a"), REAL);
  });
});
