import { appendFileSync, copyFileSync, mkdirSync, rmSync, utimesSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, output, TSGIT } from "../support/programs.js";
import { Random } from "../support/random.js";
import { startDaemon } from "./daemon.js";
import { type BenchTree, leaveThisSecond, middleFile, removeStrayFiles, scatterStrayFiles } from "./tree.js";

/** Above this, the bulk jobs run without git, whose time to insert or remove grows with the square. */
const MOST_FILES_FOR_BULK_PEER = 200_000;

export interface Job {
  readonly title: string;
  readonly args: readonly string[];
  /** What is timed against it, one after another, if not git with the same arguments. */
  readonly peer?: readonly (readonly string[])[];
  /** The peer's output is of another kind, and is not compared. */
  readonly isBaseline?: boolean;
  /** Runs before every run, untimed. By default it restores the clean index. */
  readonly prepare?: () => void;
  /** Runs once, first. */
  readonly setUp?: () => Promise<void>;
  readonly env?: Record<string, string>;
  readonly inputFile?: string;
  /** It takes seconds, and so gets fewer runs. */
  readonly isSlow?: boolean;
  /** The ratio is to the sum of the peer's time and tsgit's own start-up. */
  readonly addsStartUp?: boolean;
}

function settled(change: () => void): Promise<void> {
  change();
  // What earlier jobs wrote must not be flushed during this one.
  output(["sync"], { cwd: "/" });
  return leaveThisSecond();
}

export function useIndex({ root }: BenchTree, source: string): void {
  // Removed first, so that the copy is a new file, as an index always is.
  rmSync(join(root, ".git/index"), { force: true });
  copyFileSync(source, join(root, ".git/index"));
}

function listFile(tree: BenchTree, name: string, paths: readonly string[]): string {
  writeFileSync(join(tree.scratch, name), `${paths.join("\0")}\0`, "latin1");
  return join(tree.scratch, name);
}

function bulkJobs(tree: BenchTree): Job[] {
  const objects = join(tree.scratch, "objects");
  const startEmpty = () => {
    for (const path of [join(tree.root, ".git/index"), objects])
      rmSync(path, { recursive: true, force: true });
    mkdirSync(objects);
  };
  const add = {
    args: ["update-index", "--add", "-z", "--stdin"],
    prepare: startEmpty,
    env: { GIT_OBJECT_DIRECTORY: objects },
    isSlow: true,
  };
  const peer = tree.paths.length > MOST_FILES_FOR_BULK_PEER ? [] : undefined;
  const inOrder = listFile(tree, "in-order", tree.paths);
  return [
    { title: "`update-index --add --stdin`, every file", ...add, peer, inputFile: inOrder },
    {
      title: "The same, in random order",
      ...add,
      peer,
      inputFile: listFile(tree, "shuffled", new Random(1).shuffled(tree.paths)),
    },
    {
      title: "`update-index --force-remove --stdin`, every file",
      args: ["update-index", "--force-remove", "-z", "--stdin"],
      peer,
      inputFile: inOrder,
      isSlow: true,
    },
  ];
}

/** In the order to run them: the last ones edit a file. */
export function jobsFor(tree: BenchTree): Job[] {
  const { root } = tree;
  const refresh = ["update-index", "--refresh"];
  const makeRacy = () => {
    useIndex(tree, tree.cleanIndex);
    utimesSync(join(root, ".git/index"), 1, 1);
  };
  const refreshedIndex = join(tree.scratch, "refreshed-index");
  const refreshRacy = async () => {
    makeRacy();
    output([...TSGIT, ...refresh], { cwd: root });
    copyFileSync(join(root, ".git/index"), refreshedIndex);
  };
  const file = middleFile(tree);
  const monitoredIndex = join(tree.scratch, "monitored-index");
  const monitored = ["-c", "core.fsmonitor=true"];
  const monitor = async () => {
    rmSync(join(root, ".git/fsmonitor--daemon.ipc"), { force: true });
    await startDaemon(join(root, ".git"), file);
    useIndex(tree, tree.cleanIndex);
    output([...TSGIT, ...monitored, "update-index", "-q", "--refresh"], { cwd: root });
    copyFileSync(join(root, ".git/index"), monitoredIndex);
  };
  const status = {
    args: ["status", "--porcelain"],
    peer: [[...GIT, "--no-optional-locks", "status", "--porcelain"]],
  };
  const touch = () => settled(() => utimesSync(join(root, file), 1000, 1000));
  const edit = () => settled(() => appendFileSync(join(root, file), "\n"));
  return [
    { title: "`diff-files`, nothing changed", args: ["diff-files"] },
    { title: "`update-index --refresh`, nothing changed", args: refresh },
    { title: "`status --porcelain`", ...status, setUp: () => settled(() => removeStrayFiles(tree)) },
    {
      title: "`status --porcelain`, with stray files",
      ...status,
      setUp: () => settled(() => scatterStrayFiles(tree)),
    },
    { title: "`diff-index HEAD`", args: ["diff-index", "HEAD"] },
    {
      title: "`diff-files --verify`, nothing changed",
      args: ["diff-files", "--verify"],
      peer: [[...GIT, "diff-files"]],
    },
    { title: "`diff --quiet`, nothing changed", args: ["diff", "--quiet"] },
    {
      title: "`diff --quiet`, against tsgit's `diff-files --verify`",
      args: ["diff", "--quiet"],
      peer: [[...TSGIT, "diff-files", "--verify"]],
    },
    {
      title: "`diff-files` with a daemon that reports one path, against git's full scan",
      args: [...monitored, "diff-files"],
      peer: [[...GIT, "diff-files"]],
      setUp: monitor,
      prepare: () => useIndex(tree, monitoredIndex),
    },
    { title: "`ls-files -m`", args: ["ls-files", "-m"] },
    { title: "`ls-files`", args: ["ls-files"] },
    { title: "`ls-files -o --exclude-standard`", args: ["ls-files", "-o", "--exclude-standard"] },
    { title: "`diff-files` with `TSGIT_NATIVE=0`", args: ["diff-files"], env: { TSGIT_NATIVE: "0" } },
    { title: "`diff-files`, every entry racy", args: ["diff-files"], prepare: makeRacy, isSlow: true },
    {
      title: "The same, after a refresh",
      args: ["diff-files"],
      setUp: refreshRacy,
      prepare: () => useIndex(tree, refreshedIndex),
    },
    {
      title: "`diff-files --verify` on a copy, against git's refresh and `diff-files`",
      args: ["diff-files", "--verify"],
      peer: [
        [...GIT, "update-index", "-q", "--refresh"],
        [...GIT, "diff-files"],
      ],
      prepare: () => useIndex(tree, tree.copiedIndex),
      isSlow: true,
    },
    {
      title: "`diff --quiet` on a copy",
      args: ["diff", "--quiet"],
      prepare: () => useIndex(tree, tree.copiedIndex),
      isSlow: true,
    },
    ...bulkJobs(tree),
    { title: "`update-index --refresh`, one file touched", args: refresh, setUp: touch },
    { title: "`diff-files`, one file edited", args: ["diff-files"], setUp: edit },
    { title: "`update-index --refresh`, one file edited", args: refresh, setUp: edit },
    { title: "`update-index` of one edited file", args: ["update-index", file], setUp: edit },
  ];
}

/** For a repository so small that only Node's start-up counts. */
export function startUpJobs(tree: BenchTree): Job[] {
  const baseline = { peer: [[process.execPath, "-e", "0"]], isBaseline: true };
  const file = middleFile(tree);
  const commands = [["diff-files"], ["ls-files"], ["update-index", "--refresh"]];
  const edit = () => settled(() => appendFileSync(join(tree.root, file), "\n"));
  return [
    { title: "100 files: `diff-files`", args: ["diff-files"] },
    ...commands.map((args) => ({
      title: `100 files: \`${args.join(" ")}\`, against \`node -e 0\``,
      args,
      ...baseline,
    })),
    {
      title: "100 files: `update-index` of one edited file, against `node -e 0`",
      args: ["update-index", file],
      setUp: edit,
      ...baseline,
    },
  ];
}
