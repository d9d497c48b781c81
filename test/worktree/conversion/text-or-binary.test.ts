import { expect, it } from "vitest";
import { Pacer } from "../../../src/base/pacer.js";
import { eolAttribute, eolInfo } from "../../../src/worktree/conversion/text-or-binary.js";
import { inChunks, openConversion } from "../../support/conversion.js";
import { createRepository } from "../../support/sandbox.js";

function gitColumn(sandbox, pattern) {
  const lines = sandbox.git("ls-files", "--eol", "-o", "f*").trimEnd().split("\n");
  return lines.map((line) => pattern.exec(line)[1]);
}

const fileName = (index) => `f${String(index).padStart(3, "0")}`;

it("classifies content as ls-files --eol does, wherever its chunks end", async () => {
  const contents = [
    ...["", "a", "a\n", "a\r\n", "a\r\nb\n", "a\r", "\r\r\n", "a\n\x1a", "\x1a\n", "\x1a\x1a"],
    ...[127, 128].map((length) => `${"a".repeat(length)}\x01\r\n`),
    `${"a".repeat(500)}\0`,
    ...Array.from({ length: 256 }, (_, byte) => `${String.fromCharCode(byte)}\n`),
  ];
  const sandbox = createRepository();
  for (const [index, content] of contents.entries()) sandbox.write(fileName(index), content);
  const expected = gitColumn(sandbox, / w\/(\S*)/);
  for (const chunkSize of [1, 2, 1000]) {
    const actual = contents.map((content) => eolInfo(inChunks(content, chunkSize), new Pacer()));
    expect(await Promise.all(actual)).toEqual(expected);
  }
});

it("sums up text, crlf and eol attributes as ls-files --eol does", () => {
  const forms = (name) => ["", name, `-${name}`, `${name}=auto`, `${name}=input`, `${name}=other`];
  const lines = forms("text").flatMap((text) =>
    forms("crlf").flatMap((crlf) =>
      ["", "eol=lf", "eol=crlf", "eol=CRLF"].map((eol) => `${text} ${crlf} ${eol}`),
    ),
  );
  const sandbox = createRepository();
  sandbox.write(".gitattributes", lines.map((line, index) => `${fileName(index)} ${line}\n`).join(""));
  for (const index of lines.keys()) sandbox.write(fileName(index), "");
  const { attributes } = openConversion(sandbox);
  const actual = lines.map((_, index) => eolAttribute(attributes.of(fileName(index))));
  expect(actual).toEqual(gitColumn(sandbox, /attr\/(.*?) *\t/));
});
