import { describe, expect, it } from "vitest";
import {
  expectSameBlobs,
  expectSameInChunks,
  openConversion,
  repositoryWith,
} from "../../support/conversion.js";
import { expectSameUpdate } from "../../support/oracle.js";

const encodedAs = (encoding, config) => repositoryWith(`f* working-tree-encoding=${encoding}`, config);
const named = (contents) => Object.fromEntries(contents.map((content, index) => [`f${index}`, content]));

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
    ["ISO-2022-JP", "\x1b$B0!\x1b(B\n", 0],
    ["ISO-2022-JP", "\x1b$B0!\x1b(B", 128],
    ["CP1258", "a\xf2\n", 0],
    ["CP1258", "a\xec\n", 128],
    ["CP1258", "1a", 128],
  ])("checks the round trip from %s of %j where the config asks", async (encoding, f, status) => {
    const sandbox = encodedAs(encoding, { "core.checkRoundtripEncoding": `x, ${encoding.toLowerCase()} y` });
    expect((await expectSameBlobs(sandbox, { f })).status).toBe(status);
    expect((await expectSameBlobs(sandbox, { f }, { storing: false })).status).toBe(0);
    expect((await expectSameBlobs(encodedAs(encoding), { f })).status).toBe(0);
  });

  it("the command knows the letters that do not come back, as the library does", () => {
    const sandbox = encodedAs("CP1258", { "core.checkRoundtripEncoding": "CP1258" });
    sandbox.write("f", "a\xec\n");
    expectSameUpdate(sandbox, ["update-index", "--add", "f"]);
    expect(sandbox.git("ls-files", "f")).toBe("");
  });
});

describe("code pages", () => {
  const TEXTS = [
    ["latin-1", "\x80\xe9"],
    ["Macintosh", "\xdb\xf0"],
    ["EUC-JP", "a\xa4\xa2\x8f\xb0\xa1\x8e\xb1"],
    ["ISO-2022-JP", "a\x1b$B0!\n0!\x1b(J\\\x1b(B"],
    ["GB18030", "\xd6\xd0\x81\x30\x81\x30\x95\x32\x82\x36\n"],
    ["Big5-HKSCS", "\x88\x66\x87\x45"],
    ["JOHAB", "\x88\x61\\\xe0\x31"],
    ["windows-1255", "\xf9\xcc\xd1\xe0\n"],
    ["windows-1258", "\xea\xf2a\xec\n"],
  ];

  it.each(TEXTS)("%s gives git's blobs, wherever the file or a chunk ends", async (encoding, text) => {
    const sandbox = encodedAs(encoding);
    await expectSameBlobs(sandbox, named(Array.from(text, (_, end) => text.slice(0, end + 1))), {
      storing: false,
    });
    await expectSameInChunks(sandbox, { f: text });
  });

  it("are refused where git's result depends on its buffer", async () => {
    const sandbox = encodedAs("BIG5-HKSCS");
    await expectSameBlobs(sandbox, { f: "\x88\x62\n" });
    const refusal = { code: "UNSUPPORTED", message: expect.stringContaining("accent") };
    await expect(openConversion(sandbox).convert("f", "\x88\x62")).rejects.toMatchObject(refusal);
  });

  it("are loaded by the command", () => {
    const sandbox = encodedAs("GB18030");
    sandbox.write("f", "\xd6\xd0\x81\x30\x81\x30\n");
    expect(expectSameUpdate(sandbox, ["update-index", "--add", "f"]).status).toBe(0);
  });
});

it("refuses by name an encoding that it cannot decode exactly", async () => {
  const { convert } = openConversion(encodedAs("EUC-TW"));
  const refusal = { code: "UNSUPPORTED", message: expect.stringContaining("EUC-TW") };
  await expect(convert("f", "a", { storing: false })).rejects.toMatchObject(refusal);
});

it.each(["working-tree-encoding", "-working-tree-encoding", "working-tree-encoding="])(
  "treats '%s' as git does",
  async (attribute) => {
    await expectSameBlobs(repositoryWith(`f ${attribute}`), { f: "\xff" });
  },
);
