import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { packageFile } from "../../src/base/package-files.js";
import type { Repository } from "../../src/index.js";
import { GIT, ISOLATED_ENV, output } from "../support/programs.js";
import { useIndex } from "./jobs.js";
import { median, type Result } from "./measure.js";
import type { BenchTree } from "./tree.js";

/* What a running Node program pays to learn which files changed. */

/** Gives the same list as its rival, in any order. */
type Query = () => Promise<string[]>;

export interface Race {
  readonly title: string;
  /** Undefined if the peer is not installed. */
  readonly run: (runs: number) => Promise<Omit<Result, "title"> | undefined>;
}

const require = createRequire(import.meta.url);

function optionalPeer(name: string) {
  try {
    return require(name);
  } catch {
    return undefined;
  }
}

export function openTree(tree: BenchTree): Promise<Repository> {
  useIndex(tree, tree.cleanIndex);
  const library: typeof import("../../src/index.js") = require(packageFile("dist/bundle/index.cjs"));
  return library.openRepository(tree.root, { env: ISOLATED_ENV });
}

export async function spawnGit({ root }: BenchTree, ...args: string[]): Promise<string[]> {
  const options = { cwd: root, env: ISOLATED_ENV, maxBuffer: 2 ** 30 };
  return (await promisify(execFile)("git", [...args, "-z"], options)).stdout.split("\0").slice(0, -1);
}

export async function gitStatus(tree: BenchTree): Promise<string[]> {
  return (await spawnGit(tree, "--no-optional-locks", "status", "--porcelain")).map((line) => line.slice(3));
}

export const pathsOf = (items: readonly { path: string }[]): string[] => items.map(({ path }) => path);

/** `before` runs ahead of each pair of queries, untimed. */
export async function race(ours: Query, peer: Query, runs: number, before?: () => unknown) {
  await before?.();
  if (String((await ours()).sort()) !== String((await peer()).sort()))
    throw new Error("the results disagree");
  const times: number[][] = [[], []];
  for (let run = 0; run < runs; run++) {
    await before?.();
    for (const [side, query] of [ours, peer].entries()) {
      const start = performance.now();
      await query();
      times[side].push(performance.now() - start);
    }
  }
  return { ours: { milliseconds: median(times[0]) }, theirs: { milliseconds: median(times[1]) } };
}

export function racesWithGit(tree: BenchTree, prefix: string): Race[] {
  const rivals: [string, (repository: Repository) => Promise<{ path: string }[]>, Query][] = [
    [
      "`diffFiles`",
      (repository) => repository.diffFiles(),
      () => spawnGit(tree, "diff-files", "--name-only"),
    ],
    ["`status`", (repository) => repository.status(), () => gitStatus(tree)],
    [
      "`lsFiles`",
      (repository) => repository.lsFiles(),
      async () =>
        (await spawnGit(tree, "ls-files", "--stage")).map((line) => line.slice(line.indexOf("\t") + 1)),
    ],
    [
      "`lsFiles`, modified and untracked",
      (repository) => repository.lsFiles({ modified: true, others: true, excludeStandard: true }),
      () => spawnGit(tree, "ls-files", "-mo", "--exclude-standard"),
    ],
  ];
  return rivals.map(([name, call, peer]) => ({
    title: `${prefix}Library ${name}, against spawning git`,
    async run(runs) {
      const repository = await openTree(tree);
      return race(async () => pathsOf(await call(repository)), peer, runs);
    },
  }));
}

async function againstRush(tree: BenchTree, runs: number) {
  const rush = optionalPeer("@rushstack/package-deps-hash");
  if (rush === undefined) return undefined;
  const repository = await openTree(tree);
  // It takes no environment, and leaves out symbolic links.
  Object.assign(process.env, ISOLATED_ENV);
  const links = new Set(
    (await repository.hashFiles()).flatMap(({ path, mode }) => (mode === 0o120000 ? [path] : [])),
  );
  const agreed = (hashes: Iterable<[string, string]>) =>
    String(
      Array.from(hashes, ([path, oid]) => (links.has(path) ? "" : path + oid))
        .filter(Boolean)
        .sort(),
    );
  const ours = agreed((await repository.hashFiles()).map(({ path, oid }) => [path, oid]));
  if (ours !== agreed(await rush.getRepoStateAsync(tree.root))) throw new Error("the hashes disagree");
  const timed = (work: () => Promise<unknown>) => () => work().then(() => []);
  return race(
    timed(() => repository.hashFiles()),
    timed(() => rush.getRepoStateAsync(tree.root)),
    runs,
  );
}

async function againstIsomorphicGit(tree: BenchTree) {
  const isomorphicGit = optionalPeer("isomorphic-git");
  if (isomorphicGit === undefined) return undefined;
  // It reads HEAD's trees, and cannot follow the copy's alternates to them.
  const cwd = tree.root;
  const input = output([...GIT, "rev-list", "--objects", "--filter=blob:none", "HEAD"], { cwd });
  output([...GIT, "pack-objects", "-q", ".git/objects/pack/pack"], { cwd, input });
  const status = async () => {
    const rows: [path: string, head: number, workTree: number, stage: number][] =
      await isomorphicGit.statusMatrix({ fs, dir: tree.root });
    return rows.filter(([, , workTree, stage]) => stage !== 0 && workTree !== stage).map(([path]) => path);
  };
  const repository = await openTree(tree);
  return race(async () => pathsOf(await repository.diffFiles()), status, 1);
}

export function racesWithPackages(tree: BenchTree): Race[] {
  return [
    {
      title: "Library `hashFiles`, against Rush's `getRepoStateAsync`",
      run: (runs) => againstRush(tree, runs),
    },
    {
      title: "Library `diffFiles`, against isomorphic-git's `statusMatrix`",
      run: () => againstIsomorphicGit(tree),
    },
  ];
}
