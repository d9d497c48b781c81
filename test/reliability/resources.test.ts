import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { cachedSize } from "../support/racy.js";
import { createRepository, PROJECT, TSGIT } from "../support/sandbox.js";
import { IS_LONG, IS_ROOT } from "../support/tools.js";

/** Root may read and write anything, so it hands the repository and a copy of tsgit to another user. */
function asOrdinaryUser(repo) {
  if (!IS_ROOT) return (...args) => repo.tsgit(args);
  for (const part of ["bin", "dist/bundle", "prebuilds"])
    fs.cpSync(join(PROJECT, part), join(repo.home, part), { recursive: true });
  fs.copyFileSync(process.execPath, join(repo.home, "node"));
  repo.run(["chown", "-R", "65534:65534", join(repo.root, "..")]);
  return (...args) =>
    repo.run([
      "setpriv",
      "--reuid=65534",
      "--regid=65534",
      "--clear-groups",
      join(repo.home, "node"),
      join(repo.home, "bin/tsgit.cjs"),
      ...args,
    ]);
}

function chmodUntilEnd(repo, ...args) {
  repo.run(["chmod", ...args]);
  onTestFinished(() => repo.run(["chmod", "-R", "u+rwX", "."]));
}

function expectFailure({ status, stderr }, ...words) {
  expect(status).toBe(128);
  for (const word of words) expect(stderr).toContain(word);
}

describe("a full disk gives a message with path and cause, and leaves the old index,", () => {
  it.each([
    ["while an object is written", 1, 400_000],
    ["while a large object is streamed", 1, 9 << 20],
    ["while a pack is written", 1200, 400],
    ["while the index is written", 3000, 0],
  ])("%s", (_, count, size) => {
    const repo = createRepository({ kept: "1" });
    const names = Array.from({ length: count }, (_, n) => `file-with-a-long-name-${n}`);
    const random = new Random(1);
    for (const name of names) repo.write(name, random.bytes(size));
    const before = repo.read(".git/index");
    // A limit on the size of files fails a write just as a full disk does, and needs no privilege.
    const limited = repo.run([
      "sh",
      "-c",
      'ulimit -f 100; exec "$@"',
      "sh",
      ...TSGIT,
      "update-index",
      "--add",
      ...names,
    ]);
    expectFailure(limited, `${repo.root}/.git/`, "File too large");
    expect([
      repo.read(".git/index"),
      repo.run(["find", ".git", "-name", "*.lock", "-o", "-name", "tmp_*"]).stdout,
    ]).toEqual([before, ""]);
    repo.git("fsck", "--full");
  });

  it("and so does full standard output", () => {
    expectFailure(
      createRepository({ a: "" }).run(["sh", "-c", '"$@" ls-files >/dev/full', "sh", ...TSGIT]),
      "standard output",
      "No space left on device",
    );
  });
});

it("a read-only repository can be checked, and a write names what is in the way", () => {
  const repo = createRepository({ touched: "1", edited: "1" });
  repo.edit("touched", "1");
  repo.edit("edited", "2");
  const tsgit = asOrdinaryUser(repo);
  chmodUntilEnd(repo, "-R", "a-w", ".");
  expect(tsgit("diff-files", "--verify", "--name-only")).toEqual({
    stdout: "edited\n",
    stderr: "",
    status: 0,
  });
  expectFailure(tsgit("update-index", "--refresh"), "index.lock", "Permission denied");
  expectFailure(tsgit("update-index", "edited"), ".git/objects", "Permission denied");
});

it("an unreadable file is never called clean", () => {
  const repo = createRepository({ secret: "1", "closed/file": "1" });
  repo.edit("secret", "1");
  const tsgit = asOrdinaryUser(repo);
  chmodUntilEnd(repo, "000", "secret", "closed");
  expect(tsgit("ls-files", "-m")).toMatchObject({
    stdout: "closed/file\nsecret\n",
    stderr: expect.stringContaining('open("secret"): Permission denied'),
  });
  expectFailure(tsgit("update-index", "secret"), "secret", "Permission denied");
  expectFailure(tsgit("diff-files", "--verify", "--quiet"), "closed/file", "Permission denied");
  expect(tsgit("ls-files", "-o").stderr).toContain("could not open directory 'closed/'");
});

it("a low limit on descriptors gives the right answer or says what it lacks", () => {
  const repo = createRepository({ ".gitattributes": "* text\n", ".gitignore": "*.o\n" });
  const names = Array.from({ length: 1100 }, (_, n) => `d${n % 40}/${n}`);
  for (const name of [...names, "d1/x.o"]) repo.write(name, `${name}\r\n`.repeat(2000));
  const statuses = new Set();
  for (const limit of [20, 21, 22, 23, 24, 26, 32]) {
    const limited = (...args) =>
      repo.run([
        "sh",
        "-c",
        `ulimit -n ${limit}; exec "$@"`,
        "sh",
        ...TSGIT,
        "-c",
        "core.safecrlf=false",
        ...args,
      ]);
    if (limited("--version").status !== 0) continue;
    repo.git("read-tree", "HEAD");
    const { status, stderr } = limited("update-index", "--add", ...names);
    statuses.add(status);
    if (status !== 0) expectFailure({ status, stderr }, "Too many open files");
    else expect([repo.git("ls-files", "-m"), repo.git("ls-files", "-o")]).toEqual(["", "d1/x.o\n"]);
    const others = limited("ls-files", "-o", "--exclude-standard");
    if (others.status !== 0) expectFailure(others, "Too many open files");
    else expect(others.stdout).toBe(repo.git("ls-files", "-o", "--exclude-standard"));
    expect(repo.exists(".git/index.lock")).toBe(false);
  }
  expect(statuses).toContain(0);
});

describe("a large file", () => {
  function addLarge(size, ...options) {
    const repo = createRepository();
    repo.write("large", "start");
    fs.truncateSync(repo.path("large"), size);
    repo.touch("large", 1000);
    // The hook runs last, and asks the kernel for its parent's peak memory.
    repo.write(".git/hooks/post-index-change", "#!/bin/sh\ngrep VmHWM /proc/$PPID/status\n", { mode: 0o755 });
    const { status, stderr } = repo.tsgit(["update-index", "--add", ...options, "large"], {
      realProcess: true,
    });
    expect(status).toBe(0);
    return { repo, peakMegabytes: Number(/(\d+) kB/.exec(stderr)[1]) / 1024 };
  }

  it("is stored in under 200 MB of memory", () => {
    const size = IS_LONG ? 5 * 2 ** 30 : 2 ** 31 + 1;
    const { repo, peakMegabytes } = addLarge(size);
    expect(peakMegabytes).toBeLessThan(200);
    expect(repo.git("cat-file", "-s", ":large")).toBe(`${size}\n`);
    expect(repo.run(["sh", "-c", "git cat-file blob :large | cmp - large"]).status).toBe(0);
  });

  it("of exactly 4 GiB is not cached as smudged", () => {
    const { repo } = addLarge(2 ** 32, "--info-only");
    expect([cachedSize(repo, "large"), repo.tsgitOutput(["diff-files"])]).toEqual([0x80000000, ""]);
  });
});
