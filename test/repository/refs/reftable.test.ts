import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { SHA1 } from "../../../src/base/hash.js";
import { REF_RECORDS } from "../../../src/repository/refs/reftable/records.js";
import { Table } from "../../../src/repository/refs/reftable/table.js";
import {
  currentBranch,
  followRef,
  headCommit,
  refHistory,
  replacements,
  resolveRef,
} from "../../../src/repository/refs/resolve.js";
import { encodeTable, reftableSamples, useReftable } from "../../support/reftable.js";
import { bytes, createRepository } from "../../support/sandbox.js";
import { failure, oidOf, open, revision } from "./fixtures.js";

const FIRST = "07b70c5fc86d95f036e2f89f9b46d63ed355b67b";
const SECOND = "bc4b267f522fbc42459e4112a338e15611d24845";
const HEAD = "refs/heads/main";

function repositoryWith(tables) {
  const repo = createRepository();
  useReftable(repo, tables);
  return repo;
}

describe("repositories made by git", () => {
  it.each(["stack", "stack-worktree", "sha256", "many", "unborn"])(
    "%s has the refs that git lists",
    (name) => {
      const samples = reftableSamples();
      const repository = open(samples.at(name));
      const listed = samples
        .read(`${name}.refs`)
        .trim()
        .split("\n")
        .map((line) => line.split(" "));
      for (const [oid, ref, target = ref] of listed) {
        expect(followRef(repository, ref)).toEqual({ name: target, oid: oid === "unborn" ? undefined : oid });
        expect(resolveRef(repository, `${ref}-absent`)).toBeUndefined();
      }
      const branches = listed.map(([, ref]) => ref).filter((ref) => ref.startsWith("refs/heads/"));
      expect([...repository.refs.list("refs/heads/").keys()]).toEqual(branches);
    },
  );

  it("have logs, in one table or across the stack", () => {
    const samples = reftableSamples();
    for (const repo of [samples.at("stack"), samples.at("many")]) {
      const revisions = ["main@{0}", "main@{1}", "main@{2}", "HEAD@{1}"];
      expect(revisions.map((text) => revision(repo, text))).toEqual([SECOND, FIRST, "", FIRST]);
    }
    const many = open(samples.at("many"));
    for (const [name, { oid }] of many.refs.list("refs/heads/topic/"))
      expect([...refHistory(many, name)]).toMatchObject([{ before: SHA1.nullId, after: oid }]);
    expect(revision(samples.at("sha256"), "@{-1}")).toBe(revision(samples.at("sha256"), "main"));
  });

  it("let each worktree name the other's refs", () => {
    const samples = reftableSamples();
    const expected = {
      "main-worktree/HEAD": SECOND,
      "main-worktree/refs/worktree/own": SECOND,
      "worktrees/stack-worktree/HEAD": FIRST,
      "worktrees/stack-worktree/refs/worktree/own": FIRST,
      "worktrees/none/HEAD": "",
    };
    for (const name of ["stack", "stack-worktree"])
      for (const [text, oid] of Object.entries(expected))
        expect(revision(samples.at(name), text), text).toBe(oid);
  });

  it("serve --again, --with-tree, onbranch: and FETCH_HEAD", () => {
    const repo = reftableSamples().at("stack");
    repo.writeAll({
      a: "staged",
      ".git/FETCH_HEAD": `${FIRST}\t\tbranch 'x' of y\n`,
      ".git/short": "[core]\nabbrev = 5\n",
    });
    repo.tsgitOutput(["update-index", "a"]);
    repo.writeAll({ a: "edited again", "d/b": "not staged" });
    expect(repo.tsgit(["update-index", "--verbose", "--again"]).stdout).toBe("add 'a'\n");
    repo.tsgitOutput(["update-index", "--force-remove", "a"]);
    expect(repo.tsgit(["ls-files", "--with-tree=v1"]).stdout).toBe("a\nd/b\n");
    expect(revision(repo, "FETCH_HEAD")).toBe(FIRST);
    const digitsOn = (branch) =>
      repo
        .tsgit([
          "-c",
          `includeIf.onbranch:${branch}.path=${repo.root}/.git/short`,
          "ls-files",
          "--abbrev",
          "--format=%(objectname)",
        ])
        .stdout.trim().length;
    expect([digitsOn("main"), digitsOn("side")]).toEqual([5, 7]);
  });

  it("serve as submodules", () => {
    const repo = createRepository();
    fs.renameSync(reftableSamples().path("stack"), repo.path("sub"));
    repo.git("update-index", "--add", "--cacheinfo", `160000,${FIRST},sub`);
    expect(repo.tsgit(["ls-files", "-m"]).stdout).toBe("sub\n");
    repo.tsgitOutput(["update-index", "sub"], { env: { GIT_REFERENCE_BACKEND: "files" } });
    expect(repo.git("rev-parse", ":sub").trim()).toBe(SECOND);
    const clean = repo.tsgit(["diff-files"], { env: { GIT_REFERENCE_BACKEND: "files" } });
    expect(clean).toEqual({ stdout: "", stderr: "", status: 0 });
    repo.write("sub/a", "edited");
    expect(repo.tsgit(["diff-files", "-p"]).stdout).toContain(`+Subproject commit ${SECOND}-dirty`);
  });
});

describe("a table", () => {
  const numbers = Array.from({ length: 1200 }, (_, number) => number);
  const refs = Object.fromEntries(numbers.map((number) => [`refs/tags/${number}`, oidOf(number)]));
  const logs = numbers.map((update) => ({
    name: HEAD,
    update,
    before: oidOf(update),
    after: oidOf(update + 1),
  }));

  it.each([
    ["unaligned, with several blocks at the top of its index", { perBlock: 8 }],
    ["padded", { perBlock: 5, blockSize: 256 }],
    ["without an index", { perBlock: 400 }],
  ])("is searched when it is %s", (_, options) => {
    const repository = open(repositoryWith({ t: encodeTable({ refs, logs }, options) }));
    for (const [name, oid] of Object.entries(refs)) expect(resolveRef(repository, name)).toBe(oid);
    for (const name of ["refs/a", "refs/tags/5x", "refs/z"])
      expect(resolveRef(repository, name)).toBeUndefined();
    expect(repository.refs.list("refs/tags/").size).toBe(numbers.length);
    expect(Array.from(refHistory(repository, HEAD), ({ before }) => before)).toEqual(
      numbers.map(oidOf).reverse(),
    );
  });

  it("is read only on the way to the ref", () => {
    const file = bytes(encodeTable({ refs, logs }));
    let read = 0;
    const source = (position, length) => {
      read += length;
      return file.subarray(position, position + length);
    };
    const [found] = new Table("t", source, file.length, SHA1).from(REF_RECORDS, "refs/tags/777");
    expect(found.value).toEqual({ oid: oidOf(777) });
    expect(read).toBeLessThan(file.length / 50);
  });
});

describe("a stack", () => {
  const entry = (update) => ({ name: HEAD, update, before: oidOf(update - 1), after: oidOf(update) });
  const replace = (number) => `refs/replace/${oidOf(number)}`;

  it("gives the newest record, deletions included, through empty and log-only tables", () => {
    const marker = { name: HEAD, update: 5, before: SHA1.nullId, after: SHA1.nullId };
    const repository = open(
      repositoryWith({
        a: encodeTable({
          refs: { HEAD, [HEAD]: oidOf(1), [replace(1)]: oidOf(2), [replace(3)]: oidOf(4) },
          logs: [1, 2, 3].map(entry),
        }),
        b: encodeTable({}),
        c: encodeTable({ logs: [{ name: HEAD, update: 2 }, entry(4), marker] }),
        d: encodeTable({ refs: { [HEAD]: oidOf(4), [replace(1)]: null } }),
      }),
    );
    expect([currentBranch(repository), headCommit(repository)]).toEqual(["main", oidOf(4)]);
    expect([...replacements(repository)]).toEqual([[oidOf(3), oidOf(4)]]);
    expect(Array.from(refHistory(repository, HEAD), ({ after }) => after)).toEqual([4, 3, 1].map(oidOf));
  });

  it("is read on when git compacts it meanwhile", () => {
    const logs = Array.from({ length: 30 }, (_, number) => entry(30 - number));
    const repo = repositoryWith({
      a: encodeTable({ logs: logs.slice(20) }),
      b: encodeTable({ logs: logs.slice(0, 20) }),
    });
    const seen = [];
    for (const { after } of refHistory(open(repo), HEAD))
      if (seen.push(after) === 3) useReftable(repo, { c: encodeTable({ logs }) });
    expect(seen).toEqual(logs.map(({ after }) => after));
  });

  const good = encodeTable({ refs: { [HEAD]: oidOf(1) } });
  const changed = (at, text) => good.slice(0, at) + text + good.slice(at + text.length);

  it.each([
    ["a missing table", "t", undefined],
    ["a missing list", "tables.list", undefined],
    ["an empty list", "tables.list", ""],
    ["a list that leads outside", "tables.list", "../HEAD\n"],
    ["an empty file", "t", ""],
    ["a table cut short", "t", good.slice(0, -1)],
    ["a later version", "t", changed(4, "\x03")],
    ["a wrong checksum", "t", changed(good.length - 6, "x")],
    ["a block of no known type", "t", changed(24, "x")],
    ["a block longer than the file", "t", changed(25, "\xff")],
    ["a block of zeros", "t", changed(28, "\0".repeat(30))],
  ])("with %s is no unborn branch", (_, name, content) => {
    const repo = repositoryWith({ head: encodeTable({ refs: { HEAD } }), t: good });
    if (content === undefined) repo.remove(`.git/reftable/${name}`);
    else repo.write(`.git/reftable/${name}`, content);
    const repository = open(repo);
    expect(() => headCommit(repository)).toThrow(failure("REF_CORRUPT"));
  });
});
