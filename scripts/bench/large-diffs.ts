import { lstatSync, readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { GIT, output } from "../support/programs.js";
import type { Race } from "./in-process.js";
import { useIndex } from "./jobs.js";
import { measure } from "./measure.js";
import { type BenchTree, leaveThisSecond } from "./tree.js";

/* Diffs of two million lines, of which every 40th is edited. */

const EDITED_LINE = 40;
/** In Linux, 2,307 files. */
const LINUX_FILES = /^(?:kernel|mm|lib|fs)\/.*\.c$/;
/** Any other tree gives its first C files, until they are as large as those. */
const BYTES_ELSEWHERE = 59e6;

const pathIn = ({ root }: BenchTree, path: string) => Buffer.from(join(root, path), "latin1");

function filesToEdit(tree: BenchTree): string[] {
  const sources = tree.paths.filter((path) => path.endsWith(".c") && lstatSync(pathIn(tree, path)).isFile());
  if (sources.includes("kernel/fork.c")) return sources.filter((path) => LINUX_FILES.test(path));
  let bytes = 0;
  return sources.filter((path) => {
    bytes += lstatSync(pathIn(tree, path)).size;
    return bytes <= BYTES_ELSEWHERE;
  });
}

function edited(content: Buffer): Buffer {
  const lines = content.toString("latin1").split("\n");
  for (let at = EDITED_LINE - 1; at < lines.length - 1; at += EDITED_LINE) lines[at] += " /* edited */";
  return Buffer.from(lines.join("\n"), "latin1");
}

/** Lends `use` the tree with its edits, and then undoes them, so that other jobs and later runs find it as it was. */
async function withEdits<T>(tree: BenchTree, use: () => Promise<T>): Promise<T> {
  const originals = filesToEdit(tree)
    .map((path) => ({ path: pathIn(tree, path), content: readFileSync(pathIn(tree, path)) }))
    .filter(({ content }) => edited(content).length > content.length);
  try {
    for (const { path, content } of originals) writeFileSync(path, edited(content));
    output(["sync"], { cwd: tree.root });
    await leaveThisSecond();
    return await use();
  } finally {
    for (const { path, content } of originals) writeFileSync(path, content);
    await leaveThisSecond();
    useIndex(tree, tree.cleanIndex);
    output([...GIT, "update-index", "-q", "--refresh"], { cwd: tree.root });
    writeFileSync(tree.cleanIndex, readFileSync(join(tree.root, ".git/index")));
  }
}

export function largeDiffRaces(tree: BenchTree): Race[] {
  return ["diff", "diff --stat", "diff -w", "diff --stat -w"].map((words) => {
    const title = `\`${words}\`, every 40th line of many C files edited`;
    const job = { title, args: words.split(" "), addsStartUp: true };
    return { title, run: (runs) => withEdits(tree, () => measure(job, tree, Math.ceil(runs / 3))) };
  });
}
