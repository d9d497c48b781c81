import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { failsWith, open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const packFiles = (repo) => fs.readdirSync(repo.path(".git/objects/pack"));
const looseFile = (repo, name) => repo.git("hash-object", name).trim().replace(/^../, ".git/objects/$&/");

function withNewFiles(count) {
  const repo = createRepository({ committed: "" });
  const names = Array.from({ length: count }, (_, n) => `new/${n}`);
  for (const name of names) repo.write(name, name);
  return { repo, names };
}

function damage(repo, name, change) {
  const bytes = change(fs.readFileSync(repo.path(name)));
  repo.remove(name);
  repo.write(name, bytes);
}

const flipMiddle = (bytes) => bytes.fill(0, bytes.length >> 1, (bytes.length >> 1) + 8);

describe.each([["a few blobs", 3], ...(IS_FULL ? [["a bulk add's blobs", 1000]] : [])])(
  "%s survive",
  (_, count) => {
    it.each(["repack -adq", "prune", "gc -q --prune=now", "gc -q --cruft"])(
      "git %s before the index names them",
      async (command) => {
        const { repo, names } = withNewFiles(count);
        await (await open(repo)).updateIndex(async (index) => {
          await index.update(names, { add: true });
          repo.git(...command.split(" "));
        });
        expect(repo.git("fsck", "--no-dangling")).toBe("");
        expect(packFiles(repo).filter((name) => /keep|tmp/.test(name))).toEqual([]);
      },
    );

    it("a repack that drops the pack in which they were found", async () => {
      const { repo, names } = withNewFiles(count);
      repo.git("add", "new");
      repo.git("repack", "-adq");
      repo.git("reset", "-q");
      await (await open(repo)).updateIndex(async (index) => {
        await index.update(names, { add: true });
        repo.git("repack", "-adq");
      });
      expect(repo.git("fsck", "--no-dangling")).toBe("");
    });
  },
);

it("a side index gets loose objects, which a later repack spares", () => {
  const { repo, names } = withNewFiles(1000);
  const env = { GIT_INDEX_FILE: ".git/side" };
  repo.tsgitOutput(["update-index", "--add", ...names], { env });
  repo.git("repack", "-adq");
  expect(repo.tryGit(["write-tree"], { env })).toMatchObject({ status: 0, stderr: "" });
});

it("a failed bulk add leaves no pack marked to be kept", () => {
  const { repo, names } = withNewFiles(1000);
  expect(repo.tsgit(["update-index", "--add", ...names, "missing"]).status).toBe(128);
  expect(packFiles(repo).filter((name) => name.endsWith(".keep"))).toEqual([]);
});

it("a blob that was pruned, and whose file has changed since, fails the transaction", async () => {
  const { repo, names } = withNewFiles(1);
  const update = (await open(repo)).updateIndex(async (index) => {
    await index.update(names, { add: true });
    repo.git("prune");
    repo.edit(names[0], "other");
  });
  await failsWith(update, { code: "OBJECT_MISSING", path: names[0] });
  expect(repo.git("ls-files")).toBe("committed\n");
});

it("an object's folder is made again once git has removed it", async () => {
  const repo = createRepository();
  repo.writeAll({ a: "195\n", b: "389\n" });
  expect(looseFile(repo, "a").slice(0, 15)).toBe(looseFile(repo, "b").slice(0, 15));
  await (await open(repo)).updateIndex(async (index) => {
    await index.update(["a"], { add: true });
    repo.git("gc", "-q", "--cruft");
    await index.update(["b"], { add: true });
  });
  expect(repo.git("show", ":a", ":b")).toBe("195\n389\n");
});

it("a blob that git gc --cruft has set aside is stored again, even if its file has changed", async () => {
  const { repo, names } = withNewFiles(2);
  await (await open(repo)).updateIndex(async (index) => {
    await index.update(names, { add: true });
    repo.git("gc", "-q", "--cruft");
    repo.write(names[0], "changed");
  });
  for (const name of packFiles(repo).filter((name) => name.endsWith(".mtimes")))
    for (const ending of ["idx", "pack"]) repo.remove(`.git/objects/pack/${name.replace(/mtimes$/, ending)}`);
  expect(repo.git("show", ":new/0", ":new/1")).toBe("new/0new/1");
});

describe("a blob is stored again if git could not read", () => {
  function withCopyToStage(size) {
    const repo = createRepository({
      file: new Random(1)
        .bytes(4096)
        .toString("hex")
        .repeat(size / 8192),
    });
    fs.copyFileSync(repo.path("file"), repo.path("copy"));
    return repo;
  }

  function expectStagedWhole(repo) {
    expect(repo.tsgit(["update-index", "--add", "copy"]).status).toBe(0);
    expect(repo.git("cat-file", "blob", ":copy") === repo.read("copy")).toBe(true);
    expect(repo.tsgit(["ls-files", "--eol", "copy"]).stdout).toMatch(/^i\/none/);
  }

  it.each([
    ["an empty loose file", 8192, () => ""],
    ["a damaged loose file", 8192, flipMiddle],
    ["a large loose file that is cut off", 9 << 20, (bytes) => bytes.subarray(0, -100)],
  ])("%s", (_, size, change) => {
    const repo = withCopyToStage(size);
    damage(repo, looseFile(repo, "file"), change);
    expectStagedWhole(repo);
  });

  it.each([
    ["a pack that is cut off", "pack", 8192, (bytes) => bytes.subarray(0, 100)],
    ["a large blob in a pack that is cut off", "pack", 9 << 20, (bytes) => bytes.subarray(0, -1)],
    ["a pack index that is cut off", "idx", 8192, (bytes) => bytes.subarray(0, -4)],
    ["its damaged entry in a pack", "pack", 8192, flipMiddle],
  ])("%s", (_, ending, size, change) => {
    const repo = withCopyToStage(size);
    repo.git("repack", "-adq");
    damage(repo, `.git/objects/pack/${packFiles(repo).find((name) => name.endsWith(ending))}`, change);
    expectStagedWhole(repo);
  });
});

it("a large loose blob that is whole is not written again", () => {
  const repo = createRepository({ file: "x".repeat(9 << 20) });
  const inode = () => fs.statSync(repo.path(looseFile(repo, "file"))).ino;
  const before = inode();
  repo.edit("file", repo.read("file"));
  expect([repo.tsgit(["update-index", "file"]).status, inode()]).toEqual([0, before]);
});
