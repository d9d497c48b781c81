import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { setImmediate } from "node:timers/promises";
import { describe, expect, it, onTestFinished, vi } from "vitest";
import { SHA1 } from "../../../src/base/hash.js";
import { PackedRefs } from "../../../src/repository/refs/packed-refs.js";
import { headCommit, replacements, resolveRef } from "../../../src/repository/refs/resolve.js";
import { expectSameAsGit, expectSameUpdate } from "../../support/oracle.js";
import { encodeTable } from "../../support/reftable.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";
import { failure, oidOf, open, revision } from "./fixtures.js";

const HEADER = "# pack-refs with: peeled fully-peeled sorted \n";
const BRANCH = ".git/refs/heads/main";

function damagePacked(repo, change) {
  repo.git("pack-refs", "--all");
  repo.write(".git/packed-refs", change(repo.read(".git/packed-refs")));
}

const DAMAGE = {
  "an empty ref": (repo) => repo.write(BRANCH, ""),
  "a ref cut short": (repo) => repo.write(BRANCH, repo.read(BRANCH).slice(0, 30)),
  "a loop": (repo) => repo.write(BRANCH, "ref: refs/heads/main\n"),
  "an invalid target": (repo) => repo.write(".git/HEAD", "ref: refs/heads/.invalid\n"),
  "a bad packed line": (repo) => damagePacked(repo, (text) => text.replace(/\n./, "\nz")),
  "packed-refs cut short": (repo) => damagePacked(repo, (text) => text.slice(0, -3)),
};

describe("HEAD", () => {
  it("has no commit on an unborn branch, where --again updates every entry", () => {
    const repo = createRepository({ a: "1", b: "1" });
    repo.git("checkout", "-q", "--orphan", "new");
    repo.edit("a", "2");
    expect(headCommit(open(repo))).toBeUndefined();
    expectSameUpdate(repo, ["update-index", "--again"]);
  });

  it.each([
    ...Object.entries(DAMAGE),
    ["a missing commit", (repo) => repo.write(BRANCH, `${oidOf(1)}\n`)],
    ["a name of zeros", (repo) => repo.write(BRANCH, `${"0".repeat(40)}\n`)],
  ])("with %s stops --again from staging what was never staged", (_, damage) => {
    const repo = createRepository({ a: "1" });
    repo.edit("a", "2");
    damage(repo);
    const index = repo.read(".git/index");
    expect(repo.tsgit(["update-index", "--again"])).toMatchObject({
      status: 128,
      stderr: expect.stringMatching(/broken ref|packed-refs|unable to read 0+2/),
    });
    expect(repo.read(".git/index")).toBe(index);
  });

  it.each([...Object.entries(DAMAGE), ["no HEAD at all", (repo) => repo.write(".git/HEAD", "")]])(
    "of a submodule with %s gives git's output, but not in silence",
    (_, damage) => {
      const repo = createRepository();
      fs.renameSync(createRepository({ a: "1" }).root, repo.path("sub"));
      repo.commitAll();
      damage(repo.at("sub"));
      const results = [
        expectSameAsGit(repo, ["diff-files"]),
        expectSameAsGit(repo, ["ls-files", "-m"]),
        expectSameUpdate(repo, ["update-index", "sub"]),
      ];
      for (const { stderr } of results) expect(stderr).toMatch(/^(?:warning|fatal): .*sub/);
    },
  );
});

it("a broken ref gives way to another spelling, or to a file of its name", () => {
  const repo = createRepository({ a: "1", COMMIT_EDITMSG: "1" });
  repo.writeAll({ ".git/refs/tags/main": "junk", ".git/refs/heads/a": "junk", a: "22" });
  expect(expectSameAsGit(repo, ["ls-files", "--with-tree=main"]).stderr).toContain(
    "ignoring broken ref refs/tags/main",
  );
  expect(expectSameAsGit(repo, ["diff-files", "a"]).stderr).toContain("broken ref refs/heads/a");
  expectSameAsGit(repo, ["diff-files", "COMMIT_EDITMSG"], { stderr: true });
  expect(() => revision(repo, "a")).toThrow(failure("REF_CORRUPT", "refs/heads/a"));
});

it.each(["diff", "diff-index", "diff --merge-base"])(
  "%s resolves its revision once, and so warns once",
  (line) => {
    const repo = createRepository({ a: "1" });
    repo.write(".git/refs/tags/main", "junk");
    const { stderr, status } = repo.tsgit([...line.split(" "), "main~0"]);
    expect([stderr.match(/ignoring broken ref/g).length, status]).toEqual([1, 0]);
  },
);

describe("packed-refs", () => {
  const names = Array.from({ length: 500 }, (_, number) => `refs/tags/${number}`).sort();
  const lines = names.map((name, rank) => `${oidOf(rank)} ${name}\n${rank % 3 ? "" : `^${oidOf(0)}\n`}`);
  const sorted = HEADER + lines.join("");

  it.each([
    ["sorted", sorted],
    ["in no order", lines.toReversed().join("")],
  ])("is searched when %s", (_, text) => {
    const repo = createRepository();
    repo.write(".git/packed-refs", text);
    const repository = open(repo);
    expect(names.map((name) => resolveRef(repository, name))).toEqual(names.map((_, rank) => oidOf(rank)));
    for (const name of ["refs/a", "refs/tags/1x", "refs/z"])
      expect(resolveRef(repository, name)).toBeUndefined();
  });

  it("cannot hide a ref behind a damaged line", () => {
    const repo = createRepository();
    repo.write(".git/packed-refs", sorted.replace(" refs/tags/123\n", "\0\0\0\0\0\0\0\0\0\0\0\0\0\0\n"));
    expect(() => resolveRef(open(repo), "refs/tags/123")).toThrow(failure("REF_CORRUPT", "unexpected line"));
  });

  it("is read in a few small pieces, whatever its size", () => {
    const many = Array.from({ length: 50_000 }, (_, rank) => `${oidOf(rank)} refs/tags/${1e6 + rank}\n`);
    const bytes = Buffer.from(`${HEADER}${many.join("")}`);
    let read = 0;
    const source = (position, length) => {
      read += length;
      return bytes.subarray(position, position + length);
    };
    const packed = new PackedRefs(source, bytes.length, "packed-refs", SHA1);
    const firstFrom = (name) => packed.from(name)[Symbol.iterator]().next().value?.oid;
    expect(["refs/replace/", "refs/tags/1031234", "refs/z"].map(firstFrom)).toEqual([
      oidOf(0),
      oidOf(31234),
      undefined,
    ]);
    expect(read).toBeLessThan(bytes.length / 40);
  });

  const long = `refs/tags/2${"/long".repeat(700)}`;
  it.each([
    ["is empty", ""],
    ["has only its header", HEADER],
    ["has a name longer than a block", sorted.replace("refs/tags/2\n", `$&${oidOf(7)} ${long}\n`)],
    ["is not in the order that it promises", HEADER + lines.toReversed().join("")],
    ["has lines added at its end", sorted + lines.slice(0, 200).join("")],
    ["has a bad object name on the way", sorted.replace(`${oidOf(250)} `, `${"z".repeat(40)} `)],
    ["has no last newline", sorted.slice(0, -1)],
    ["ends in a short line", `${sorted}short\n`],
  ])("gives git's answers when it %s", (_, text) => {
    const repo = createRepository();
    repo.write(".git/packed-refs", text);
    const asked = [...names.filter((_, rank) => rank % 7 === 0), "refs/a", "refs/z", long];
    const input = `${asked.join("\n")}\n`;
    const script = 'while read name; do git rev-parse -q --verify "$name" || echo $?; done';
    const repository = open(repo);
    const answerFor = (name) => {
      try {
        return resolveRef(repository, name) ?? 1;
      } catch (error) {
        expect(error.code).toBe("REF_CORRUPT");
        return 128;
      }
    };
    const { stdout } = repo.run(["sh", "-c", script], { input });
    expect(`${asked.map(answerFor).join("\n")}\n`).toBe(stdout);
  });

  it("can be replaced in the middle of a search", () => {
    const repo = createRepository();
    repo.write(".git/packed-refs", sorted);
    const { from } = PackedRefs.prototype;
    const spy = vi.spyOn(PackedRefs.prototype, "from").mockImplementationOnce(function (name) {
      repo.write(".git/packed-refs.new", HEADER + lines.slice(100).join(""));
      fs.renameSync(repo.path(".git/packed-refs.new"), repo.path(".git/packed-refs"));
      return from.call(this, name);
    });
    onTestFinished(() => spy.mockRestore());
    const repository = open(repo);
    expect([resolveRef(repository, names[50]), resolveRef(repository, names[50])]).toEqual([
      oidOf(50),
      undefined,
    ]);
  });

  it.runIf(IS_FULL)("never hides a ref that git is just packing", async () => {
    const repo = createRepository({ a: "1" });
    const [one, other] = repo.git("rev-parse", "HEAD", "HEAD:").split("\n");
    const ref = `refs/replace/deep/${oidOf(1)}`;
    repo.git("update-ref", ref, one);
    const round = [other, one]
      .map((oid) => `git update-ref ${ref} ${oid} && git pack-refs --all`)
      .join(" && ");
    const script = `for i in $(seq 40); do ${round} || exit; done`;
    const packer = spawn("sh", ["-c", script], { cwd: repo.root, env: repo.env, stdio: "ignore" });
    const [repository, seen] = [open(repo), new Set()];
    while (packer.exitCode === null) {
      seen.add(resolveRef(repository, ref)).add(replacements(repository).get(oidOf(1)));
      await setImmediate();
    }
    expect([packer.exitCode, seen]).toEqual([0, new Set([one, other])]);
  });

  it("is read again when git packs a ref meanwhile", () => {
    const repo = createRepository({ a: "1" });
    repo.git("pack-refs", "--all");
    const repository = open(repo);
    expect(headCommit(repository)).toBe(repo.git("rev-parse", "HEAD").trim());
    repo.commitAll();
    repo.git("pack-refs", "--all");
    expect(headCommit(repository)).toBe(repo.git("rev-parse", "HEAD").trim());
  });

  it("yields to a loose replacement ref", () => {
    const repo = createRepository();
    repo.write(
      ".git/packed-refs",
      [1, 2].map((number) => `${oidOf(9)} refs/replace/${oidOf(number)}\n`).join(""),
    );
    repo.writeAll({
      [`.git/refs/replace/${oidOf(2)}`]: oidOf(8),
      [`.git/refs/replace/${oidOf(3)}.lock`]: "",
    });
    expect(Object.fromEntries(replacements(open(repo)))).toEqual({
      [oidOf(1)]: oidOf(9),
      [oidOf(2)]: oidOf(8),
    });
  });
});

describe("refs kept elsewhere", () => {
  function repositoryWithStores() {
    const repo = createRepository({ a: "1" });
    repo.git("worktree", "add", "-q", "linked");
    repo.writeAll({
      "store/HEAD": "ref: refs/heads/x\n",
      "store/refs/heads/x": oidOf(1),
      "store/worktrees/linked/HEAD": oidOf(2),
      "store/reftable/tables.list": "t\n",
      "store/reftable/t": encodeTable({ refs: { HEAD: oidOf(3) } }),
    });
    repo.git("config", "core.repositoryFormatVersion", "1");
    repo.git("config", "extensions.refStorage", "files://../store");
    return repo;
  }

  it("are found by the config, and by the environment before it", () => {
    const repo = repositoryWithStores();
    const headWith = (GIT_REFERENCE_BACKEND) => headCommit(open(repo, { GIT_REFERENCE_BACKEND }));
    expect([headCommit(open(repo)), headCommit(open(repo.at("linked")))]).toEqual([oidOf(1), oidOf(2)]);
    expect(headWith(`reftable://${repo.root}/store`)).toBe(oidOf(3));
    expect(headWith("files")).toBe(repo.read(BRANCH).trim());
    expect(() => headWith("files://nowhere")).toThrow(failure("REF_CORRUPT", "HEAD"));
  });

  it("are refused in an unknown format", () => {
    const repo = createRepository();
    expect(() => open(repo, { GIT_REFERENCE_BACKEND: "db://x" })).toThrow(
      failure("UNSUPPORTED", "GIT_REFERENCE_BACKEND"),
    );
    repo.write(".git/config", "[core]\nrepositoryFormatVersion = 1\n[extensions]\nrefStorage = db\n");
    expect(() => open(repo)).toThrow(failure("UNSUPPORTED", "'db'"));
  });
});
