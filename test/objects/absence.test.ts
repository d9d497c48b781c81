import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { abbreviate, expandAbbreviation } from "../../src/objects/abbreviation.js";
import { ObjectStore } from "../../src/objects/object-store.js";
import { revisionIfReadable } from "../../src/objects/revision.js";
import { failure, oidOf, open } from "../repository/refs/fixtures.js";
import { trackOrigin } from "../status/history.js";
import { expectSameAsGit } from "../support/oracle.js";
import { forbid, tsgitUnprivileged } from "../support/permissions.js";
import { createRepository } from "../support/sandbox.js";

/* An object is absent only if every place was looked at, and none held it. */

const PACKS = ".git/objects/pack";
/** The names of the blobs with these contents share their first five digits. */
const NEIGHBOURS = ["195\n", "389\n"];

const packFile = (repo, ending) =>
  `${PACKS}/${fs.readdirSync(repo.path(PACKS)).find((name) => name.endsWith(ending))}`;

/** A store that has listed the packs, and found nothing in them. */
function openStore(repo) {
  const repository = open(repo);
  const objects = new ObjectStore(repository);
  expect(objects.has(oidOf(1))).toBe(false);
  return { repository, objects };
}

function repack(repo, ...options) {
  repo.commitAll();
  repo.git("repack", "-dq", ...options);
}

describe.each([
  ["from a loose file to a pack", () => {}, (repo) => repack(repo)],
  ["from one pack to another", (repo) => repack(repo), (repo) => repack(repo, "-a")],
  [
    "from a pack to a loose file",
    (repo) => repack(repo),
    (repo) => {
      const input = repo.read(packFile(repo, ".pack"));
      repo.remove(PACKS);
      repo.tryGit(["unpack-objects", "-q"], { input });
    },
  ],
  [
    "to a new alternate",
    () => {},
    (repo) => {
      fs.renameSync(repo.path(".git/objects"), repo.path("../borrowed"));
      repo.write(".git/objects/info/alternates", `${repo.root}/../borrowed\n`);
    },
  ],
])("an object that moves %s", (_, prepare, move) => {
  it("is still there for every question", () => {
    const repo = createRepository({ a: NEIGHBOURS[0], b: NEIGHBOURS[1] });
    prepare(repo);
    const [commit, blob] = repo.git("rev-parse", "HEAD", ":a").split("\n");
    const questions = [
      [({ objects }) => objects.has(blob), true],
      [({ objects }) => objects.info(blob).size, 4],
      [({ objects }) => objects.read(blob).data.toString(), NEIGHBOURS[0]],
      [({ objects }) => expandAbbreviation(objects, blob.slice(0, 7)), blob],
      [({ repository, objects }) => revisionIfReadable(repository, objects, `${commit}:a`), blob],
    ].map(([ask, answer]) => ({ ask, answer, store: openStore(repo) }));
    move(repo);
    for (const { ask, answer, store } of questions) expect(ask(store), String(ask)).toBe(answer);
  });
});

it("an abbreviation stays unique when a neighbour has just been packed", () => {
  const repo = createRepository({ a: NEIGHBOURS[0], b: NEIGHBOURS[1] });
  const blob = repo.git("rev-parse", ":a").trim();
  const [printing, expanding] = [openStore(repo).objects, openStore(repo).objects];
  repack(repo);
  expect(abbreviate(printing, blob, 4)).toBe(blob.slice(0, 6));
  expect(() => expandAbbreviation(expanding, blob.slice(0, 4))).toThrow("ambiguous");
});

/** The upstream is one commit ahead. `stow` may move that commit, and returns a path on the way to it. */
function withUpstream(stow) {
  const repo = createRepository({ a: "1\n" });
  const upstream = repo.git("commit-tree", "-p", "HEAD", "-m", "theirs", "HEAD^{tree}").trim();
  trackOrigin(repo);
  repo.git("update-ref", "refs/remotes/origin/main", upstream);
  return { repo, upstream, path: stow(repo, upstream) };
}

const loosePath = (oid) => `.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`;

function packAlone(repo, oid) {
  repo.tryGit(["pack-objects", "-q", `${PACKS}/pack`], { input: `${oid}\n` });
  repo.remove(loosePath(oid));
}

function lend(repo, oid) {
  repo.write(`../outer/lender/${oid.slice(0, 2)}/${oid.slice(2)}`, repo.read(loosePath(oid)));
  repo.remove(loosePath(oid));
  repo.write(".git/objects/info/alternates", `${repo.root}/../outer/lender\n`);
}

describe("the upstream is not gone because it lies behind", () => {
  it.each([
    ["loose file", (_, oid) => loosePath(oid)],
    ["folder of loose objects", (_, oid) => `.git/objects/${oid.slice(0, 2)}`],
    ["pack", (repo, oid) => packAlone(repo, oid) ?? packFile(repo, ".pack")],
    ["pack index", (repo, oid) => packAlone(repo, oid) ?? packFile(repo, ".idx")],
    ["folder of packs", (repo, oid) => packAlone(repo, oid) ?? PACKS],
    ["alternate", (repo, oid) => lend(repo, oid) ?? "../outer/lender"],
    ["folder above an alternate", (repo, oid) => lend(repo, oid) ?? "../outer"],
    ["list of alternates", (repo, oid) => lend(repo, oid) ?? ".git/objects/info/alternates"],
    ["folder of refs", () => ".git/refs/remotes"],
    ["packed-refs", (repo) => repo.git("pack-refs", "--all") || ".git/packed-refs"],
  ])("an unreadable %s", (kind, stow) => {
    const { repo, upstream, path } = withUpstream(stow);
    expect(repo.tsgitOutput(["status", "-sb"])).toBe("## main...origin/main [behind 1]\n");
    forbid(repo, path);
    const refused = { stdout: "", status: 128, stderr: expect.stringMatching(/fatal: .*Permission denied/) };
    expect(tsgitUnprivileged(repo, ["status", "-sb"])).toEqual(refused);
    if (kind.includes("refs")) return;
    expect(tsgitUnprivileged(repo, ["diff", upstream.slice(0, 8)])).toEqual(refused);
    // What is needed here lies elsewhere.
    repo.edit("a", "2\n");
    expect(tsgitUnprivileged(repo, ["diff", "HEAD"])).toMatchObject({
      stdout: repo.git("diff", "HEAD"),
      status: 0,
    });
  });

  it.each([
    ["is cut short", (repo, path) => repo.write(path, "short"), "OBJECT_CORRUPT"],
    ["is a link that leads nowhere", (repo, path) => repo.symlink(path, "nowhere"), "IO_ERROR"],
  ])("a pack index that %s", (_, damage, code) => {
    const { repo, upstream } = withUpstream(packAlone);
    const path = packFile(repo, ".idx");
    repo.remove(path);
    damage(repo, path);
    expect(() => new ObjectStore(open(repo)).has(upstream)).toThrow(failure(code, path));
    expectSameAsGit(repo, ["diff", "HEAD"]);
  });
});

it("an unreadable copy gives way to another", () => {
  const repo = createRepository({ a: "1\n" });
  repo.git("repack", "-aq");
  repo.edit("a", "2\n");
  const stdout = repo.git("diff", "HEAD");
  forbid(repo, packFile(repo, ".pack"));
  expect(tsgitUnprivileged(repo, ["diff", "HEAD"])).toEqual({ stdout, stderr: "", status: 0 });
});

it("an alternate that does not exist hides nothing, and is named once", () => {
  const { repo } = withUpstream(lend);
  repo.remove("../outer");
  const { stdout, stderr } = expectSameAsGit(repo, ["status", "-sb"]);
  expect([stdout, stderr.match(/does not exist/g).length]).toEqual(["## main...origin/main [gone]\n", 1]);
});
