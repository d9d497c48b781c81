// Times tsgit against git. Usage: npm run bench -- [<repository>] [<options>]
//   --files <n>, --largest <bytes>  without a repository: how many files to generate, and how large
//   --runs <n>, --only <regex>      how often to run each job, and which
//   --keep <folder>                 keep the copy of the repository there, and use it again next time
import { statSync } from "node:fs";
import { availableParallelism, cpus } from "node:os";
import { join, resolve } from "node:path";
import { parseArgs } from "node:util";
import { GIT, inScratchFolder, output, TSGIT } from "../support/programs.js";
import { asGitRaces } from "./as-git.js";
import { historyRaces, packedRefsRace } from "./history.js";
import { type Race, racesWithGit, racesWithPackages } from "./in-process.js";
import { type Job, jobsFor, startUpJobs } from "./jobs.js";
import { largeDiffRaces } from "./large-diffs.js";
import { listingJobs, mostlyUntrackedTree, UNTRACKED_JOB } from "./listing.js";
import { liveRaces, memoryOverEdits } from "./live.js";
import { type Figures, measure, type Result } from "./measure.js";
import { declinedRaces, serverMemory, serverRaces, serverRacesAfterGit } from "./server.js";
import { memoryWithIndexFiles, stayingServedRaces } from "./staying-served.js";
import { type BenchTree, generateRepository, prepareTree } from "./tree.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    files: { type: "string", default: "50000" },
    largest: { type: "string", default: "4000" },
    keep: { type: "string" },
    runs: { type: "string", default: "21" },
    only: { type: "string", default: "" },
  },
});
const runs = Number(values.runs);
const fromUser = (path: string) => resolve(process.env.INIT_CWD ?? ".", path);
const isWanted = (title: string) => new RegExp(values.only).test(title);

function print({ title, ours, theirs, startUpMilliseconds = 0 }: Result): void {
  const rounded = (value: number) => (value >= 100 ? value.toFixed(0) : value.toPrecision(2));
  const time = (figures?: Figures) => (figures ? `${rounded(figures.milliseconds)} ms` : "not run");
  const memory = [ours, theirs].flatMap((figures) => figures?.peakMegabytes?.toFixed(0) ?? []).join(" / ");
  const startUp = startUpMilliseconds ? ` + ${rounded(startUpMilliseconds)} ms of start-up` : "";
  const ratio = theirs ? (ours.milliseconds / (theirs.milliseconds + startUpMilliseconds)).toFixed(3) : "";
  console.log(`| ${title} | ${time(ours)} | ${time(theirs)}${startUp} | ${ratio} | ${memory} |`);
}

async function runJobs(jobs: readonly Job[], tree: BenchTree): Promise<void> {
  for (const job of jobs.filter(({ title }) => isWanted(title))) print(await measure(job, tree, runs));
}

async function runRaces(races: readonly Race[]): Promise<void> {
  for (const { title, run } of races.filter(({ title }) => isWanted(title))) {
    const figures = await run(runs);
    if (figures !== undefined) print({ title, ...figures });
  }
}

async function printSizes(title: string, measureSizes: () => Promise<number[]>): Promise<void> {
  if (isWanted(title))
    console.log(`| ${title} | ${(await measureSizes()).map((size) => size.toFixed(1)).join(", ")} | | | |`);
}

await inScratchFolder(async (scratch) => {
  const source = positionals[0]
    ? fromUser(positionals[0])
    : await generateRepository(join(scratch, "generated"), Number(values.files), Number(values.largest));
  const tree = await prepareTree(source, values.keep ? fromUser(values.keep) : join(scratch, "large"));
  const small = await prepareTree(
    await generateRepository(join(scratch, "hundred"), 99),
    join(scratch, "small"),
  );
  const medium = await prepareTree(
    await generateRepository(join(scratch, "thousands"), 1999),
    join(scratch, "medium"),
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
  await runRaces(largeDiffRaces(tree));
  await runJobs(jobsFor(tree), tree);
  await runJobs(listingJobs(tree), tree);
  if (isWanted(UNTRACKED_JOB.title)) await runJobs([UNTRACKED_JOB], await mostlyUntrackedTree(scratch));
  await runRaces(historyRaces(scratch));
  if (
    output([...TSGIT, "server", "path"], { cwd: scratch })
      .trim()
      .endsWith("/client")
  ) {
    const larger = await prepareTree(
      await generateRepository(join(scratch, "five thousand"), 4999),
      join(scratch, "larger"),
    );
    await runRaces([
      ...serverRaces(small, "100 files"),
      ...serverRaces(larger, "5,000 files"),
      ...serverRaces(tree, "the tree"),
      ...serverRacesAfterGit(tree),
      packedRefsRace(scratch),
      ...stayingServedRaces(tree, scratch),
      ...declinedRaces(small),
      ...asGitRaces(tree, small),
    ]);
    await printSizes("Server: MB resident after each 20,000 calls", () => serverMemory(tree));
    await printSizes("Server: MB resident with one to five index files", () => memoryWithIndexFiles(tree));
  }
  // Last, because they make this process large, and so slow to start others.
  await runRaces([
    ...racesWithGit(medium, "2,000 files: "),
    ...liveRaces(tree),
    ...racesWithGit(tree, ""),
    ...racesWithPackages(tree),
  ]);
  await printSizes("Live: MB in use after each 20,000 edits", () => memoryOverEdits(tree));
});
