import { copyFileSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { shellQuote } from "../../src/base/subprocess.js";
import { GIT, ISOLATED_ENV, output, TSGIT } from "../support/programs.js";
import type { Race } from "./in-process.js";
import { median } from "./measure.js";
import { type BenchTree, leaveThisSecond, middleFile, removeStrayFiles, scatterStrayFiles } from "./tree.js";

const COMMAND_LINES = [
  "diff-files",
  "ls-files -m",
  "diff --quiet",
  "status --porcelain -b",
  "diff-index --quiet HEAD",
];
const CALLS = 100_000;
/** A server that has been used for a while: V8 has compiled what it runs most. */
const WARM_UP_CALLS = 200;

export const words = (command: readonly string[]) => command.map(shellQuote).join(" ");

/** What the first line of the installed command comes to. */
const INSTALLED = words(["/usr/bin/env", "node", TSGIT[1]]);

/** Runs a bash script with the client in `$served`, and the file to edit in `$file`. */
export type Shell = (script: string) => string;

/** Each use has a new server, and leaves the tree as it found it. */
export async function withServer<T>(tree: BenchTree, use: (shell: Shell) => T): Promise<T> {
  const { root, scratch } = tree;
  const env = { ...ISOLATED_ENV, XDG_RUNTIME_DIR: scratch };
  const server = (action: string) => output([...TSGIT, "server", action], { cwd: root, env }).trim();
  const file = join(root, middleFile(tree));
  const content = readFileSync(file);
  const commit = output([...GIT, "rev-parse", "HEAD"], { cwd: root }).trim();
  const variables = `served=${shellQuote(`${server("path")}/tsgit`)} file=${shellQuote(file)}`;
  copyFileSync(tree.cleanIndex, join(root, ".git/index"));
  removeStrayFiles(tree);
  output([...GIT, "update-index", "-q", "--refresh"], { cwd: root });
  server("start");
  try {
    return use((script) => output(["bash", "-c", `${variables}\n${script}`], { cwd: root, env }));
  } finally {
    server("stop");
    writeFileSync(file, content);
    await leaveThisSecond();
    output([...GIT, "reset", "-q", commit], { cwd: root });
    copyFileSync(join(root, ".git/index"), tree.cleanIndex);
    scatterStrayFiles(tree);
  }
}

/** Bash times the two in turn, each after `before`: Node takes longer to start a process than these take to run. */
export function race(shell: Shell, sides: readonly string[], before: string, runs: number) {
  const timed = sides.map(
    (command) =>
      `${before}; start=$EPOCHREALTIME; ${command} >/dev/null; echo $((\${EPOCHREALTIME/./} - \${start/./}))`,
  );
  const times = shell(`for ((run = 0; run < ${runs}; run++)); do ${timed.join("; ")}; done`)
    .trim()
    .split("\n");
  const [ours, theirs] = sides.map((_, side) => ({
    milliseconds: median(times.filter((_, rank) => rank % sides.length === side).map(Number)) / 1000,
  }));
  return { ours, theirs };
}

export function raceWithGit(shell: Shell, line: string, before: string, runs: number) {
  // Otherwise `git status` and `git diff` would write the index that both sides read.
  const sides = [`"$served" ${line}`, `${words(GIT)} --no-optional-locks ${line}`];
  shell(`for ((run = 0; run < ${WARM_UP_CALLS}; run++)); do echo >>"$file"; ${sides[0]}; done; true`);
  const [ours, theirs] = [before, ":"].map((first, side) => shell(`${first}; ${sides[side]}; echo $?`));
  if (ours !== theirs) throw new Error(`the server and git disagree on: ${line}`);
  const figures = race(shell, sides, before, runs);
  if (statusOf(shell).declined > 0) throw new Error(`the server has declined: ${line}`);
  return figures;
}

export function statusOf(shell: Shell): { memory: number; served: number; declined: number } {
  return JSON.parse(shell('"$served" server status --json'));
}

export const EDIT = 'echo >>"$file"';

export function raceWithGitAfterEdit(tree: BenchTree, line: string, runs: number): ReturnType<Race["run"]> {
  return withServer(tree, (shell) => raceWithGit(shell, line, EDIT, runs * 5));
}

export function serverRaces(tree: BenchTree, label: string): Race[] {
  return COMMAND_LINES.map((line) => ({
    title: `Server, ${label}: \`${line}\` after an edit`,
    run: (runs) => raceWithGitAfterEdit(tree, line, runs),
  }));
}

export function serverRacesAfterGit(tree: BenchTree): Race[] {
  const add = `${EDIT}; ${words(GIT)} add "$file"`;
  const steps = { add, commit: `${add}; ${words(GIT)} commit -qm more` };
  return Object.entries(steps).flatMap(([name, before]) =>
    COMMAND_LINES.map((line) => ({
      title: `Server: \`${line}\` after \`git ${name}\``,
      run: (runs) => withServer(tree, (shell) => raceWithGit(shell, line, before, runs)),
    })),
  );
}

export function declinedRaces(tree: BenchTree): Race[] {
  return ["explain .gitignore", 'update-index "$file"'].map((line) => ({
    title: `Server: \`${line.split(" ")[0]}\` declined, against the ordinary command`,
    run: (runs) =>
      withServer(tree, (shell) => race(shell, [`"$served" ${line}`, `${INSTALLED} ${line}`], EDIT, runs * 5)),
  }));
}

/** The resident MB at each fifth of the calls, which take turns. Each follows an edit, and every 500th a `git add`. */
export function serverMemory(tree: BenchTree): Promise<number[]> {
  const round = COMMAND_LINES.map((line) => `echo $run >"$file"; "$served" ${line} >/dev/null`).join("; ");
  const rounds = CALLS / 5 / COMMAND_LINES.length;
  const script = `for ((run = 0; run < ${rounds}; run++)); do ((run % 100)) || ${words(GIT)} add "$file"; ${round}; done; true`;
  return withServer(tree, (shell) =>
    Array.from({ length: 5 }, () => {
      shell(script);
      return statusOf(shell).memory / 1e6;
    }),
  );
}
