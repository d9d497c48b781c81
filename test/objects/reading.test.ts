import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { abbreviate } from "../../src/objects/abbreviation.js";
import { ObjectStore } from "../../src/objects/object-store.js";
import { resolveRevision } from "../../src/objects/revision.js";
import { findRepository } from "../../src/repository/discovery.js";
import { numbered } from "../commands/diff-files/fixtures.js";
import { contextFor } from "../support/context.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

function repositoryWithHistory(initOptions) {
  const repo = createRepository({ "dir/other": "1" }, initOptions);
  for (let round = 0; round < 12; round++) {
    repo.write("dir/file", numbered(200 + 7 * round), { mtime: 1000 + round });
    repo.commitAll(`round ${round}`);
  }
  repo.git("tag", "-am", "tag", "v1", "HEAD~3");
  return repo;
}

function open(repo, env) {
  const repository = findRepository(contextFor(repo, { env }));
  return { repository, objects: new ObjectStore(repository) };
}

function expectSameObjects(repo, env) {
  const { objects } = open(repo, env);
  const all = repo.tryGit(["cat-file", "--batch-all-objects", "--batch-check=%(objectname)"], { env }).stdout;
  const described = all
    .trim()
    .split("\n")
    .map(
      (oid) =>
        `${oid} ${objects.info(oid).type} ${objects.info(oid).size}\n${objects.read(oid).data.toString("latin1")}\n`,
    );
  expect(described.length).toBeGreaterThan(40);
  expect(described.join("")).toBe(repo.tryGit(["cat-file", "--batch"], { env, input: all }).stdout);
}

describe("objects are read as git reads them", () => {
  it.each([
    ["loose", undefined],
    ["with deltas by offset", "repack.useDeltaBaseOffset=true"],
    ["with deltas by name", "repack.useDeltaBaseOffset=false"],
    ["through a pack index of version 1", "pack.indexVersion=1"],
  ])("%s", (_, setting) => {
    const repo = repositoryWithHistory();
    if (setting) repo.git("-c", setting, "repack", "-adq");
    expectSameObjects(repo);
  });

  it("under SHA-256, with 64-bit offsets", () => {
    const repo = repositoryWithHistory(["--object-format=sha256"]);
    repo.git("repack", "-adq");
    const pack = `.git/objects/pack/${fs.readdirSync(repo.path(".git/objects/pack")).find((name) => name.endsWith(".pack"))}`;
    repo.remove(pack.replace(/pack$/, "idx"));
    repo.git("index-pack", "--index-version=2,100", pack);
    expectSameObjects(repo);
  });

  it("from alternates", () => {
    const repo = repositoryWithHistory();
    repo.git("clone", "-q", "--shared", ".", "../borrower");
    expectSameObjects(repo.at("../borrower"));
    expectSameObjects(createRepository(), {
      GIT_ALTERNATE_OBJECT_DIRECTORIES: `${repo.root}/../borrower/.git/objects`,
    });
  });

  it("with replacements", () => {
    const repo = repositoryWithHistory();
    repo.git("replace", "HEAD:dir/file", "HEAD~5:dir/file");
    expectSameObjects(repo);
    expectSameObjects(repo, { GIT_NO_REPLACE_OBJECTS: "1" });
  });

  it("after a repack has moved them", () => {
    const repo = repositoryWithHistory();
    repo.git("repack", "-adq");
    const { objects } = open(repo);
    const oid = repo.git("rev-parse", "HEAD:dir/other").trim();
    expect(objects.has(oid)).toBe(true);
    repo.commitAll();
    repo.git("repack", "-adq");
    expect(objects.read(oid).data.toString()).toBe("1");
  });

  it("from many small packs, each of whose files is opened once", () => {
    const repo = createRepository();
    const input = Array.from(
      { length: 50 },
      (_, n) => `blob\nmark :1\ndata 3\n${100 + n}\nget-mark :1\ncheckpoint\n`,
    );
    const importing = ["-c", "fastimport.unpackLimit=0", "fast-import", "--quiet"];
    const oids = repo
      .tryGit(importing, { input: input.join("") })
      .stdout.trim()
      .split("\n");
    const { objects } = open(repo);
    expect(oids.map((oid) => objects.info(oid).size)).toEqual(Array(50).fill(3));
    repo.remove(".git/objects/pack");
    expect(oids.map((oid) => Number(objects.read(oid).data))).toEqual(oids.map((_, n) => 100 + n));
  });

  it.each([
    ["missing", (repo, path) => repo.remove(path), "unable to read"],
    ["corrupt", (repo, path) => repo.remove(path) ?? repo.write(path, "junk"), "is corrupt"],
  ])("and a %s one is named", (_, damage, message) => {
    const repo = createRepository({ a: "1" });
    const oid = repo.git("rev-parse", ":a").trim();
    damage(repo, `.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`);
    repo.edit("a", "2");
    const { stderr } = expectSameAsGit(repo, ["diff-files", "-p"]);
    expect([stderr.includes(oid), stderr.includes(message)]).toEqual([true, true]);
  });
});

it.runIf(IS_FULL).each([false, true])("names are abbreviated as git does, packed: %s", (isPacked) => {
  const repo = createRepository(Object.fromEntries(Array.from({ length: 900 }, (_, n) => [n, `${n}`])));
  if (isPacked) repo.git("gc", "-q");
  const { objects } = open(repo);
  const names = (length) =>
    repo.git("ls-files", "--format=%(objectname)", `--abbrev=${length}`).trim().split("\n");
  expect(names(40).map((oid) => abbreviate(objects, oid, 4))).toEqual(names(4));
  expect(names(4).some(({ length }) => length > 4)).toBe(true);
});

it.each([false, true])("revisions are resolved as git does, with refs packed: %s", (isPacked) => {
  const repo = repositoryWithHistory();
  repo.git("branch", "-q", "--track", "topic/x", "main");
  if (isPacked) repo.git("pack-refs", "--all");
  const { repository, objects } = open(repo);
  const head = repo.git("rev-parse", "HEAD").trim();
  const revisions = `HEAD @ main heads/main refs/heads/main topic/x topic v1 v1^{} v1^0 v1^{tree} v1~2^ HEAD^^~ HEAD^2 HEAD~99 HEAD: HEAD:dir HEAD:dir/file HEAD:./dir HEAD:no HEAD@{2} @{1} topic/x@{u} config ../config nope ${head} ${head.slice(0, 7).toUpperCase()} v1-3-g${head.slice(0, 8)}`;
  for (const text of revisions.split(" ")) {
    expect(resolveRevision(repository, objects, text) ?? "", text).toBe(
      repo.tryGit(["rev-parse", "-q", "--verify", text]).stdout.trim(),
    );
  }
});
