import { describe, expect, it } from "vitest";
import { parsePathspec } from "../../src/paths/pathspec.js";
import { createRepository } from "../support/sandbox.js";

const FILES = [
  "a",
  "a.c",
  "ab/c",
  "d/A.C",
  "d/a.c",
  "d/e/b.c",
  "d/e/b.h",
  "D/a.c",
  "s*r/x",
  "star/x",
  ":x",
  "sub",
];
const ATTRIBUTES = new Map([
  ["a", new Map([["one", true]])],
  ["a.c", new Map([["one", false]])],
  ["ab/c", new Map([["one", "x,y"]])],
]);

const parse = (args, options = {}) =>
  parsePathspec(args, { prefix: "", workTree: "/top", env: {}, whenEmpty: "cwd", ...options });

function repository() {
  const repo = createRepository();
  const line = (path) => `${path === "sub" ? 160000 : 100644} ${"1".repeat(40)}\t${path}\n`;
  repo.tryGit(["update-index", "--index-info"], { input: FILES.map(line).join("") });
  repo.writeAll({ "d/.keep": "", "s*r/.keep": "", ".gitattributes": "/a one\n/a.c -one\nab/c one=x,y\n" });
  return repo;
}

function outcome(repo, args, { prefix, env }) {
  try {
    const attributesOf = (path) => ATTRIBUTES.get(path) ?? new Map();
    const pathspec = parse(args, { prefix, env, workTree: repo.root, attributesOf });
    const inBounds = (path) => pathspec.literalPrefixes().some((start) => path.startsWith(start));
    const selected = FILES.toSorted().filter(
      (path) => inBounds(path) && pathspec.matches(path, path === "sub"),
    );
    return selected.map((path) => `${path}\n`).join("");
  } catch (error) {
    return `fatal: ${error.summary}\n`;
  }
}

function expectSameSelection(words, { prefix = "", env = {} } = {}) {
  const repo = repository();
  const args = Array.isArray(words) ? words : words.split(" ");
  const { stdout, stderr } = repo.tryGit(["ls-files", "--full-name", "--", ...args], { cwd: prefix, env });
  expect(outcome(repo, args, { prefix, env })).toBe(stdout + stderr);
}

describe("a pathspec selects what git selects", () => {
  it.each([
    ...[
      "a",
      "a/",
      "d",
      "d/",
      "d/e/..",
      ".",
      ":",
      "::x",
      ":::x",
      "sub/",
      "sub/x",
      "*.c",
      "d/*.c",
      "d*",
      "s*r",
      "s\\*r/*",
    ],
    ...[
      ":(glob)*.c",
      ":(glob)**/b.?",
      ":(glob)d/**",
      ":(glob)d**/b.c",
      ":(literal)s*r",
      ":(icase)d/a.c",
      ":(icase)*.c",
    ],
    ...[":!d", ":^*.c", ":(exclude,icase)D", "d a :!*.h", ":/d/../a", ":(top,,)a", ":(prefix:4)s*r/*"],
    ...[":(attr:one)", ":(attr:-one)", ":(attr:!one)a*", ":(attr:one=x\\,y)", [":(attr:one !two)"]],
    "1 2 3 4 5 6 7 8 a d/e/ sub/ s*r/? :(icase)D/a.C",
  ])("for %j", (words) => expectSameSelection(words));

  it.for([[], "a.c", "..", "../a*", ":/a", ":(icase)a.c", ":(icase)../d/a.c", ":!e", ":/!d/e", ":!../a"])(
    "for %j in a subdirectory",
    (words) => expectSameSelection(words, { prefix: "d/" }),
  );

  it("where the current directory's name holds a wildcard", () =>
    expectSameSelection("?", { prefix: "s*r/" }));

  it.each([
    { GIT_LITERAL_PATHSPECS: "1" },
    { GIT_LITERAL_PATHSPECS: "off" },
    { GIT_GLOB_PATHSPECS: "true" },
    { GIT_NOGLOB_PATHSPECS: "Yes" },
    { GIT_ICASE_PATHSPECS: "2" },
    { GIT_ICASE_PATHSPECS: "perhaps" },
    { GIT_GLOB_PATHSPECS: "1", GIT_NOGLOB_PATHSPECS: "1" },
    { GIT_LITERAL_PATHSPECS: "1", GIT_ICASE_PATHSPECS: "1" },
  ])("under %j", (env) => expectSameSelection("*.c :x :(glob)a?/c :(literal)s*r", { env }));
});

describe("a bad pathspec gets git's message", () => {
  it.each([
    ...[
      "",
      "../x",
      ":!../x",
      "/",
      ":(nope)a",
      ":(top",
      ":#a",
      ":(glob,literal)a",
      ":(prefix:x)a",
      ":(attr:)",
    ],
    ...[":(attr:a,attr:b)", ":(attr:a=*)", ":(attr:a$)", ":(attr:--a)", [":(attr:a=b\\ c)"]],
  ])("for %j", (words) => expectSameSelection(words));
});

describe("Pathspec", () => {
  it.each([
    [[], [""]],
    [
      ["b/c", "a*", "ab", "b/c/d", ":!0"],
      ["a", "b/c"],
    ],
    [["a", ":(icase)b"], [""]],
  ])("bounds %j by %j", (args, prefixes) => {
    expect(parse(args).literalPrefixes()).toEqual(prefixes);
  });

  it("starts from the top when asked to match everything by default", () => {
    const options = { prefix: "d/", whenEmpty: "everything" };
    expect(parse([], options).matchesEverything).toBe(true);
    expect(["a", "d/a", "d/e"].filter((path) => parse([":!e"], options).matches(path))).toEqual(["a", "d/a"]);
  });

  it("tries only the items near a path when there are many", () => {
    const pathspec = parse(Array.from({ length: 5000 }, (_, n) => `d/${n}`));
    expect(pathspec.itemsNear("d/77").included.map((item) => item.argument)).toEqual(["d/77"]);
  });
});
