import { describe, expect, it } from "vitest";
import { codePageDecoder } from "../../../src/worktree/conversion/code-page-decoder.js";
import {
  expectSameBlobs,
  expectSameInChunks,
  openConversion,
  repositoryWith,
} from "../../support/conversion.js";
import { bytes } from "../../support/sandbox.js";

const encodedAs = (encoding, config) => repositoryWith(`f* working-tree-encoding=${encoding}`, config);
const named = (contents) => Object.fromEntries(contents.map((content, index) => [`f${index}`, content]));
const range = (from, to) => Array.from({ length: to - from }, (_, step) => String.fromCharCode(from + step));

describe("UTF-16 and UTF-32", () => {
  const marks = ["", "\xff\xfe", "\xfe\xff", "\xff\xfe\0\0", "\0\0\xfe\xff"];
  const bodies = [
    "",
    "a",
    "a\0\0\0",
    "\0\0\0a",
    "\x3d\xd8\0\xde",
    "\0\xd8\0\0",
    "\0\0\x11\0",
    "\xff\xfe\0\0",
  ];
  const files = named(marks.flatMap((mark) => bodies.map((body) => mark + body)));

  it.each(["UTF-16", "utf16le", "UTF-16BE", "UTF-16LE-BOM", "utf-32", "UTF-32LE", "UTF32BE"])(
    "follow git's rules for marks and invalid text as %s",
    async (encoding) => {
      await expectSameBlobs(encodedAs(encoding), files, { storing: false });
    },
  );

  it.each([
    ["UTF-16", "\xfe\xff\xd8\x3d\xde\0\0a"],
    ["UTF-32", "\xff\xfe\0\0\0\xf6\x01\0a\0\0\0"],
  ])("decode characters that span chunks as %s", async (encoding, f) => {
    await expectSameInChunks(encodedAs(encoding), { f });
  });
});

describe("storing", () => {
  it.each([
    ["UTF-16", "a\0"],
    ["UTF-16LE", "\xff\xfea\0"],
    ["UTF-16LE", "a"],
    ["SHIFT-JIS", "\x87\x90"],
  ])("refuses what is not %s: %j", async (encoding, f) => {
    expect((await expectSameBlobs(encodedAs(encoding), { f })).status).toBe(128);
  });

  it.each([
    ["UTF-16", "\xff\xfea\0", 0],
    ["UTF-16", "\xfe\xff\0a", 128],
    ["UTF-16", "\xff\xfe", 128],
    ["UTF-16LE-BOM", "a\0", 128],
    ["UTF-16LE-BOM", "\xff\xfe", 0],
    ["CP932", "\x81\xe0", 0],
    ["CP932", "\x87\x90", 128],
  ])("checks the round trip from %s of %j where the config asks", async (encoding, f, status) => {
    const sandbox = encodedAs(encoding, { "core.checkRoundtripEncoding": `x, ${encoding.toLowerCase()} y` });
    expect((await expectSameBlobs(sandbox, { f })).status).toBe(status);
    expect((await expectSameBlobs(sandbox, { f }, { storing: false })).status).toBe(0);
    expect((await expectSameBlobs(encodedAs(encoding), { f })).status).toBe(0);
  });
});

describe("code pages", () => {
  const singles = range(0, 0x100);
  const pairs = range(0x81, 0xff).flatMap((lead) => range(0x40, 0xff).map((trail) => lead + trail));
  const isoParts = [1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 13, 14, 15].map((part) => `ISO-8859-${part}`);
  const windowsPages = [874, 1250, 1251, 1252, 1253, 1254, 1256, 1257].map((page) => `windows-${page}`);

  /** Git must read all that is accepted in the same way, and reject a spread of the rest. */
  async function expectSameCharacters(encoding, candidates) {
    const decoder = () => codePageDecoder(encoding);
    const valid = new Set(candidates.filter((each) => decoder().decode(bytes(each), true) !== undefined));
    const invalid = candidates.filter((each) => !valid.has(each));
    const spread = invalid.filter((_, index) => index % Math.ceil(invalid.length / 100) === 0);
    await expectSameBlobs(encodedAs(encoding), named([[...valid].join(""), ...spread]), { storing: false });
  }

  it.each([...isoParts, ...windowsPages, "latin-1", "LATIN5", "ascii", "cp866", "KOI8-R", "KOI8-U"])(
    "%s gives git's characters",
    (encoding) => expectSameCharacters(encoding, singles),
  );

  it.each(["SHIFT-JIS", "CP932", "EUC-JP", "EUC-KR", "GBK", "BIG5"])(
    "%s gives git's characters",
    (encoding) => expectSameCharacters(encoding, [...singles, ...pairs, "\x8f\xb0\xa1"]),
  );

  it("decode characters that span chunks", async () => {
    await expectSameInChunks(encodedAs("EUC-JP"), { f: "a\xa4\xa2\x8f\xb0\xa1\x8e\xb1" });
  });
});

it("refuses by name an encoding that it cannot decode exactly", async () => {
  const { convert } = openConversion(encodedAs("ISO-2022-JP"));
  const refusal = { code: "UNSUPPORTED", message: expect.stringContaining("ISO-2022-JP") };
  await expect(convert("f", "a", { storing: false })).rejects.toMatchObject(refusal);
});

it.each(["working-tree-encoding", "-working-tree-encoding", "working-tree-encoding="])(
  "treats '%s' as git does",
  async (attribute) => {
    await expectSameBlobs(repositoryWith(`f ${attribute}`), { f: "\xff" });
  },
);
