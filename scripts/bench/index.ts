// Times tsgit against git. Usage: npm run bench -- [<repository>] [--files <n>] [--runs <n>] [--only <regex>]
import { statSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { GIT, inScratchFolder, output, TSGIT } from "../support/programs.js";
import { againstIsomorphicGit, againstSpawningGit, LIBRARY_TITLE, PEER_TITLE } from "./in-process.js";
import { type Job, jobsFor, startUpJobs } from "./jobs.js";
import { type Figures, measure, type Result } from "./measure.js";
import { type BenchTree, generateRepository, prepareTree } from "./tree.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    files: { type: "string", default: "50000" },
    runs: { type: "string", default: "21" },
    only: { type: "string", default: "" },
  },
});
const runs = Number(values.runs);
const isWanted = (title: string) => new RegExp(values.only).test(title);

function print(result: Result | undefined): void {
  if (result === undefined) return;
  const { title, ours, theirs } = result;
  const time = (figures?: Figures) => (figures ? `${figures.milliseconds.toFixed(0)} ms` : "not run");
  const memory = [ours, theirs].flatMap((figures) => figures?.peakMegabytes?.toFixed(0) ?? []).join(" / ");
  console.log(
    `| ${title} | ${time(ours)} | ${time(theirs)} | ${theirs ? (ours.milliseconds / theirs.milliseconds).toFixed(2) : ""} | ${memory} |`,
  );
}

async function runJobs(jobs: readonly Job[], tree: BenchTree): Promise<void> {
  for (const job of jobs.filter(({ title }) => isWanted(title))) print(await measure(job, tree, runs));
}

await inScratchFolder(async (scratch) => {
  const source = positionals[0]
    ? resolve(process.env.INIT_CWD ?? ".", positionals[0])
    : await generateRepository(join(scratch, "generated"), Number(values.files));
  const tree = await prepareTree(source, join(scratch, "large"));
  const small = await prepareTree(
    await generateRepository(join(scratch, "hundred"), 99),
    join(scratch, "small"),
  );
  const versions = [TSGIT, GIT].map((program) => output([...program, "--version"], { cwd: scratch }).trim());
  // Otherwise the system would write the copy out while the first jobs run.
  output(["sync"], { cwd: scratch });
  console.log(
    `${tree.paths.length} files, an index of ${(statSync(tree.cleanIndex).size / 2 ** 20).toFixed(1)} MB`,
  );
  console.log(
    `${versions.join(", ")}, Node ${process.version}, ${availableParallelism()} cores (${cpus()[0]?.model})\n`,
  );
  console.log("| Job | tsgit | Peer | Ratio | Peak MB, tsgit / peer |\n|---|---|---|---|---|");
  await runJobs(startUpJobs(small), small);
  await runJobs(jobsFor(tree), tree);
  // Last, because they make this process large, and so slow to start others.
  if (isWanted(LIBRARY_TITLE)) print(await againstSpawningGit(tree, runs));
  if (isWanted(PEER_TITLE)) print(await againstIsomorphicGit(tree));
});
