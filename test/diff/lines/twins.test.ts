import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { loadNative } from "../../../src/base/native.js";
import { AddonBatch } from "../../../src/diff/lines/addon-batch.js";
import { compareTexts, PLAIN_COMPARISON } from "../../../src/diff/lines/compare.js";
import { WHITESPACE_MODES } from "../../../src/diff/lines/white-space.js";
import { expectSameDiffs, numbered } from "../../commands/diff-files/fixtures.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL, IS_LONG, SEED } from "../../support/tools.js";
import { distantTexts, editedTexts, linesOf, oddText, repeat } from "./fixtures.js";

const native = loadNative({});

describe.runIf(native)("the addon finds the same edits as TypeScript", () => {
  const rounds = IS_LONG ? 100 : IS_FULL ? 5 : 1;

  it.each([
    ["in odd bytes", 600, (random) => [oddText(random), oddText(random)]],
    ["in edited texts", 100, editedTexts],
    ["in distant texts", 3, distantTexts],
  ])("%s", async (_, count, makeTexts) => {
    const random = new Random(SEED);
    const batch = new AddonBatch(native);
    const plain = ({ oldLines, newLines, edits }) =>
      JSON.stringify([[...oldLines.starts], [...newLines.starts], edits]);
    for (let done = 0; done < count * rounds; done++) {
      const [oldText, newText] = makeTexts(random).map((text) => Buffer.from(text, "latin1"));
      const options = {
        ...PLAIN_COMPARISON,
        algorithm: random.pick(["myers", "myers", "myers", "patience"]),
        minimal: oldText.length < 10_000 && random.below(4) === 0,
        whitespace: random.pick(WHITESPACE_MODES),
        context: random.below(2),
      };
      await batch.run([{ oldText, newText, options }]);
      expect(batch.preparedAt(0)).toBeDefined();
      expect(plain(compareTexts(oldText, newText, options, batch.preparedAt(0)))).toBe(
        plain(compareTexts(oldText, newText, options)),
      );
    }
  });

  it("and stops in the middle of a search that would take minutes", async () => {
    const random = new Random(1);
    const [oldText, newText] = repeat(2, () => Buffer.from(linesOf(random, 400_000, 2000)));
    const batch = new AddonBatch(native);
    const running = batch.run([{ oldText, newText, options: { ...PLAIN_COMPARISON, minimal: true } }]);
    setTimeout(() => batch.stop(), 50);
    await running;
    expect(batch.preparedAt(0)).toBeUndefined();
  });
});

describe("a diff of several batches", () => {
  function largeRepository() {
    const text = (rank) => (rank % 5 ? numbered(25_000, `file ${rank}`) : "\n1\n".repeat(200_000));
    const repo = createRepository({ ...repeat(10, (_, rank) => text(rank)), binary: "\0", gone: "1\n" });
    for (let rank = 0; rank < 10; rank++) repo.edit(String(rank), `new\n${text(rank)}last`);
    repo.edit("binary", "\0\0");
    repo.remove("gone");
    return repo;
  }

  it("is git's, also where the lines are too short for the addon's room, and without the addon", () => {
    const repo = largeRepository();
    for (const env of [{}, { TSGIT_NATIVE: "0" }]) expectSameDiffs(repo, ["-p --numstat"], { env });
  });

  it("prints all the files before one that cannot be read", () => {
    const repo = largeRepository();
    const expected = repo.git("diff-files", "-p", "--", "[0-6]");
    repo.git("update-index", "--cacheinfo", `100644,${"1".repeat(40)},7`);
    const { stdout, stderr, status } = repo.tsgit(["diff-files", "-p"]);
    expect([stdout, status]).toEqual([expected, 128]);
    expect(stderr).toContain("'7' is missing");
  });
});
