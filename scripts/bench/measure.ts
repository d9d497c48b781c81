import { spawnSync } from "node:child_process";
import { createHash } from "node:crypto";
import { closeSync, existsSync, openSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, ISOLATED_ENV, TSGIT } from "../support/programs.js";
import { type Job, useIndex } from "./jobs.js";
import type { BenchTree } from "./tree.js";

const GNU_TIME = "/usr/bin/time";

export interface Figures {
  readonly milliseconds: number;
  readonly peakMegabytes?: number;
}

export interface Result {
  readonly title: string;
  readonly ours: Figures;
  readonly theirs: Figures | undefined;
  /** What `tsgit --version` takes, if that is to be added to the peer's time. */
  readonly startUpMilliseconds?: number;
}

type Commands = readonly (readonly string[])[];

export function median(values: readonly number[]): number {
  return values.toSorted((left, right) => left - right)[values.length >> 1];
}

function execute([program, ...args]: readonly string[], job: Job, tree: BenchTree, outputFile: string) {
  const [input, output] = [openSync(job.inputFile ?? "/dev/null", "r"), openSync(outputFile, "a")];
  const start = performance.now();
  const { status } = spawnSync(program, args, {
    cwd: tree.root,
    env: { ...ISOLATED_ENV, ...job.env },
    stdio: [input, output, "inherit"],
  });
  const milliseconds = performance.now() - start;
  for (const descriptor of [input, output]) closeSync(descriptor);
  if (status === null || status > 1) throw new Error(`${program} ${args.join(" ")} failed`);
  return { status, milliseconds };
}

function prepare(job: Job, tree: BenchTree): void {
  if (job.prepare) job.prepare();
  else useIndex(tree, tree.cleanIndex);
}

/** An untimed run, which also warms the caches. Its outcome covers output, exit code and the resulting entries. */
function observe(commands: Commands, job: Job, tree: BenchTree): { outcome: string; peakMegabytes?: number } {
  const [outputFile, memoryFile] = [join(tree.scratch, "output"), join(tree.scratch, "memory")];
  for (const file of [outputFile, memoryFile]) closeSync(openSync(file, "w"));
  const meter =
    existsSync(GNU_TIME) && process.platform === "linux"
      ? [GNU_TIME, "-q", "-a", "-f", "%M", "-o", memoryFile]
      : [];
  prepare(job, tree);
  const status = commands
    .map((command) => execute([...meter, ...command], job, tree, outputFile).status)
    .at(-1);
  execute([...GIT, "ls-files", "--stage"], job, tree, outputFile);
  const kilobytes = Math.max(...readFileSync(memoryFile, "utf8").split("\n").map(Number));
  return {
    outcome: `${status} ${createHash("sha256").update(readFileSync(outputFile)).digest("hex")}`,
    peakMegabytes: kilobytes / 1024 || undefined,
  };
}

/** Times tsgit and its peer in alternating runs, after checking that they agree. */
export async function measure(job: Job, tree: BenchTree, runs: number): Promise<Result> {
  await job.setUp?.();
  const sides = [[[...TSGIT, ...job.args]], job.peer ?? [[...GIT, ...job.args]]].filter(
    (commands) => commands.length > 0,
  );
  const observed = sides.map((commands) => observe(commands, job, tree));
  if (!job.isBaseline && observed.some(({ outcome }) => outcome !== observed[0].outcome))
    throw new Error(`tsgit and git disagree on: ${job.title}`);
  const times = sides.map((): number[] => []);
  const startUps: number[] = [];
  for (let run = 0; run < (job.isSlow ? Math.ceil(runs / 7) : runs); run++) {
    for (const [side, commands] of sides.entries()) {
      prepare(job, tree);
      times[side].push(
        commands.reduce((sum, command) => sum + execute(command, job, tree, "/dev/null").milliseconds, 0),
      );
    }
    if (job.addsStartUp) startUps.push(execute([...TSGIT, "--version"], job, tree, "/dev/null").milliseconds);
  }
  const [ours, theirs] = observed.map(({ peakMegabytes }, side) => ({
    milliseconds: median(times[side]),
    peakMegabytes,
  }));
  return { title: job.title, ours, theirs, startUpMilliseconds: median(startUps) };
}
