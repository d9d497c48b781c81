import { copyFileSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, output } from "../support/programs.js";
import type { Race } from "./in-process.js";
import { measure } from "./measure.js";
import { raceWithGitAfterEdit } from "./server.js";
import { type BenchTree, generateRepository, leaveThisSecond, prepareTree } from "./tree.js";

/* Repositories that are large in commits, packs or refs. Each is made only if its row is wanted. */

const COMMITS_BEHIND = 100_000;
const PACKS = 500;
const PACKED_REFS = 200_000;
const FILES_BESIDE_REFS = 3400;

type Git = (command: string, input?: string) => string;

const data = (text: string) => `data ${text.length}\n${text}\n`;
const commit = (ref: string, second: number) =>
  `commit ${ref}\ncommitter Benchmark <benchmark@example.com> ${1_600_000_000 + second} +0000\n${data(`${second}`)}`;

const gitIn =
  (cwd: string): Git =>
  (command, input) =>
    output([...GIT, ...command.split(" ")], { cwd, input });

/** `fill` commits to main, which is then checked out. */
async function importedTree(scratch: string, fill: (git: Git) => void): Promise<BenchTree> {
  const root = join(scratch, "tree");
  mkdirSync(root, { recursive: true });
  const git = gitIn(root);
  git("init -q --initial-branch=main");
  fill(git);
  git("reset -q --hard");
  await leaveThisSecond();
  git("update-index --refresh");
  const cleanIndex = join(scratch, "clean-index");
  copyFileSync(join(root, ".git/index"), cleanIndex);
  return { root, scratch, paths: git("ls-files").trim().split("\n"), cleanIndex, copiedIndex: cleanIndex };
}

/** Every tenth commit of the upstream merges the one before it and an earlier one. */
function farBehind(scratch: string): Promise<BenchTree> {
  return importedTree(scratch, (git) => {
    const theirs = Array.from({ length: COMMITS_BEHIND }, (_, rank) => {
      const merged = rank % 10 === 9 ? `merge :${rank - 4}\n` : "";
      const opening = commit("refs/heads/upstream", rank + 1).replace("\n", `\nmark :${rank + 1}\n`);
      return opening + (rank === 0 ? "from refs/heads/main\n" : merged);
    });
    git(
      "fast-import --quiet",
      `${commit("refs/heads/main", 0)}M 644 inline a\n${data("a")}${theirs.join("")}`,
    );
    git("branch -q --set-upstream-to=upstream main");
    git("commit-graph write --reachable");
  });
}

async function scatteredOverPacks(scratch: string): Promise<BenchTree> {
  const contentOf = (rank: number) => `a line of file ${rank}\n`.repeat(20);
  const tree = await importedTree(scratch, (git) => {
    const commits = Array.from(
      { length: PACKS },
      (_, rank) =>
        `${commit("refs/heads/main", rank)}M 644 inline f${rank}\n${data(contentOf(rank))}checkpoint\n`,
    );
    git("-c fastimport.unpackLimit=0 fast-import --quiet", commits.join(""));
  });
  for (let rank = 0; rank < PACKS; rank++)
    writeFileSync(join(tree.root, `f${rank}`), `${contentOf(rank)}more\n`);
  await leaveThisSecond();
  return tree;
}

export function historyRaces(scratch: string): Race[] {
  const race = (title: string, args: string[], make: () => Promise<BenchTree>): Race => ({
    title,
    run: async (runs) => measure({ title, args, addsStartUp: true }, await make(), runs),
  });
  return [
    race("`status -sb`, 100,000 commits behind, with a commit-graph", ["status", "-sb"], () =>
      farBehind(join(scratch, "behind")),
    ),
    race("`diff` of 500 files whose blobs lie in 500 packs", ["diff"], () =>
      scatteredOverPacks(join(scratch, "packs")),
    ),
  ];
}

export function packedRefsRace(scratch: string): Race {
  const run: Race["run"] = async (runs) => {
    const source = await generateRepository(join(scratch, "beside refs"), FILES_BESIDE_REFS - 1);
    const tree = await prepareTree(source, join(scratch, "refs"));
    const git = gitIn(tree.root);
    git("branch upstream");
    git("branch -q --set-upstream-to=upstream");
    git("pack-refs --all");
    const [path, head] = [join(tree.root, ".git/packed-refs"), git("rev-parse HEAD").trim()];
    const tags = Array.from({ length: PACKED_REFS }, (_, rank) => `${head} refs/tags/v${1e6 + rank}\n`);
    writeFileSync(path, readFileSync(path, "latin1") + tags.join(""));
    return raceWithGitAfterEdit(tree, "status --porcelain -b", runs);
  };
  return { title: "Server, 3,400 files and 200,000 packed refs: `status --porcelain -b` after an edit", run };
}
