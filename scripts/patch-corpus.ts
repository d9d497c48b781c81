// Edits files copied from a repository, and compares tsgit's patches with git's.
// Usage: npm run patch-corpus -- <repository> [--files <n>] [--seed <n>] [--show] [-- <diff options>]
import { existsSync, lstatSync, mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { parseArgs } from "node:util";
import { editText } from "./support/edits.js";
import { GIT, inScratchFolder, output, run, TSGIT } from "./support/programs.js";
import { Random } from "./support/random.js";

const { values, positionals } = parseArgs({
  allowPositionals: true,
  options: {
    files: { type: "string", default: "2000" },
    seed: { type: "string", default: "1" },
    show: { type: "boolean" },
  },
});
const [source, ...diffOptions] = positionals;
const random = new Random(Number(values.seed));
const read = (folder: string, path: string) => readFileSync(join(folder, path), "latin1");

function patchesByFile(program: readonly string[], cwd: string): Map<string, string> {
  const patches = output([...program, "diff-files", "-p", "--binary", ...diffOptions], { cwd }).split(
    /^(?=(?:\x1b\[1m)?diff --git )/m,
  );
  return new Map(patches.map((patch) => [patch.split("\n", 1)[0], patch]));
}

await inScratchFolder((cwd) => {
  const tracked = output([...GIT, "ls-files"], { cwd: source }).split("\n");
  const usable = (path: string) =>
    !path.includes(".git") && lstatSync(join(source, path), { throwIfNoEntry: false })?.isFile();
  const paths = random.shuffled(tracked).filter(usable).slice(0, Number(values.files));
  for (const path of existsSync(join(source, ".gitattributes")) ? [...paths, ".gitattributes"] : paths) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), read(source, path), "latin1");
  }
  output([...GIT, "init", "-q"], { cwd });
  output([...GIT, "add", "-f", "-A"], { cwd });
  for (const path of paths)
    writeFileSync(
      join(cwd, path),
      editText(read(source, path), read(source, random.pick(paths)), random),
      "latin1",
    );

  const [ours, theirs] = [patchesByFile(TSGIT, cwd), patchesByFile(GIT, cwd)];
  const headers = [...new Set([...theirs.keys(), ...ours.keys()])];
  const differing = headers.filter((header) => ours.get(header) !== theirs.get(header));
  for (const header of values.show ? differing : [])
    console.log(`--- git\n${theirs.get(header)}--- tsgit\n${ours.get(header)}`);
  const share = (100 * (1 - differing.length / headers.length)).toFixed(2);
  console.log(
    `${headers.length} patches, ${headers.length - differing.length} byte-identical to git's (${share}%)`,
  );

  const applied = run([...GIT, "apply", "--cached", "--unidiff-zero", "--whitespace=nowarn"], {
    cwd,
    input: [...ours.values()].join(""),
  });
  const reproduces = applied.status === 0 && output([...GIT, "diff", "--name-only"], { cwd }) === "";
  console.log(
    reproduces ? "all apply, and give the work tree's content" : "they do not reproduce the work tree",
  );
  process.exitCode = reproduces && Number(share) >= 99 ? 0 : 1;
});
