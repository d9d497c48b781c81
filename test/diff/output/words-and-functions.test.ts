import { describe, expect, it } from "vitest";
import { editText } from "../../../scripts/support/edits.js";
import { Random } from "../../../scripts/support/random.js";
import { LANGUAGE_WORDS } from "../../../src/diff/drivers/built-in-words.js";
import { expectSameDiffs } from "../../commands/diff-files/fixtures.js";
import { createRepository, utf8 } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

const WORDS = [
  "a",
  "foo",
  "Bar",
  "x=1",
  "(y)",
  "skip",
  "\t",
  ...["\u00e9t\u00e9", "\u65e5\u672c", "\u{1f600}"].map(utf8),
];

/** Files of small functions, with random edits. */
function editedPrograms() {
  const random = new Random(3);
  const words = () => Array.from({ length: 3 }, () => ` ${random.pick(WORDS)}`).join("");
  const line = (_, n) =>
    random.pick(["", "// note", `f${n}() {`, `${words()}\r`, words(), words(), words(), words()]);
  const text = () => Array.from({ length: 40 }, line).join("\n") + random.pick(["", "\n", "\n"]);
  const files = Object.fromEntries(Array.from({ length: 60 }, (_, n) => [`file${n}`, text()]));
  const repo = createRepository(files);
  for (const [name, old] of Object.entries(files)) repo.edit(name, editText(old, text(), random));
  return repo;
}

it("-W shows whole functions, and --anchored keeps lines", () => {
  const repo = editedPrograms();
  expectSameDiffs(repo, [
    ...[
      "-p -W",
      "-U0 --function-context",
      "-U1 -W --ignore-blank-lines -Iskip --stat",
      "-p -W --no-function-context",
    ],
    ...["-p --anchored=f", "-p --anchored=f1 --anchored f2", "-p --anchored=f --patience"],
  ]);
  repo.write(".gitattributes", "* diff=notes\n");
  repo.git("config", "diff.notes.xfuncname", "^//.*");
  expectSameDiffs(repo, ["-p -W"]);
});

describe("words are compared", () => {
  it("in every style", () => {
    const repo = editedPrograms();
    expectSameDiffs(repo, [
      ...[
        "-p --word-diff",
        "-p --word-diff=plain --color -w",
        "-p --word-diff=color",
        "-p --color-words --line-prefix=>",
      ],
      ...["-p --word-diff=porcelain --line-prefix=>", "-U0 --word-diff=porcelain --color"],
      ...["-p --word-diff --word-diff=none", "--word-diff=other"],
    ]);
    repo.git("config", "diff.suppressBlankEmpty", "true");
    repo.git("config", "color.diff.context", "blue");
    expectSameDiffs(repo, ["-p --word-diff=porcelain --color", "-p --color"]);
  });

  it.runIf(IS_FULL)("by a regular expression, in bytes or in the locale's characters", () => {
    const repo = editedPrograms();
    const patterns = [".", "[a-z]|[a-z]+|[0-9]*", "[[:alpha:]]+|[^[:space:]]", "[^o]+", "^.|\\w+"];
    const commandLines = patterns.map((pattern) => `-p --word-diff-regex=${pattern}`);
    expectSameDiffs(repo, [...commandLines, "-p --color-words=.", "-p --word-diff-regex=("]);
    expectSameDiffs(repo, [...commandLines, "-G^.{9}$"], { env: { LC_ALL: "C.UTF-8" } });
    repo.write(".gitattributes", "file1* diff=letters\n");
    repo.git("config", "diff.letters.wordRegex", "[a-z]");
    expectSameDiffs(repo, ["-p --word-diff", "-p --word-diff-regex=[a-z]+"]);
  });

  it("by the rules of built-in drivers", () => {
    const random = new Random(4);
    const pieces = [
      ..."!\"#$%&'()*+,-./:<=>?@[\\]^_{|}~019eExfLuia ",
      "0x",
      "1.",
      "<<",
      ">>",
      "==",
      utf8("\u00e9"),
    ];
    const samples = Array.from({ length: 1500 }, () => Array.from({ length: 4 }, () => random.pick(pieces)));
    const text = (gap) => samples.map(([a, b, c, d], n) => `${a}${b}${gap}${c}${d}\nline${n}\n`).join("");
    const drivers = Object.keys(LANGUAGE_WORDS);
    const repo = createRepository(Object.fromEntries(drivers.map((name) => [name, text("")])));
    repo.write(".gitattributes", drivers.map((name) => `${name} diff=${name}\n`).join(""));
    for (const name of drivers) repo.edit(name, text(" "));
    const [actual, expected] = [repo.tsgit, repo.tryGit].map((run) =>
      run.call(repo, ["diff-files", "-U0", "--word-diff"]).stdout.replace(/^@@ .*\n/gm, ""),
    );
    expect(actual).toBe(expected);
  });

  it("unless the driver's rules are unknown", () => {
    const repo = createRepository({ file: "1\n", ".gitattributes": "file diff=perl\n" });
    repo.edit("file", "2\n");
    expect(repo.tsgit(["diff-files", "-p", "--word-diff"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("diff.perl.wordRegex"),
    });
    expectSameDiffs(repo, ["-p --word-diff-regex=."]);
  });
});
