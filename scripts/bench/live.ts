import { appendFileSync, readFileSync, renameSync, rmSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { setFlagsFromString } from "node:v8";
import { runInNewContext } from "node:vm";
import type { LiveRepository } from "../../src/index.js";
import { gitStatus, openTree, pathsOf, type Race, race } from "./in-process.js";
import { type BenchTree, middleFile, removeStrayFiles, scatterStrayFiles } from "./tree.js";

const EDITS = 100_000;
const EDITS_A_CALL = 10;

/** A call's cost follows its answer, so trees of any size get the same one: no stray files. */
async function withView<T>(tree: BenchTree, use: (live: LiveRepository) => Promise<T>): Promise<T> {
  removeStrayFiles(tree);
  const live = await (await openTree(tree)).watch();
  try {
    if (live.mode !== "inotify") throw new Error(`the view has fallen back to "${live.mode}"`);
    return await use(live);
  } finally {
    await live.close();
    scatterStrayFiles(tree);
  }
}

export function liveRaces(tree: BenchTree): Race[] {
  const file = join(tree.root, middleFile(tree));
  const afterEach = (edit: () => void) => (runs: number) =>
    withView(tree, (live) =>
      race(
        async () => pathsOf(await live.status()),
        () => gitStatus(tree),
        runs,
        edit,
      ),
    );
  const save = () => {
    writeFileSync(`${file}~`, `${readFileSync(file)}\n`);
    renameSync(`${file}~`, file);
  };
  const opening = async (runs: number) => {
    const repository = await openTree(tree);
    let live: LiveRepository | undefined;
    const open = async () => {
      live = await repository.watch();
      return pathsOf(await live.status());
    };
    return race(
      open,
      () => gitStatus(tree),
      runs,
      () => live?.close(),
    ).finally(() => live?.close());
  };
  return [
    { title: "Live: opening, against spawning `git status`", run: opening },
    { title: "Live: `status` after one edit", run: afterEach(() => appendFileSync(file, "\n")) },
    { title: "Live: `status` after a save by rename", run: afterEach(save) },
  ];
}

/** The heap and the buffers in MB, after a collection, at each fifth of the edits. Half of them make new names. */
export function memoryOverEdits(tree: BenchTree): Promise<number[]> {
  setFlagsFromString("--expose-gc");
  const collect: () => void = runInNewContext("gc");
  const file = join(tree.root, middleFile(tree));
  const content = readFileSync(file);
  return withView(tree, async (live) => {
    const sizes: number[] = [];
    for (let edit = 1; edit <= EDITS; edit++) {
      if (edit % 2 === 1) writeFileSync(file, Buffer.concat([content, Buffer.from(`${edit}`)]));
      else {
        rmSync(`${file}.${edit - 2}`, { force: true });
        if (edit < EDITS) writeFileSync(`${file}.${edit}`, "");
      }
      if (edit % EDITS_A_CALL === 0) await live.status();
      if (edit % (EDITS / 5) !== 0) continue;
      collect();
      const { heapUsed, arrayBuffers } = process.memoryUsage();
      sizes.push((heapUsed + arrayBuffers) / 2 ** 20);
    }
    return sizes;
  });
}
