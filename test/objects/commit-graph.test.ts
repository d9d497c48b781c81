import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { digest, SHA1 } from "../../src/base/hash.js";
import { revision } from "../repository/refs/fixtures.js";
import {
  lineOf,
  makeHistory,
  setTips,
  spyOnCommitReads,
  trackOrigin,
  writeGraph,
} from "../status/history.js";
import { open } from "../support/library.js";
import { expectSameAsGit } from "../support/oracle.js";
import { forbid, tsgitUnprivileged } from "../support/permissions.js";
import { createRepository } from "../support/sandbox.js";

const SINGLE = ".git/objects/info/commit-graph";
const LAYERS = ".git/objects/info/commit-graphs";
const CHAIN = `${LAYERS}/commit-graph-chain`;
const LENGTH = 200;

/** Main is the root, and the upstream is the last commit, an octopus. */
function behind(layersOf = (oids) => [oids], initOptions = []) {
  const repo = createRepository({}, initOptions);
  const oids = makeHistory(repo, [...lineOf(LENGTH), { parents: [199, 150, 100, 50], time: LENGTH }]);
  trackOrigin(repo);
  setTips(repo, oids[0], oids[LENGTH]);
  writeGraph(repo, ...layersOf(oids));
  return { repo, oids };
}

const inThreeLayers = (oids) => [[oids[70]], [oids[140]], oids];
const layerFile = (repo, level) => `${LAYERS}/graph-${repo.read(CHAIN).split("\n")[level]}.graph`;

/** How many commits are read to count. The count must be git's, which is asked without the graph. */
async function readsToCount(repo) {
  const reads = spyOnCommitReads();
  reads.mockClear();
  const { ahead, behind } = await (await open(repo)).branch();
  const counting = ["-c", "core.commitGraph=false", "rev-list", "--count", "--left-right", "HEAD...@{u}"];
  expect(`${ahead}\t${behind}\n`).toBe(repo.git(...counting));
  return reads.mock.calls.length;
}

function rewrite(repo, path, change) {
  const bytes = fs.readFileSync(repo.path(path));
  repo.remove(path);
  repo.write(path, change(bytes) ?? bytes);
}

/** Gives every commit this first parent. */
function setParents(bytes, place) {
  const start = Number(bytes.readBigUInt64BE(bytes.indexOf("CDAT") + 4));
  for (let rank = 0; rank <= LENGTH; rank++) bytes.writeUInt32BE(place, start + rank * 36 + 20);
}

const sealed = (change) => (bytes) => {
  change(bytes);
  digest(SHA1, bytes.subarray(0, -20)).copy(bytes, bytes.length - 20);
};

describe("a commit-graph spares reading the commits", () => {
  it.each([
    ["as one file", () => behind().repo],
    ["as a chain", () => behind(inThreeLayers).repo],
    ["under SHA-256", () => behind(inThreeLayers, ["--object-format=sha256"]).repo],
    [
      "in an alternate, with a layer of our own on top",
      () => {
        const { repo, oids } = behind((all) => [[all[70]], [all[140]]]);
        repo.git("clone", "-q", "--shared", ".", "../borrower");
        const borrower = repo.at("../borrower");
        setTips(borrower, oids[0], oids[LENGTH]);
        borrower.git("commit-graph", "write", "--reachable", "--split=no-merge");
        return borrower;
      },
    ],
  ])("%s", async (_, make) => {
    const repo = make();
    expect(await readsToCount(repo)).toBeLessThan(20);
    for (const text of ["@{u}~150", "@{u}^4~40^", "@{u}~201"])
      expect(revision(repo, text)).toBe(repo.tryGit(["rev-parse", "-q", "--verify", text]).stdout.trim());
    expectSameAsGit(repo, ["status", "-sb"]);
  });

  it("but is not read for a short walk", () => {
    const { repo, oids } = behind();
    const reads = spyOnCommitReads();
    expect([revision(repo, "@{u}~5"), reads.mock.calls.length]).toEqual([oids[LENGTH - 5], 5]);
  });
});

describe("a commit-graph is left unused", () => {
  it.each([
    ["with core.commitGraph=false", (repo) => repo.git("config", "core.commitGraph", "false")],
    ["with a graft", (repo, oids) => repo.write(".git/info/grafts", `${oids[20]} ${oids[10]}\n`)],
    ["with a replacement", (repo, oids) => repo.git("replace", "--graft", oids[20], oids[10])],
    ["in a shallow clone", (repo, oids) => repo.write(".git/shallow", `${oids[20]}\n`)],
    ["if it is empty", (repo) => rewrite(repo, SINGLE, () => "")],
    ["if it is cut short", (repo) => rewrite(repo, SINGLE, (bytes) => bytes.subarray(0, -100))],
    ["if its parents have been changed", (repo) => rewrite(repo, SINGLE, (bytes) => setParents(bytes, 3))],
    [
      "if it has a later version",
      (repo) =>
        rewrite(
          repo,
          SINGLE,
          sealed((bytes) => bytes.writeUInt8(2, 4)),
        ),
    ],
    [
      "if it names parents that it lacks",
      (repo) =>
        rewrite(
          repo,
          SINGLE,
          sealed((bytes) => setParents(bytes, LENGTH + 1)),
        ),
    ],
    ["if it is a folder", (repo) => repo.remove(SINGLE) ?? repo.write(`${SINGLE}/file`, "")],
  ])("%s", async (_, change) => {
    const { repo, oids } = behind();
    change(repo, oids);
    expect(await readsToCount(repo)).toBeGreaterThan(180);
  });

  it.each([
    ["that lacks its lowest layer", (repo) => repo.remove(layerFile(repo, 0)), 200],
    ["above a missing layer", (repo) => repo.remove(layerFile(repo, 1)), 130],
    ["that skips a layer", (repo) => repo.write(CHAIN, repo.read(CHAIN).replace(/\n.*/, "")), 200],
    [
      "with a damaged layer",
      (repo) => rewrite(repo, layerFile(repo, 1), (bytes) => bytes.fill(7, 2000, 2004)),
      200,
    ],
  ])("in a chain %s", async (_, change, leastReads) => {
    const { repo } = behind(inThreeLayers);
    fs.chmodSync(repo.path(CHAIN), 0o644);
    change(repo);
    expect(await readsToCount(repo)).toBeGreaterThanOrEqual(leastReads);
  });

  it("if it may not be read", () => {
    const { repo } = behind();
    forbid(repo, SINGLE);
    const stdout = `## main...origin/main [behind ${LENGTH}]\n`;
    expect(tsgitUnprivileged(repo, ["status", "-sb"])).toEqual({ stdout, stderr: "", status: 0 });
  });
});

it.runIf(process.platform === "linux")(
  "no descriptor stays open after packs, refs and a graph were read",
  async () => {
    const { repo } = behind(inThreeLayers);
    repo.git("pack-refs", "--all");
    await readsToCount(repo);
    const targets = fs.readdirSync("/proc/self/fd").flatMap((name) => {
      const path = `/proc/self/fd/${name}`;
      return fs.existsSync(path) ? fs.readlinkSync(path) : [];
    });
    expect(targets.filter((target) => target.startsWith(repo.root))).toEqual([]);
  },
);
