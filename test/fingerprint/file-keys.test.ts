import { describe, expect, it } from "vitest";
import { HAS_INOTIFY, openView } from "../live/support.js";
import { failsWith, open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";

const keysOf = (repo, args, options) => repo.tsgitOutput(["fingerprint", ...args], options).match(/^\w+/gm);
const blobOf = (repo, path) => repo.git("hash-object", path).trim();

function project() {
  const repo = createRepository({
    ".gitignore": ".env\ndist\n",
    ".gitattributes": "lock text\n",
    lock: "1\n",
    "d/a": "2",
  });
  repo.writeAll({ "d/.env": "3", "dist/out": "4", new: "5" });
  return repo;
}

describe("the key of a file", () => {
  it("is its blob's name, beside the keys of folders that hold it or not", async () => {
    const repo = project();
    const names = ["d", "lock", "d/a"];
    const oids = repo.git("rev-parse", ...names.map((name) => `HEAD:${name}`)).match(/\w+/g);
    expect(keysOf(repo, names)).toEqual(oids);
    expect(keysOf(repo, ["--exclude", "*.md", ...names])).toEqual(oids);
    expect(keysOf(repo, [".", "../lock", "a"], { cwd: "d" })).toEqual(oids);
    expect(JSON.parse(repo.tsgitOutput(["fingerprint", "--json", "lock"]))).toEqual({
      path: "lock",
      oid: oids[1],
    });
    expect(await (await open(repo)).fingerprint({ directories: names })).toEqual(
      names.map((path, rank) => ({ path, oid: oids[rank] })),
    );
  });

  it.each([
    ["converted", () => {}],
    ["assume-unchanged", (repo) => repo.git("update-index", "--assume-unchanged", "lock")],
    ["skip-worktree", (repo) => repo.git("update-index", "--skip-worktree", "lock")],
    ["executable", (repo) => repo.write("lock", "", { mode: 0o755 })],
    ["untracked", (repo) => repo.git("rm", "-q", "--cached", "lock")],
    [
      "in conflict",
      (repo) => {
        const oid = blobOf(repo, "lock");
        const input = `0 ${oid}\tlock\n100644 ${oid} 2\tlock\n100644 ${oid} 3\tlock\n`;
        expect(repo.tryGit(["update-index", "--index-info"], { input }).status).toBe(0);
      },
    ],
  ])("follows its content on disk if it is %s", (_, prepare) => {
    const repo = project();
    prepare(repo);
    repo.edit("lock", "edited\r\n");
    expect(keysOf(repo, ["lock"])).toEqual([blobOf(repo, "lock")]);
  });

  it("is its staged blob if a sparse checkout leaves it out", () => {
    const repo = createRepository({ "in/a": "1", "out/deep/b": "2" });
    repo.git("sparse-checkout", "set", "--sparse-index", "in");
    expect(keysOf(repo, ["out/deep/b"])).toEqual([repo.git("rev-parse", "HEAD:out/deep/b").trim()]);
  });

  it.each([
    ["d/.env", ".env"],
    ["dist/out", "out"],
    ["--tracked new", "new"],
  ])("is refused for %s, with advice that works", (line, name) => {
    const repo = project();
    const args = line.split(" ");
    const refusal = { stdout: "", status: 128, stderr: expect.stringMatching(/ file\nhint: .*--include/) };
    expect(repo.tsgit(["fingerprint", "d", ...args])).toEqual(refusal);
    expect(keysOf(repo, ["--include", name, ...args])).toEqual([blobOf(repo, args.at(-1))]);
  });

  it("is refused wherever else it could not follow the content", async () => {
    const repo = project();
    repo.symlink("link", "lock");
    repo.symlink("way", "d");
    repo.addSubmodule(createRepository({ inner: "6" }), "sub");
    repo.git("add", "link");
    repo.remove("d/a");
    for (const [line, reason] of [
      ["link", "symbolic link"],
      ["way", "symbolic link"],
      ["way/.env", "not a directory or regular file"],
      ["d/a", "not a directory or regular file"],
      ["misspelled", "not a directory or regular file"],
      [".git/HEAD", "not a directory or regular file"],
      ["sub/inner", "inside the repository"],
      ["--exclude l* . lock", "patterns leave out"],
      ["--exclude new new", "patterns leave out"],
      ["--include .env --exclude .env d/.env", "do not exclude"],
      ["--files d/.env", "ignored file"],
    ])
      expect
        .soft(repo.tsgit(["fingerprint", ...line.split(" ")]), line)
        .toEqual({ stdout: "", status: 128, stderr: expect.stringContaining(reason) });
    await failsWith((await open(repo)).fingerprint({ directories: ["link"] }), {
      code: "INVALID_PATH",
      path: "link",
    });
  });

  it.runIf(HAS_INOTIFY)("is followed by a live view, also while the file is gone", async () => {
    const repo = project();
    const directories = ["lock", "dist/out"];
    const keys = (await openView(repo)).live.fingerprints({ directories, include: ["out"] });
    const nextKeys = async () => (await keys.next()).value.map(({ oid }) => oid);
    const onDisk = () => directories.map((path) => blobOf(repo, path));
    expect(await nextKeys()).toEqual(onDisk());
    for (const path of directories) {
      repo.edit(path, "edited");
      expect(await nextKeys()).toEqual(onDisk());
    }
    repo.remove("lock");
    expect((await nextKeys())[0]).toBe(repo.git("mktree").trim());
    repo.write("lock", "back");
    expect(await nextKeys()).toEqual(onDisk());
  });
});

it("--files lists a named file, and an ignored one if it is included or tracked", () => {
  const repo = project();
  const listed = (line) => repo.tsgitOutput(["fingerprint", "--files", ...line.split(" ")]);
  const lineOf = (path) => `100644 ${blobOf(repo, path)}\t${path}\n`;
  expect(listed("d/a")).toBe(lineOf("d/a"));
  expect(listed("--include .env d/.env")).toBe(lineOf("d/.env"));
  expect(listed("--include .env d")).toBe(lineOf("d/.env") + lineOf("d/a"));
  repo.git("add", "-f", "d/.env");
  expect(listed("d/.env")).toBe(lineOf("d/.env"));
});
