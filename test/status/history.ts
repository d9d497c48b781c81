import * as fs from "node:fs";
import { expect, onTestFinished, vi } from "vitest";
import { Ancestry } from "../../src/objects/ancestry.js";
import { PAST } from "../support/sandbox.js";

/**
 * Makes a commit with HEAD's files for each `{ parents, time }`, and returns their names. A parent is the rank of an
 * earlier one, and times count from `PAST`.
 */
export function makeHistory(repo, commits) {
  const tree = repo.tryGit(["rev-parse", "-q", "--verify", "HEAD^{tree}"]).stdout.trim();
  const stream = commits.flatMap(({ parents, time }, rank) => [
    "reset refs/made",
    "commit refs/made",
    `mark :${rank + 1}`,
    `committer Test <test@example.com> ${PAST + time} +0000`,
    `data <<END\n${rank}\nEND`,
    ...parents.map((parent, place) => `${place === 0 ? "from" : "merge"} :${parent + 1}`),
    ...(tree ? [`M 040000 ${tree} ""`] : []),
    `\nget-mark :${rank + 1}`,
  ]);
  const { stdout, stderr, status } = repo.tryGit(["fast-import", "--quiet", "--force"], {
    input: `${stream.join("\n")}\n`,
  });
  expect(status, stderr).toBe(0);
  return stdout.trimEnd().split("\n");
}

/** Commits in one line, a second apart unless `timeOf` says otherwise. */
export const lineOf = (length, timeOf = (rank) => rank) =>
  Array.from({ length }, (_, rank) => ({ parents: rank ? [rank - 1] : [], time: timeOf(rank) }));

/** Dates that are right, all the same, wrong now and then, and meaningless. */
export const CLOCKS = [
  (rank) => rank,
  () => 0,
  (rank, random) => (random.below(5) ? rank : rank + random.below(200) - 100),
  (_, random) => random.below(1000),
];

/** For `makeHistory`, with several roots, octopus merges and merges that cross. */
export function randomHistory(random, clock, length) {
  const reach = random.pick([2, 5, 20]);
  return Array.from({ length }, (_, rank) => {
    const count = rank === 0 || random.below(40) === 0 ? 0 : random.pick([1, 1, 1, 1, 1, 2, 2, 2, 3, 5]);
    const parents = Array.from({ length: count }, () => rank - 1 - random.below(Math.min(rank, reach)));
    return { parents: [...new Set(parents)], time: clock(rank, random) };
  });
}

/** Replaces the commit-graph. Each layer has some commits and their ancestors; one layer makes the single file. */
export function writeGraph(repo, ...layers) {
  for (const name of ["commit-graph", "commit-graphs"])
    fs.rmSync(repo.path(`.git/objects/info/${name}`), { recursive: true, force: true });
  const args = [
    "commit-graph",
    "write",
    "--stdin-commits",
    ...(layers.length > 1 ? ["--split=no-merge"] : []),
  ];
  for (const oids of layers) expect(repo.tryGit(args, { input: `${oids.join("\n")}\n` }).status).toBe(0);
}

/** Sees each commit that a walk in this process reads as an object. */
export function spyOnCommitReads() {
  const reads = vi.spyOn(Ancestry.prototype, "loadFromObject");
  onTestFinished(() => reads.mockRestore());
  return reads;
}

/** Makes origin/main the upstream of main. */
export function trackOrigin(repo) {
  repo.write(
    ".git/config",
    `${repo.read(".git/config")}[remote "origin"]\nfetch = +refs/heads/*:refs/remotes/origin/*\n` +
      '[branch "main"]\nremote = origin\nmerge = refs/heads/main\n',
  );
}

export function setTips(repo, ours, theirs) {
  repo.write(".git/refs/heads/main", `${ours}\n`);
  repo.write(".git/refs/remotes/origin/main", `${theirs}\n`);
}

/** From the two whole histories, which git lists rightly whatever the dates. */
export function trueCounts(repo) {
  const [ours, theirs] = ["HEAD", "@{upstream}"].map((tip) => new Set(repo.git("rev-list", tip).split("\n")));
  const only = (one, other) => [...one].filter((oid) => !other.has(oid)).length;
  return `+${only(ours, theirs)} -${only(theirs, ours)}`;
}

export const countsIn = ({ stdout }) => /# branch\.ab (\S+ -\d+)/.exec(stdout)?.[1];
