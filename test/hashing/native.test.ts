import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { compileAddon } from "../../scripts/build/addon.mjs";
import { Random } from "../../scripts/support/random.js";
import { failsWith, open } from "../support/library.js";
import { expectSameUpdate } from "../support/oracle.js";
import { copyOfPackage } from "../support/package.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { lacks } from "../support/tools.js";
import { traced } from "../support/trace.js";

/** Enough files for a pack, with sizes around every buffer's, twins, line ends to convert, a link and a large file. */
function variedTree(initOptions) {
  const repo = createRepository({ ".gitattributes": "*.txt text\n", stored: "1" }, initOptions);
  repo.git("config", "core.safecrlf", "false");
  const noise = new Random(1).bytes(70_000);
  const sizes = [0, 1, 15, 16, 2047, 2048, 65_535, 65_536, 65_537, 1 << 20, 8 << 20, (8 << 20) + 1];
  for (const size of sizes) repo.write(`sized/${size}`, Buffer.alloc(size, noise));
  for (let n = 0; n < 1100; n++) repo.write(`d${n % 7}/${n}.txt`, `${n % 1050}${n % 100 ? "\n" : "\r\n"}`);
  repo.writeAll({ "\xff": "1", "late.txt": `${"x".repeat(70_000)}\r\n` });
  repo.symlink("link", "stored");
  return { repo, input: repo.git("ls-files", "-oz") };
}

const ADD = ["update-index", "--add", "-z", "--stdin"];

describe.each([
  ["1", "sha1"],
  ["1", "sha256"],
  ["0", "sha1"],
])("with TSGIT_NATIVE=%s and %s", (native, format) => {
  it("every kind of file is stored and compared as by git", () => {
    const { repo, input } = variedTree([`--object-format=${format}`]);
    const env = { TSGIT_NATIVE: native };
    repo.git("config", "core.compression", format === "sha1" ? "-1" : "0");
    expectSameUpdate(repo, ADD, { input, env });
    repo.git("fsck", "--full", "--strict");
    repo.git("config", "core.checkStat", "minimal");
    for (const name of ["sized/65537", "d1/1.txt"]) repo.write(name, repo.read(name).replace(/.$/s, "!"));
    repo.touch(".git/index", PAST);
    const count = repo.git("ls-files").split("\n").length - 1;
    expect(traced(repo, ["diff-files", "--name-only"], { env })).toMatchObject({
      stdout: "d1/1.txt\nsized/65537\n",
      hashed: count,
    });
  });
});

it("files of one name in many folders are told apart, with few descriptors to spare", () => {
  const folders = ["", "a/", "a/a/", "a/b/", "ab/", "b/"];
  const names = folders.flatMap((folder) => Array.from({ length: 150 }, (_, n) => `${folder}${n}`));
  const repo = createRepository(Object.fromEntries(names.map((name) => [name, "same"])));
  repo.git("config", "core.checkStat", "minimal");
  const edited = folders.map((folder, rank) => `${folder}${rank}`);
  for (const name of edited) repo.write(name, "edit");
  repo.touch(".git/index", PAST);
  const limited = ["sh", "-c", 'ulimit -n 32; exec "$@"', "sh", ...TSGIT];
  for (const program of [TSGIT, limited]) {
    const result = repo.run([...program, "diff-files", "--name-only"]);
    expect(result).toEqual({ stdout: `${edited.join("\n")}\n`, stderr: "", status: 0 });
  }
});

it("an abort stops the addon in the middle of a file, and leaves nothing behind", async () => {
  const { repo, input } = variedTree();
  repo.write("a", "");
  fs.truncateSync(repo.path("a"), 2 ** 40);
  const paths = ["a", ...input.split("\0").filter((path) => path.endsWith(".txt"))];
  const update = (await open(repo)).updateIndex((index) => index.update(paths, { add: true }), {
    signal: AbortSignal.timeout(500),
  });
  await failsWith(update, { code: "ABORTED" });
  expect(fs.readdirSync(repo.path(".git/objects/pack"))).toEqual([]);
});

it.skipIf(lacks("gcc")).each([
  ["address,undefined", "libasan.so"],
  ["thread", "libtsan.so"],
])("the addon is clean under -fsanitize=%s", (sanitizer, runtime) => {
  const { repo, input } = variedTree();
  const output = join(repo.home, `prebuilds/${process.platform}-${process.arch}/tsgit.node`);
  const tsgit = copyOfPackage(repo);
  expect(
    compileAddon({ output, flags: ["-g", `-fsanitize=${sanitizer}`, "-fno-sanitize-recover=all"] }),
  ).toBeUndefined();
  const library = repo.run(["gcc", `-print-file-name=${runtime}`]).stdout.trim();
  // Node itself is not instrumented, and the thread sanitizer needs a fixed layout of memory.
  const settings = [
    `LD_PRELOAD=${library}`,
    "ASAN_OPTIONS=detect_leaks=0",
    "TSAN_OPTIONS=ignore_noninstrumented_modules=1",
  ];
  const run = (args, options) => repo.run(["setarch", "-R", "env", ...settings, ...tsgit, ...args], options);
  expect(run(["--version"]).stdout).toContain("native");
  expect(run(ADD, { input })).toEqual({ stdout: "", stderr: "", status: 0 });
  repo.touch(".git/index", PAST);
  expect(run(["status", "--porcelain"])).toEqual({
    stdout: repo.git("status", "--porcelain"),
    stderr: "",
    status: 0,
  });
});
