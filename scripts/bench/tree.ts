import {
  appendFileSync,
  copyFileSync,
  existsSync,
  lstatSync,
  mkdirSync,
  readdirSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { dirname, join } from "node:path";
import { setTimeout } from "node:timers/promises";
import { GIT, output, TSGIT } from "../support/programs.js";
import { Random } from "../support/random.js";

const FILES_A_DIRECTORY = 16;
const WORDS = "static int return struct const void if else for while value index entry path size error".split(
  " ",
);

/** A scratch work tree that the jobs may change, and the states of its index. */
export interface BenchTree {
  readonly root: string;
  /** For the files that the benchmark itself needs. */
  readonly scratch: string;
  readonly paths: readonly string[];
  readonly cleanIndex: string;
  /** As it was where the tree was copied from, so that every inode differs. */
  readonly copiedIndex: string;
}

/** Waits until the files just written are too old to be racy. */
export function leaveThisSecond(): Promise<void> {
  return setTimeout(1100);
}

/** Makes a repository of small source-like files, four levels deep. */
export async function generateRepository(root: string, count: number, largest = 4000): Promise<string> {
  const random = new Random(1);
  const text = Array.from({ length: 20_000 }, (_, rank) => random.pick(WORDS) + (rank % 8 ? " " : "\n")).join(
    "",
  );
  for (let file = 0; file < count; file++) {
    const number = Math.floor(file / FILES_A_DIRECTORY);
    const directory = join(root, `area${number >> 10}`, `part${(number >> 5) & 31}`, `module${number & 31}`);
    if (file % FILES_A_DIRECTORY === 0) mkdirSync(directory, { recursive: true });
    const start = random.below(text.length - largest);
    writeFileSync(
      join(directory, `source_${file}.c`),
      `/* ${file} */\n${text.slice(start, start + random.below(largest))}`,
    );
  }
  writeFileSync(join(root, ".gitignore"), "*.o\n");
  await leaveThisSecond();
  output([...GIT, "init", "-q"], { cwd: root });
  // Git would take many minutes over a million files.
  const input = output([...GIT, "ls-files", "-oz"], { cwd: root });
  output([...TSGIT, "update-index", "--add", "-z", "--stdin"], { cwd: root, input });
  return root;
}

/** One for every 50 tracked files. Nine in ten are ignored. */
function strayFiles({ root, paths }: Pick<BenchTree, "root" | "paths">): Buffer[] {
  return paths.flatMap((path, rank) =>
    rank % 50
      ? []
      : [Buffer.from(join(root, dirname(path), `litter${rank}.${rank % 500 ? "o" : "txt"}`), "latin1")],
  );
}

export function scatterStrayFiles(tree: Pick<BenchTree, "root" | "paths">): void {
  for (const file of strayFiles(tree)) writeFileSync(file, "");
}

export function removeStrayFiles(tree: BenchTree): void {
  for (const file of strayFiles(tree)) rmSync(file, { force: true });
}

/** Copies the work tree, borrows its objects, and scatters build products in the copy. The source is only read. */
export async function prepareTree(source: string, scratch: string): Promise<BenchTree> {
  const root = join(scratch, "tree");
  const ask = (...args: string[]) =>
    output([...GIT, "rev-parse", "--path-format=absolute", ...args], { cwd: source }).trim();
  const git = (...args: string[]) => output([...GIT, ...args], { cwd: root });
  const top = ask("--show-toplevel");
  const isKept = existsSync(join(root, ".git"));
  rmSync(join(root, ".git"), { recursive: true, force: true });
  mkdirSync(root, { recursive: true });
  const names = readdirSync(top).filter((name) => name !== ".git");
  if (!isKept) output(["cp", "-pPR", "--", ...names, root], { cwd: top });
  git("init", "-q", `--object-format=${ask("--show-object-format")}`);
  writeFileSync(join(root, ".git/objects/info/alternates"), ask("--git-path", "objects"));
  appendFileSync(
    join(root, ".git/config"),
    "[user]\nname = Benchmark\nemail = benchmark@example.com\n[gc]\nauto = 0\n",
  );
  const [cleanIndex, copiedIndex] = [join(scratch, "clean-index"), join(scratch, "copied-index")];
  copyFileSync(ask("--git-path", "index"), copiedIndex);
  copyFileSync(copiedIndex, join(root, ".git/index"));
  const paths = git("ls-files", "-z").split("\0").slice(0, -1);
  scatterStrayFiles({ root, paths });
  await leaveThisSecond();
  git("add", "-u");
  git("commit", "-q", "--allow-empty", "-m", "benchmark");
  copyFileSync(join(root, ".git/index"), cleanIndex);
  return { root, scratch, paths, cleanIndex, copiedIndex };
}

/** A tracked regular file from the middle of the index. */
export function middleFile({ root, paths }: BenchTree): string {
  const isPlain = (path: string) => /^[\w./-]+$/.test(path) && lstatSync(join(root, path)).isFile();
  return paths.slice(paths.length >> 1).find(isPlain) ?? paths[0];
}
