import { describe, expect, it, onTestFinished, vi } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { PathPattern } from "../../src/paths/path-pattern.js";
import { Pathspec, parsePathspec } from "../../src/paths/pathspec.js";
import { PathspecItem } from "../../src/paths/pathspec-item.js";
import { PatternIndex } from "../../src/paths/pattern-index.js";
import { open } from "../support/library.js";
import { expectSameAsGit } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL, SEED } from "../support/tools.js";

const NAMES = [
  "a",
  "ab",
  "Ab",
  "abc",
  "abcd",
  "ABCDE",
  "b.c",
  "lib.o",
  "x@",
  "x`",
  "\xc3\xa9t\xe9",
  "a*b",
  "a\\*b",
  "[ab]",
];
const PIECES = [...NAMES, "*", "*", "?", "/", "/", "**/", "/**", "[a-c]", "[!a]", "\\a", "\\*", "["];
const times = (count, make) => Array.from({ length: count }, (_, rank) => make(rank));
const randomPath = (random) => times(1 + random.below(3), () => random.pick(NAMES)).join("/");
const randomPattern = (random) => times(1 + random.below(4), () => random.pick(PIECES)).join("");
const ROUNDS = IS_FULL ? 200 : 20;

describe("no pattern that matches is left out", () => {
  it("of a list of rules, and the order is kept", () => {
    const random = new Random(SEED);
    for (let round = 0; round < ROUNDS; round++) {
      const options = { ignoreCase: round % 2 === 0, base: round % 3 === 0 ? "Base/" : "" };
      const patterns = times(random.pick([10, 300]), () => new PathPattern(randomPattern(random), options));
      const index = new PatternIndex([...patterns.keys()], (rank) => patterns[rank]);
      for (const path of times(100, () => options.base + randomPath(random))) {
        const matching = (ranks) => ranks.filter((rank) => patterns[rank].matches(path, true)).join();
        expect(matching(index.candidates(path)), path).toBe(matching(index.items));
      }
    }
  });

  it("of a pathspec", () => {
    const random = new Random(SEED);
    for (let round = 0; round < ROUNDS; round++) {
      const magic = () => random.pick([":()", ":(icase)", ":(glob)", ":(literal,icase)", ":(glob,icase)"]);
      const args = times(100, () => magic() + randomPattern(random).replace(/^\/+/, "a"));
      const prefix = random.pick(["", "[ab]/"]);
      const { items } = parsePathspec(args, { prefix, workTree: "/top", env: {}, whenEmpty: "cwd" });
      const pathspec = new Pathspec(items);
      for (const path of times(100, () => prefix + randomPath(random))) {
        const matching = (some) => some.filter((item) => item.match(path, true)).map((item) => item.argument);
        expect(matching(pathspec.itemsNear(path).included).sort(), path).toEqual(matching(items).sort());
      }
    }
  });
});

describe("under thousands of patterns", () => {
  const SHAPES = ["*tmp%*", "**/gen%/**", "cache%-*.[ch]", "*.ext%", "build%/*.txt", "log?%*"];
  const rules = times(3000, (rank) => SHAPES[rank % SHAPES.length].replace("%", rank));
  const matched = ["a/xtmp6y", "a/gen7/b", "cache8-a.c", "a.ext9", "build10/a.txt", "log-2999"];
  const paths = [...matched, ...times(100, (rank) => `src/part${rank % 7}/file${rank}.c`)];
  const project = () => createRepository(Object.fromEntries(paths.map((path) => [path, ""])));

  async function triesPerPath(type, method, work) {
    const spy = vi.spyOn(type.prototype, method);
    onTestFinished(() => spy.mockRestore());
    await work();
    expect(spy).toHaveBeenCalled();
    return spy.mock.calls.length / paths.length;
  }

  it("few ignore rules are tried on a path", async () => {
    const repo = project();
    repo.write(".git/info/exclude", [...rules, "!*.ext9"].join("\n"));
    expect(expectSameAsGit(repo, ["ls-files", "-ci", "--exclude-standard"]).stdout.split("\n")).toHaveLength(
      6,
    );
    repo.remove(".git/index");
    const library = await open(repo);
    expect(
      await triesPerPath(PathPattern, "matches", () => library.status({ untracked: "all" })),
    ).toBeLessThan(10);
  });

  it("few attribute rules are tried on a path", async () => {
    const repo = project();
    repo.write(".git/info/attributes", [...rules.map((rule) => `${rule} mark`), "*.ext9 -mark"].join("\n"));
    expect(expectSameAsGit(repo, ["ls-files", ":(attr:mark)"]).stdout.split("\n")).toHaveLength(6);
    const library = await open(repo);
    const list = () => library.lsFiles({ pathspecs: [":(attr:mark)"] });
    expect(await triesPerPath(PathPattern, "matches", list)).toBeLessThan(10);
  });

  it.each([
    ["with wildcards", rules.map((rule) => `:(icase)${rule.toUpperCase()}`)],
    [
      "without",
      [":(icase)A/GEN7", ":(icase)SRC/PART3/", ...times(3000, (rank) => `:(icase)Src/Part1/File${rank}.C`)],
    ],
  ])("few :(icase) pathspecs %s are tried on a path", async (_, pathspecs) => {
    const repo = project();
    expect(expectSameAsGit(repo, ["ls-files", ...pathspecs]).stdout).toContain("a/gen7/b");
    const library = await open(repo);
    expect(await triesPerPath(PathspecItem, "match", () => library.lsFiles({ pathspecs }))).toBeLessThan(10);
  });
});
