import { describe, expect, it } from "vitest";
import { addConflict } from "../commands/ls-files/fixtures.js";
import { failsWith, open } from "../support/library.js";
import { snapshotFile } from "../support/oracle.js";
import { randomRepository } from "../support/random-repository.js";
import { bytes, createRepository } from "../support/sandbox.js";

const oidOf = (repo, name) => repo.git("rev-parse", name).trim();

it("diffIndex compares a tree with the index or the work tree", async () => {
  const repo = createRepository({ "\xff": "content\n", edited: "1" });
  repo.git("mv", "\xff", "moved");
  repo.edit("edited", "2");
  const repository = await open(repo);
  const [oid, modes] = [oidOf(repo, ":moved"), { oldMode: 0o100644, newMode: 0o100644 }];
  expect(await repository.diffIndex("HEAD", { cached: true, renames: true })).toEqual([
    {
      path: "moved",
      status: "R",
      score: 100,
      oldPath: "\ufffd",
      oldPathBytes: bytes("\xff"),
      ...modes,
      oldOid: oid,
      newOid: oid,
    },
  ]);
  expect(await repository.diffIndex("main^{tree}", { pathspecs: ["e*"] })).toEqual([
    { path: "edited", status: "M", ...modes, oldOid: oidOf(repo, ":edited"), newOid: null },
  ]);
  await failsWith(repository.diffIndex("nothing"), { code: "INVALID_ARGUMENT" });
  repo.git("checkout", "-q", "--orphan", "unborn");
  expect((await repository.diffIndex("HEAD", { cached: true })).map(({ status }) => status)).toEqual([
    "A",
    "A",
  ]);
});

it.each([1, 2, 3])(
  "status, fingerprint and hashFiles agree with the commands in repository %i",
  async (seed) => {
    const { repo } = randomRepository(seed);
    const repository = await open(repo.at("d"));
    const json = (...args) =>
      bytes(repo.tsgit([...args, "--json"]).stdout)
        .toString()
        .split("\n")
        .filter(Boolean)
        .map((line) => JSON.parse(line));
    expect(await repository.status({ ignored: true, untracked: "all" })).toEqual(
      json("status", "--ignored", "-uall"),
    );
    expect(await repository.fingerprint()).toEqual(json("fingerprint"));
    expect(await repository.fingerprint({ directories: ["d", "."], tracked: true })).toEqual(
      json("fingerprint", "--tracked", "d", "."),
    );
    expect((await repository.hashFiles()).map((file) => ({ ...file, mode: file.mode.toString(8) }))).toEqual(
      json("fingerprint", "--files"),
    );
  },
);

it("readBlob gives the stored bytes, or says why not", async () => {
  const repo = createRepository({ a: "\xff\0" });
  const repository = await open(repo);
  expect(await repository.readBlob(oidOf(repo, ":a"))).toEqual(bytes("\xff\0"));
  await failsWith(repository.readBlob("1".repeat(40)), { code: "OBJECT_MISSING" });
  for (const name of ["HEAD:a", oidOf(repo, "HEAD")])
    await failsWith(repository.readBlob(name), { code: "INVALID_ARGUMENT" });
});

it("isIgnored answers as git check-ignore does", async () => {
  const repo = createRepository({ "tracked.o": "", "out/tracked": "" });
  repo.writeAll({ ".gitignore": "*.o\n!kept.o\nout/\nbuild/\n", "d/build/file": "", build: "" });
  const paths = [
    "tracked.o",
    "new.o",
    "kept.o",
    "out",
    "out/tracked",
    "out/new",
    "d/build",
    "build",
    "e/build/",
    "e/build",
    "d",
  ];
  const ignored = repo.git("check-ignore", ...paths).split("\n");
  const repository = await open(repo);
  expect(await repository.isIgnored(paths)).toEqual(paths.map((path) => ignored.includes(path)));
  expect(await repository.isIgnored(`${repo.root}/new.o`)).toBe(true);
  await failsWith(repository.isIgnored("../outside"), { code: "INVALID_PATH" });
});

it("lsFiles can leave out empty directories", async () => {
  const repo = createRepository();
  repo.writeAll({ "full/file": "", "empty/file": "" });
  repo.remove("empty/file");
  const repository = await open(repo);
  const list = async (emptyDirectory) =>
    (await repository.lsFiles({ others: true, directory: true, emptyDirectory })).map(({ path }) => path);
  expect([await list(true), await list(false)]).toEqual([["empty/", "full/"], ["full/"]]);
});

describe("in a transaction", () => {
  it("put stores content as it is, and keeps the mode", async () => {
    const repo = createRepository({ ".gitattributes": "* text\n" });
    repo.write("script", "", { mode: 0o755 });
    repo.git("add", "script");
    const repository = await open(repo);
    await repository.updateIndex(async (index) => {
      await index.put({ path: "script", content: "é\r\n" });
      await index.put({ path: "d/link", content: bytes("\xff"), mode: 0o120000 });
      repo.git("prune");
    });
    expect([
      repo.git("show", ":script", ":d/link"),
      repo.git("ls-files", "--format=%(objectmode)", "d", "script"),
    ]).toEqual(["\xc3\xa9\r\n\xff", "120000\n100755\n"]);
    await failsWith(
      repository.updateIndex((index) => index.put({ path: "a", content: "", oid: oidOf(repo, ":script") })),
      { code: "USAGE" },
    );
  });

  it.each([4, 5, 6, 7, 8, 9])("reset unstages as git does in repository %i", async (seed) => {
    const { repo, random } = randomRepository(seed, { flags: false });
    const paths = random.pick([["."], ["d", "a", "b"], ["out/deep", "d/e"]]);
    const state = () => [repo.git("ls-files", "-stv"), repo.git("diff-files", "--diff-filter=AD")];
    const restore = snapshotFile(`${repo.root}/.git/index`);
    await (await open(repo)).updateIndex((index) => index.reset(paths));
    const ours = state();
    restore();
    repo.git("reset", "-q", "--", ...paths);
    expect(ours).toEqual(state());
  });

  it("reset leaves a file clean, and one outside a sparse checkout absent", async () => {
    const repo = createRepository({ "in/a": "1", "out/b": "2", "*": "3" });
    repo.git("sparse-checkout", "set", "--cone", "--sparse-index", "in");
    repo.git("rm", "-q", "--cached", "--sparse", "out/b");
    addConflict(repo, "in/a");
    const repository = await open(repo);
    await repository.updateIndex((index) => index.reset(["*"]));
    expect(await repository.status()).toHaveLength(2);
    await repository.updateIndex((index) => index.reset(["in", "out/b"]));
    expect(repo.git("diff-index", "HEAD")).toBe("");
  });
});
