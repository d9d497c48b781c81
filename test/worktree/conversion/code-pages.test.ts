import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { beforeAll, describe, expect, it } from "vitest";
import { codePageDecoder, codePagesByName } from "../../../src/worktree/conversion/code-pages/names.js";
import { allCombinations } from "../../support/conversion.js";
import { PROJECT } from "../../support/sandbox.js";
import { IS_FULL, IS_LONG } from "../../support/tools.js";

/* Every character and every invalid sequence, against the C library's iconv. Inputs are in hexadecimal. */

const HAS_GNU_ICONV = process.report.getReport().header.glibcVersionRuntime !== undefined;

const range = (first, last) =>
  Array.from({ length: last - first + 1 }, (_, step) => (first + step).toString(16).padStart(2, "0"));
const product = (...lists) =>
  lists.reduce((heads, tails) => heads.flatMap((head) => tails.map((tail) => head + tail)));
const BYTES = range(0, 0xff);
const HIGH = range(0x80, 0xff);
const DIGITS = range(0x30, 0x39);

let program = "";

function expectSameAsIconv(encoding, inputs) {
  const options = { input: `${inputs.join("\n")}\n`, encoding: "latin1", maxBuffer: 1 << 28 };
  const expected = execFileSync(program, [encoding], options).split("\n");
  const differences = inputs.flatMap((input, rank) => {
    const decoder = codePageDecoder(encoding);
    const text = decoder.decode(Buffer.from(input, "hex"), true);
    const actual =
      text === undefined ? "invalid" : `${Buffer.from(text).toString("hex")} ${decoder.isReversible()}`;
    return actual === expected[rank] ? [] : [`${input}: ${actual}, not ${expected[rank]}`];
  });
  expect(differences.slice(0, 20), encoding).toEqual([]);
}

describe.skipIf(!HAS_GNU_ICONV)("iconv agrees on", () => {
  beforeAll(() => {
    const folder = fs.mkdtempSync(join(tmpdir(), "tsgit-test-"));
    program = join(folder, "iconv-lines");
    execFileSync("cc", ["-o", program, join(PROJECT, "test/support/iconv-lines.c")]);
    return () => fs.rmSync(folder, { recursive: true });
  });

  it.runIf(IS_FULL)("every byte, and some pairs, under every name", () => {
    const inputs = [...BYTES, ...product(["81", "87", "a1", "c6"], ["40", "60", "a4", "c1"])];
    for (const name of codePagesByName().keys()) if (name !== "latin-1") expectSameAsIconv(name, inputs);
  });

  it
    .runIf(IS_FULL)
    .each([
      "SHIFT_JIS",
      "CP932",
      "EUC-JP",
      "EUC-KR",
      "CP949",
      "JOHAB",
      "GB2312",
      "GBK",
      "GB18030",
      "BIG5",
      "BIG5-HKSCS",
    ])("every pair of bytes in %s", (encoding) => expectSameAsIconv(encoding, product(HIGH, BYTES)));

  it("three bytes in EUC-JP", () => expectSameAsIconv("EUC-JP", product(["8f"], range(0x7f, 0xff), BYTES)));

  it("four bytes in GB18030", () => {
    const tails = product(range(0x81, 0xfe), DIGITS);
    const edges = ["8530", "8f39", "9030", "9532", "9536", "9630", "9635", "e332", "e333", "fe39", "ff30"];
    const heads = IS_LONG ? product(HIGH, DIGITS) : [...product(range(0x81, 0x84), DIGITS), ...edges];
    expectSameAsIconv("GB18030", [
      ...product(heads, tails),
      ...product(["8130"], BYTES, ["", "2f", "30", "3a"]),
    ]);
  });

  it.each([
    ["CP1255", range(0xc0, 0xd2), range(0xd4, 0xfa)],
    ["CP1258", ["cc", "d2", "de", "ec", "f2"], BYTES],
  ])("letters and their accents in %s", (encoding, accents, letters) => {
    const followers = ["", "41", ...accents];
    expectSameAsIconv(encoding, [
      ...product(BYTES, BYTES),
      ...product(letters, accents, followers, ["", "0a"]),
    ]);
  });

  it("every pair of bytes, and the switches between sets, in ISO-2022-JP", () => {
    const pieces = [
      "1b2842",
      "1b284a",
      "1b2442",
      "1b2440",
      "1b2849",
      "1b2428",
      "1b",
      "3021",
      "5c",
      "7e",
      "61",
      "0a",
      "7f",
    ];
    const mixtures = Object.values(allCombinations(pieces, IS_LONG ? 5 : 4));
    const pairs = product(["1b2442"], range(0, 0x80), BYTES);
    expectSameAsIconv("ISO-2022-JP", [...mixtures, ...pairs, ...product(["1b284a", "1b284a5c"], BYTES)]);
  });
});
