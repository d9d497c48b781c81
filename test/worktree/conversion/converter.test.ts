import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { STREAMING_THRESHOLD } from "../../../src/base/content.js";
import { expectSameBlobs, inChunks, openConversion, repositoryWith } from "../../support/conversion.js";
import { scratchFolder } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

describe("a plan", () => {
  it.each([
    ["diff=cpp", {}, undefined],
    ["binary", { "core.autocrlf": "true" }, undefined],
    ["filter=unconfigured working-tree-encoding=utf8 -ident", {}, undefined],
    ["", { "core.autocrlf": "input" }, ["CRLF to LF (core.autocrlf=input)"]],
    [
      "ident text=auto working-tree-encoding=UTF-16 filter=x",
      { "filter.x.clean": "cat" },
      ["filter x", "from UTF-16", "CRLF to LF (text=auto)", "ident"],
    ],
  ])("for '%s' with %o has the steps %o", (attributes, config, steps) => {
    const { converter } = openConversion(repositoryWith(`f ${attributes}`, config));
    expect(converter.plan("f")?.describe()).toEqual(steps);
  });

  it.each([
    ["text", {}, true, true],
    ["eol=crlf", {}, true, false],
    ["eol=crlf", { "core.safecrlf": "false" }, true, true],
    ["text ident", {}, false, false],
    ["filter=x", { "filter.x.clean": "cat" }, false, false],
  ])("for '%s' with %o knows when content without a CR needs no look", (attributes, config, ...expected) => {
    const conversion = openConversion(repositoryWith(`f ${attributes}`, config)).converter.plan("f");
    expect([false, true].map((storing) => conversion.keepsContentWithoutCarriageReturns(storing))).toEqual(
      expected,
    );
  });
});

it("applies the filter, then the encoding, then line endings, then ident", async () => {
  const sandbox = repositoryWith("f filter=x working-tree-encoding=UTF-16LE text ident", {
    "filter.x.clean": "tr '#' '$'",
  });
  await expectSameBlobs(sandbox, { f: Buffer.from("#Id: \u00e9 #\r\n", "utf16le").toString("latin1") });
});

describe("output too large to hold", () => {
  const large = "0123456789abcde\n".repeat(STREAMING_THRESHOLD / 16 + 1);
  const open = (TMPDIR) =>
    openConversion(repositoryWith("f filter=x", { "filter.x.clean": "cat" }), { env: { TMPDIR } });

  it("lies in the temporary folder until it has been consumed", async () => {
    const folder = scratchFolder();
    const consume = (content) => [content.size, fs.readdirSync(folder).length];
    expect(await open(folder).convert("f", inChunks(large, 1 << 20), { consume })).toEqual([large.length, 1]);
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it("is removed when its consumer fails", async () => {
    const folder = scratchFolder();
    const consume = () => Promise.reject(new Error("disk full"));
    await expect(open(folder).convert("f", large, { consume })).rejects.toThrow("disk full");
    expect(fs.readdirSync(folder)).toEqual([]);
  });

  it("fails, naming the folder, where it cannot be written", async () => {
    const folder = `${scratchFolder()}/missing`;
    await expect(open(folder).convert("f", large)).rejects.toThrow(`'${folder}': No such file or directory`);
  });

  it.runIf(IS_FULL)("passes through every step as in git", async () => {
    const sandbox = repositoryWith("f filter=x working-tree-encoding=latin1 text ident", {
      "filter.x.clean": "cat",
    });
    await expectSameBlobs(sandbox, { f: `\xe9\r\n${large}$Id: ${"x".repeat(3 << 20)} $\r\nend` });
  });
});
