import { execFile } from "node:child_process";
import * as fs from "node:fs";
import { createRequire } from "node:module";
import { promisify } from "node:util";
import { packageFile } from "../../src/base/package-files.js";
import { GIT, ISOLATED_ENV, output } from "../support/programs.js";
import { useIndex } from "./jobs.js";
import { median, type Result } from "./measure.js";
import type { BenchTree } from "./tree.js";

/* What a running Node program pays to learn which files changed. */

export const LIBRARY_TITLE = "Library `diffFiles`, against spawning git";
export const PEER_TITLE = "Library `diffFiles`, against isomorphic-git's `statusMatrix`";

type Query = () => Promise<string[]>;

const require = createRequire(import.meta.url);

async function race(title: string, tree: BenchTree, peer: Query, runs: number): Promise<Result> {
  useIndex(tree, tree.cleanIndex);
  const { openRepository }: typeof import("../../src/index.js") = require(
    packageFile("dist/bundle/index.cjs"),
  );
  const repository = await openRepository(tree.root, { env: ISOLATED_ENV });
  const queries: Query[] = [async () => (await repository.diffFiles()).map(({ path }) => path), peer];
  if (String(await queries[0]()) !== String(await peer()))
    throw new Error(`the results disagree on: ${title}`);
  const times: number[][] = [[], []];
  for (let run = 0; run < runs; run++) {
    for (const [side, query] of queries.entries()) {
      const start = performance.now();
      await query();
      times[side].push(performance.now() - start);
    }
  }
  return { title, ours: { milliseconds: median(times[0]) }, theirs: { milliseconds: median(times[1]) } };
}

export function againstSpawningGit(tree: BenchTree, runs: number): Promise<Result> {
  const spawnGit = async () => {
    const { stdout } = await promisify(execFile)("git", ["diff-files", "--name-only", "-z"], {
      cwd: tree.root,
      env: ISOLATED_ENV,
    });
    return stdout.split("\0").slice(0, -1);
  };
  return race(LIBRARY_TITLE, tree, spawnGit, runs);
}

/** Undefined unless isomorphic-git is installed. */
export function againstIsomorphicGit(tree: BenchTree): Promise<Result> | undefined {
  if (!fs.existsSync(packageFile("node_modules/isomorphic-git"))) return undefined;
  // It reads HEAD's trees, and cannot follow the copy's alternates to them.
  const cwd = tree.root;
  const input = output([...GIT, "rev-list", "--objects", "--filter=blob:none", "HEAD"], { cwd });
  output([...GIT, "pack-objects", "-q", ".git/objects/pack/pack"], { cwd, input });
  const status = async () => {
    const rows: [path: string, head: number, workTree: number, stage: number][] =
      await require("isomorphic-git").statusMatrix({ fs, dir: tree.root });
    return rows.filter(([, , workTree, stage]) => stage !== 0 && workTree !== stage).map(([path]) => path);
  };
  return race(PEER_TITLE, tree, status, 1);
}
