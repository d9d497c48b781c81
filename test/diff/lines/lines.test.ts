import { describe, expect, it } from "vitest";
import { editText } from "../../../scripts/support/edits.js";
import { Random } from "../../../scripts/support/random.js";
import { expectSameDiffs, numbered } from "../../commands/diff-files/fixtures.js";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

const VOCABULARY = [
  "{",
  "}",
  "",
  "",
  "\treturn 0;",
  "\tif (x) {",
  "\t}",
  "\t\tcall();",
  "int main()",
  " \tmixed",
  "        wide",
  "label:",
  "/* note */",
  "=======",
];

function sourceText(random, lines) {
  return Array.from({ length: lines }, () =>
    random.below(3) ? random.pick(VOCABULARY) : `\tvalue_${random.below(60)} = 1;`,
  ).join("\n");
}

function editedRepository(count, longest) {
  const random = new Random(count);
  const texts = Array.from({ length: count }, () => sourceText(random, random.below(longest)));
  const repo = createRepository({ ...texts });
  for (const [rank, text] of texts.entries())
    repo.edit(String(rank), editText(text, random.pick(texts), random));
  return repo;
}

describe("diff-files pairs lines as git does", () => {
  it.each([
    [
      "each algorithm",
      [
        "-p",
        "-U0",
        "-p --minimal",
        "-p --patience",
        "-p --histogram",
        "-p --diff-algorithm=minimal",
        "-p --no-indent-heuristic",
        "-p --indent-heuristic --numstat",
      ],
    ],
    [
      "ignored white space",
      [
        "-p -w",
        "-p -b",
        "-p --ignore-space-at-eol",
        "-p --ignore-cr-at-eol",
        "-p --ignore-all-space --ignore-space-change --numstat",
      ],
    ],
    [
      "ignored lines",
      [
        "-p --ignore-blank-lines",
        "-U1 -b --ignore-blank-lines --stat",
        "-p -Ivalue_[[:digit:]]+ --ignore-matching-lines=^.?$",
      ],
    ],
    [
      "whitespace errors",
      [
        "--check",
        "--check --color --exit-code",
        "-p --color",
        "-p --color --ws-error-highlight=all",
        "-p --color --ws-error-highlight=old,context",
      ],
    ],
  ])("with %s", (_, commandLines) => {
    const repo = editedRepository(120, 250);
    for (const env of [{}, { TSGIT_NATIVE: "0" }]) expectSameDiffs(repo, commandLines, { env });
  });

  it("in files so different that the search gives up the shortest answer", () => {
    expectSameDiffs(editedRepository(12, 12_000), ["-p", "-p --histogram", "-p --patience"]);
  });

  it("where edits are evenly spaced, which lets --histogram end its searches early", () => {
    const random = new Random(1);
    const lines = Array.from({ length: 24 }, () =>
      Array.from({ length: 1500 }, () =>
        random.below(2) ? random.pick(VOCABULARY) : `v${random.below(2000)}`,
      ),
    );
    const repo = createRepository({ ...lines.map((each) => each.join("\n")) });
    for (const [rank, each] of lines.entries()) {
      const edit = [() => "new", () => [], (line) => [line, line], () => random.pick(each)][rank % 4];
      const isEdited = (at) => at % (2 + rank) === 0 && random.below(50) > 0;
      repo.edit(String(rank), each.flatMap((line, at) => (isEdited(at) ? edit(line) : line)).join("\n"));
    }
    expectSameDiffs(repo, ["-p --histogram"]);
  });

  it.each([
    "indent-with-non-tab,tabwidth=4",
    "tab-in-indent,-space-before-tab",
    "cr-at-eol,-blank-at-eof",
    "-trailing",
    "tab-in-indent,indent",
  ])("under core.whitespace=%s", (rule) => {
    const repo = editedRepository(40, 100);
    repo.git("config", "core.whitespace", rule);
    repo.write(
      ".gitattributes",
      "1* whitespace\n2* -whitespace conflict-marker-size=3\n3* whitespace=cr-at-eol\n",
    );
    expectSameDiffs(repo, ["--check", "-p --color"]);
  });

  it.each(["[^a]", "^([a-z_]+ ?)*$", "^a{,2}$", "^b+?aa", "[[:space:]]$", "^.r$", "\\<dog\\>"])(
    "with -I %s",
    (pattern) => {
      const added = ["aa", "the quick brown fox jumps over the lazy dog and keeps running far away!", "cr\r"];
      const repo = createRepository({ ...added.map(() => "x\n") });
      for (const [rank, line] of added.entries()) repo.edit(String(rank), `x\n${line}\n`);
      expectSameAsGit(repo, ["diff-files", "-p", "-I", pattern]);
    },
  );

  it.runIf(IS_FULL)("and ends on two large unrelated files", () => {
    const random = new Random(1);
    const text = () => Array.from({ length: 100_000 }, () => `${random.below(2000)}\n`).join("");
    const repo = createRepository({ file: text() });
    repo.edit("file", text());
    expectSameDiffs(repo, ["--numstat"]);
  });
});

describe("diff-files heads each hunk as git does", () => {
  const SAMPLES = [
    ...[
      "int main(void)",
      "label:",
      "public:",
      "  std::x y",
      "::global()",
      "$var",
      "_under",
      "#define X",
      `long_${"\xc3\xa9".repeat(50)}`,
      "trailing  \t",
    ],
    ...[
      "class Foo:",
      "  def bar(self):",
      "  async def baz():",
      "module M",
      "func (s *S) Go() {",
      "type T struct {",
      "pub(crate) async fn f() {",
      "impl<T> X for Y {",
      "struct S;",
    ],
    ...[
      "  public static void run(int a) {",
      "  return call(a)",
      "public final class A extends B {",
      "  private function f() {",
      "trait T {",
      "  override fun f() {",
    ],
    ...[
      "go() {",
      "function go {",
      "  go ()",
      "## Title",
      "#hash",
      "<h2 id=x>Title</h2>",
      "\\subsection*{A}",
      ".rule {",
      "color: red;",
      "/ {",
      "\t&node {",
      "\tkey = <1>;",
    ],
  ];

  function repositoryOfSamples(attribute) {
    const text = (mark) => SAMPLES.map((line) => `${line}\n${numbered(2, " ")} ${mark}\n`).join("");
    const repo = createRepository({ file: text("old"), ".gitattributes": `file ${attribute}\n` });
    repo.edit("file", text("new"));
    return repo;
  }

  it.each([
    "unknown",
    "bash",
    "cpp",
    "css",
    "dts",
    "golang",
    "html",
    "java",
    "kotlin",
    "markdown",
    "php",
    "python",
    "ruby",
    "rust",
    "tex",
  ])("for diff=%s", (driver) => {
    expectSameDiffs(repositoryOfSamples(`diff=${driver}`), ["-U0"]);
  });

  it.each([
    ["xfuncname", "!^label\n^[[:space:]]*(def|class) ([a-z]+)\n^[a-z]+"],
    ["funcname", "^\\(func\\|type\\) (.*"],
  ])("for a configured %s", (key, pattern) => {
    const repo = repositoryOfSamples("diff=own");
    repo.git("config", `diff.own.${key}`, pattern);
    expectSameDiffs(repo, ["-U0"]);
    expect(repo.git("diff-files", "-U0")).toMatch(/@@ (def|func)\n/);
  });
});

it("is not held up by a pattern made to backtrack", () => {
  const repo = createRepository({ file: "b\n" });
  repo.edit("file", `${"a".repeat(80)}\n`);
  for (const option of ["-G", "-I"]) expectSameAsGit(repo, ["diff-files", "-p", `${option}(a+)*c`]);
});
