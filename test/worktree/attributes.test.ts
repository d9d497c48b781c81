import * as fs from "node:fs";
import fc from "fast-check";
import { describe, expect, it } from "vitest";
import { openConversion } from "../support/conversion.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

const PATHS = [
  "a",
  "A",
  "a.c",
  "a b",
  "!a",
  "\xe9.c",
  "d/",
  "d/a",
  "d/a.c",
  "d/e/a",
  "d/e/b.c",
  "D/a",
  "x/d/a",
];

function describeValue(value) {
  return typeof value === "string" ? value : value ? "set" : "unset";
}

/** Returns the warnings. Git prints some of them without a level. */
function expectSameAttributes(sandbox, { env, warnings = true } = {}) {
  const { attributes, messages } = openConversion(sandbox, { env });
  const actual = PATHS.flatMap((path) =>
    [...attributes.of(path)].map(([name, value]) => `${path}\0${name}\0${describeValue(value)}\0`),
  );
  const git = sandbox.tryGit(["check-attr", "-a", "-z", "--stdin"], { input: PATHS.join("\0"), env });
  expect(actual.sort()).toEqual((git.stdout.match(/(?:[^\0]*\0){3}/g) ?? []).sort());
  const withoutLevels = (text) => text.replace(/^warning: /gm, "");
  if (warnings) expect(withoutLevels(messages.join(""))).toBe(withoutLevels(git.stderr));
  return messages.join("");
}

describe("an attributes file", () => {
  it.each([
    ["every kind of assignment", "* x -y z=1 w= v=a=b\na !x -z=2 !w=3\n"],
    ["later lines and later words winning", "a x=1 x=2\n*.c y=1\n* y=2\n"],
    ["comments, blank lines and odd spacing", "# a x\n\n \t a\tx \r y  \n  # a z\na # w"],
    ["anchors, directories and double stars", "/a p\nd/a q\nd/ r\nd s\n**/e/* t\nd/** u\n"],
    ["quoted patterns", '"a b" x\n"\\351.c"y\n"a\\000b" z\n"a\\q" w\n"a v\n'],
    ["negative patterns", '!a x\n\\!a y\n"!a" z\n'],
    ["invalid names", "a x b@d\na -\na --x\na =v\na \xe9\n[attr]m@ x\n"],
    ["the binary macro", "a binary\nA -binary\na.c binary text\nd/a text binary\nD/a binary=1\n"],
    [
      "macros that nest, loop and are redefined",
      "* m\n[attr]m lost\n[attr]m n -p\n[attr]n m q\na !n\n[attr] r",
    ],
    ["a byte-order mark and CRLF", "\xef\xbb\xbfa x\r\n*.c y=1\r\n"],
    ["lines at the length limit", `a ${"x".repeat(2045)}\r\nA ${"y".repeat(2046)}\n#${"z".repeat(3000)}\n`],
  ])("is read as git reads it: %s", (_, text) => {
    const sandbox = createRepository();
    sandbox.write(".gitattributes", text);
    expectSameAttributes(sandbox);
  });

  it.each([
    ["UTF-16", Buffer.from("\ufeffa x\r\n*.c y\r\n", "utf16le")],
    ["NUL bytes", "a x\0 y\na z\n"],
    ["CR alone", "a x\rA y\r"],
  ])("gives git's result and a warning when it has %s", (cause, text) => {
    const sandbox = createRepository();
    sandbox.write(".gitattributes", text);
    expect(expectSameAttributes(sandbox, { warnings: false })).toContain(cause);
  });

  it("is ignored from 100 MiB up", () => {
    const sandbox = createRepository();
    sandbox.write(".gitattributes", "a x\n");
    fs.truncateSync(sandbox.path(".gitattributes"), 100 << 20);
    expect(expectSameAttributes(sandbox)).toContain("overly large");
  });

  it("may chain macros deeper than the call stack", () => {
    const sandbox = createRepository();
    const chain = Array.from({ length: 30_000 }, (_, step) => `[attr]m${step} m${step + 1}\n`);
    sandbox.write(".gitattributes", `${chain.join("")}a m0\n`);
    expect(openConversion(sandbox).attributes.of("a").get("m30000")).toBe(true);
  });
});

describe("the sources of attributes", () => {
  it("rank from info/attributes through the nearest directory to the user's file", () => {
    const sandbox = createRepository();
    sandbox.writeAll({
      "../home/.config/git/attributes": "* p=user q=user r=user s=user t=user m\n[attr]m from=user\n",
      ".gitattributes": "* p=top q=top r=top s=top\n[attr]m from=top\n",
      "d/.gitattributes": "* p=d q=d r=d\n/a anchored\n[attr]m from=d\n",
      "d/e/.gitattributes": "* p=e q=e\n",
      ".git/info/attributes": "* p=info\nd/a.c !r\n",
    });
    expectSameAttributes(sandbox);
  });

  it("include core.attributesFile, or else the file under XDG_CONFIG_HOME", () => {
    const sandbox = createRepository();
    const env = { XDG_CONFIG_HOME: `${sandbox.home}/xdg` };
    sandbox.writeAll({
      "../home/xdg/git/attributes": "a xdg\n",
      "../home/mine": "a home\n",
      mine: "a near\n",
    });
    expectSameAttributes(sandbox, { env });
    for (const setting of ["~/mine", "mine", "missing", ""]) {
      sandbox.git("config", "core.attributesFile", setting);
      expectSameAttributes(sandbox, { env });
    }
  });

  it.each([
    ["is missing", () => {}],
    ["is empty", (sandbox) => sandbox.write("d/.gitattributes", "")],
    ["is a directory", (sandbox) => sandbox.write("d/.gitattributes/file", "")],
    ["is a symbolic link", (sandbox) => sandbox.symlink("d/.gitattributes", "../target")],
  ])("use the index as git does when a directory's file %s", (_, replace) => {
    const sandbox = createRepository({ "d/.gitattributes": "a indexed\r\n", target: "a followed\n" });
    sandbox.remove("d/.gitattributes");
    replace(sandbox);
    expectSameAttributes(sandbox);
  });

  it("warn that a byte-order mark spoils the first line of a file that is only in the index", () => {
    const sandbox = createRepository({ ".gitattributes": "\xef\xbb\xbfa x\na y\n" });
    sandbox.remove(".gitattributes");
    expect(expectSameAttributes(sandbox, { warnings: false })).toContain("byte-order mark");
  });

  it("obey core.ignoreCase", () => {
    const sandbox = createRepository();
    sandbox.write(".gitattributes", "A x\n*.C y\nd/A z\n\xc9.c w\n");
    sandbox.git("config", "core.ignoreCase", "true");
    expectSameAttributes(sandbox);
  });

  it.runIf(IS_FULL)("agree with git on random files", () => {
    const subject = fc.constantFrom(
      ...'* a /a *.c d/ d/* **/a e/a [aA] "a" [attr]m [attr]n [attr]binary !a #'.split(" "),
    );
    const word = fc.constantFrom(..."x -x !x x=1 y -y m -m !m m=1 n -n binary text @".split(" "));
    const line = fc.tuple(subject, fc.array(word, { maxLength: 4 })).map((parts) => parts.flat().join(" "));
    const file = fc.array(line, { maxLength: 8 }).map((lines) => lines.join("\n"));
    const sandbox = createRepository();
    const property = fc.property(file, file, file, (top, nested, info) => {
      sandbox.writeAll({ ".gitattributes": top, "d/.gitattributes": nested, ".git/info/attributes": info });
      expectSameAttributes(sandbox, { warnings: false });
      const { attributes } = openConversion(sandbox);
      const restricted = attributes.restrictedTo(["x"]).of;
      for (const path of PATHS) expect(restricted(path).get("x")).toBe(attributes.of(path).get("x"));
    });
    fc.assert(property, { seed: 1, numRuns: 40 });
  });
});
