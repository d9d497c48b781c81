import { expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { Ancestry } from "../../src/objects/ancestry.js";
import { countAheadBehind, findMergeBases } from "../../src/objects/divergence.js";
import { ObjectStore } from "../../src/objects/object-store.js";
import { open } from "../repository/refs/fixtures.js";
import { CLOCKS, makeHistory, randomHistory, spyOnCommitReads, writeGraph } from "../status/history.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL, IS_LONG, SEED } from "../support/tools.js";

/** They share a repository and its graphs, which spares starting git. Each kind of clock gets the same number. */
const HISTORIES_PER_REPOSITORY = IS_FULL ? 20 : 8;
const SEEDS = Array.from({ length: IS_LONG ? 50 : IS_FULL ? 3 : 1 }, (_, rank) => SEED * 1000 + rank);
const COMMITS = 60;
const PAIRS_PER_HISTORY = 4;

/** For each kind of graph, the part of every history that each of its layers reaches up to. */
const GRAPHS = {
  none: [],
  single: [1],
  "single, of older commits": [0.6],
  chain: [0.3, 0.7, 1],
  "chain, of older commits": [0.2, 0.6],
};

/**
 * Git's own count goes wrong when a commit is not newer than its parents, so the counts come from the two whole
 * histories, which git lists rightly whatever the dates. Its merge bases are always right.
 */
function askGit(repo, pairs) {
  const script = `while read ours theirs; do
    git merge-base --all $ours $theirs; echo /; git rev-list $ours; echo /; git rev-list $theirs; echo /
    git rev-list --count --left-right $ours...$theirs; echo =
  done`;
  const input = pairs.map(({ ours, theirs }) => `${ours} ${theirs}\n`).join("");
  const { stdout, stderr } = repo.run(["sh", "-c", script], { input });
  expect(stderr).toBe("");
  return pairs.map(({ hasRightDates }, rank) => {
    const parts = stdout.split("=")[rank].split("/");
    const [bases, ours, theirs, counted] = parts.map((part) => part.match(/\w+/g) ?? []);
    const only = (one, other) => one.filter((oid) => !other.includes(oid)).length;
    const [ahead, behind] = hasRightDates ? counted.map(Number) : [only(ours, theirs), only(theirs, ours)];
    return { bases: bases.sort(), ahead, behind };
  });
}

it.each(SEEDS)("merge bases and counts are git's, with any commit-graph, in repository %i", async (seed) => {
  const random = new Random(seed);
  const repo = createRepository({}, seed % 5 === 4 ? ["--object-format=sha256"] : []);
  const clocks = Array.from({ length: HISTORIES_PER_REPOSITORY }, (_, rank) => CLOCKS[rank % CLOCKS.length]);
  const commits = clocks.flatMap((clock, rank) =>
    randomHistory(random, clock, COMMITS).map(({ parents, time }) => ({
      parents: parents.map((parent) => parent + rank * COMMITS),
      time,
    })),
  );
  const oids = makeHistory(repo, commits);
  const pairs = clocks.flatMap((clock, rank) =>
    Array.from({ length: PAIRS_PER_HISTORY }, () => {
      // The later of two, since late commits have more history to get wrong.
      const pick = () => oids[rank * COMMITS + Math.max(random.below(COMMITS), random.below(COMMITS))];
      return { ours: pick(), theirs: pick(), hasRightDates: clock === CLOCKS[0] };
    }),
  );
  const expected = askGit(repo, pairs);
  const reads = spyOnCommitReads();
  const readsWith = {};
  for (const [kind, parts] of Object.entries(GRAPHS)) {
    const layers = parts.map((part) => oids.filter((_, rank) => rank % COMMITS < part * COMMITS));
    writeGraph(repo, ...layers);
    const repository = open(repo);
    const objects = new ObjectStore(repository);
    reads.mockClear();
    for (const [rank, { ours, theirs }] of pairs.entries()) {
      // A walk may take to the graph at its start or midway.
      const ask = (question) =>
        question(
          new Ancestry(repository, objects, random.pick([0, 0, 3, 10])),
          ours,
          theirs,
          repository.context.pacer,
        );
      const found = { bases: (await ask(findMergeBases)).sort(), ...(await ask(countAheadBehind)) };
      expect(found, `${ours}...${theirs}, graph: ${kind}`).toEqual(expected[rank]);
    }
    readsWith[kind] = reads.mock.calls.length;
    if (kind !== "none") expect(readsWith[kind], kind).toBeLessThan(readsWith.none * 0.9);
  }
});
