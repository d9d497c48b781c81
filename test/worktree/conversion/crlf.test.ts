import { describe, expect, it } from "vitest";
import { STREAMING_THRESHOLD } from "../../../src/base/content.js";
import {
  allCombinations,
  expectSameBlobs,
  expectSameInChunks,
  inChunks,
  openConversion,
  repositoryWith,
} from "../../support/conversion.js";

const CONTENTS = [
  "",
  "a",
  "a\n",
  "a\r\n",
  "a\r\nb\n",
  "a\rb\r\n",
  "a\r\r\n\r",
  "\0\r\n\n",
  "a\r\n\x1a",
  "\x01\n",
];
const ATTRIBUTES = [
  "",
  "text",
  "-text",
  "text=auto",
  "crlf=input",
  "eol=lf",
  "eol=crlf",
  "text=auto eol=crlf",
];
const RULES = ATTRIBUTES.map((attributes, index) => `*.${index} ${attributes}\n`).join("");
const FILES = Object.fromEntries(
  ATTRIBUTES.flatMap((_, suffix) => CONTENTS.map((content, index) => [`f${index}.${suffix}`, content])),
);

describe("line endings", () => {
  it.each([
    {},
    { "core.autocrlf": "true" },
    { "core.autocrlf": "Input", "core.eol": "crlf" },
    { "core.eol": "CRLF", "core.safecrlf": "Warn" },
    { "core.autocrlf": "true", "core.eol": "lf", "core.safecrlf": "false" },
  ])("are converted and warned of as in git with %o", async (config) => {
    await expectSameBlobs(repositoryWith(RULES, config), FILES);
  });

  it.each([
    ["text", "a\r\n", 128],
    ["text", "a\n", 0],
    ["eol=crlf", "a\r\nb\n", 128],
    ["eol=crlf", "a\r\n", 0],
  ])("under '%s', %j meets core.safecrlf=true only when stored", async (attributes, f, status) => {
    const sandbox = repositoryWith(`f ${attributes}`, { "core.safecrlf": "true" });
    expect((await expectSameBlobs(sandbox, { f })).status).toBe(status);
    expect((await expectSameBlobs(sandbox, { f }, { storing: false })).status).toBe(0);
  });

  it.each(["text", "text=auto", "text=auto eol=crlf"])(
    "under '%s' heed the index as git does",
    async (rule) => {
      const indexed = ["x\n", "x\r\n", "x\r\ny\n", "x\r", "\0\r\n"];
      const files = indexed.flatMap((old) => ["a\r\n", "a\r\nb\n", "a\n"].map((now) => ({ old, now })));
      const names = files.map((_, index) => `f${index}`);
      const sandbox = repositoryWith("");
      for (const [index, { old }] of files.entries()) sandbox.write(names[index], old);
      sandbox.commitAll();
      sandbox.write(".gitattributes", `f* ${rule}`);
      const { convert, messages } = openConversion(sandbox);
      const blobs = [];
      for (const [index, { now }] of files.entries()) {
        sandbox.edit(names[index], now);
        blobs.push(await convert(names[index], now));
      }
      expect(messages.join("")).toBe(sandbox.tryGit(["update-index", ...names]).stderr);
      expect(blobs).toEqual(names.map((name) => sandbox.git("cat-file", "blob", `:${name}`)));
    },
  );

  it("are found across chunks", async () => {
    await expectSameInChunks(repositoryWith("* text"), allCombinations(["a", "\r", "\n"], 5));
  });

  it.each([
    ["more", "\r\n\r\n"],
    ["fewer", "abcd"],
  ])("never break the announced size when the second pass finds %s of them", async (_, start) => {
    const rest = "x".repeat(STREAMING_THRESHOLD);
    const passes = [`ab\r\n${rest}y`, `${start}${rest}y`];
    const content = {
      size: passes[0].length,
      chunks: () => inChunks(passes.shift(), 4 + rest.length).chunks(),
    };
    function consume(converted) {
      let seen = 0;
      for (const chunk of converted.chunks()) {
        seen += chunk.length;
        expect(seen).toBeLessThan(converted.size);
      }
    }
    const { convert } = openConversion(repositoryWith("f text"));
    await expect(convert("f", content, { consume })).rejects.toMatchObject({ code: "FILE_CHANGED" });
  });
});
