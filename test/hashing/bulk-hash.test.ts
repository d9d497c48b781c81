import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { failsWith, open } from "../support/library.js";
import { expectSameUpdate } from "../support/oracle.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { traced } from "../support/trace.js";
import { ADD, variedTree } from "./fixtures.js";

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
