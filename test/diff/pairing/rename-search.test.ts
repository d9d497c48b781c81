import { describe, expect, it } from "vitest";
import { Random } from "../../../scripts/support/random.js";
import { Pacer } from "../../../src/base/pacer.js";
import { RenameSearch } from "../../../src/diff/pairing/rename-search.js";
import { createRepository } from "../../support/sandbox.js";
import { IS_FULL } from "../../support/tools.js";

const lines = (label, count, from = 0) =>
  Array.from({ length: count }, (_, number) => `${label} line ${from + number}\n`).join("");

/** Hundreds of files share a few contents and names. The changes are staged; the work tree stays empty. */
function crowdedRepository(seed) {
  const random = new Random(seed);
  const repo = createRepository();
  const texts = ["", lines("one", 40), lines("one", 40, 5), lines("one", 40, 12), lines("two", 50)];
  const blobs = texts.map((input) => repo.tryGit(["hash-object", "-w", "--stdin"], { input }).stdout.trim());
  const [common, names] = [random.pick(blobs), random.pick([30, 300])];
  const path = () => `${random.pick([..."abcdefghijklmnop"])}/${random.below(names)}`;
  const version = () =>
    `${random.pick(["100644", "100644", "100644", "100755", "120000"])} ${random.below(3) ? common : random.pick(blobs)}`;
  const stage = (entries) =>
    repo.tryGit(["update-index", "--index-info"], {
      input: entries.map((entry) => `${entry.join("\t")}\n`).join(""),
    });
  const old = Array.from({ length: 700 }, () => [version(), path()]);
  stage(old);
  repo.git("commit", "-q", "-m", "old");
  const fates = [() => `0 ${common}`, () => `0 ${common}`, version, (same) => same];
  stage(old.map(([same, name]) => [random.pick(fates)(same), name]));
  stage(
    Array.from({ length: random.pick([60, 500]) }, () => [version(), random.pick(["", "new/"]) + path()]),
  );
  return repo;
}

const SEEDS = Array.from({ length: Number(process.env.TSGIT_TEST_SEEDS ?? 3) }, (_, seed) => seed);

it.runIf(IS_FULL).each(SEEDS)("hundreds of identical files pair as in git, in shuffle %i", (seed) => {
  const repo = crowdedRepository(seed);
  for (const command of [
    ...[
      "-M",
      "-M -R",
      "-M100%",
      "-M -l5",
      "-C",
      "-C -C",
      "-C -C -l200",
      "-B",
      "-B -M",
      "-B/101% -M",
      "-B -C",
    ].map((options) => `diff-index --cached --name-status ${options} HEAD`),
    "status --porcelain=v2",
    "-c status.renames=copies status -s",
  ]) {
    const [actual, expected] = [repo.tsgit(command.split(" ")), repo.tryGit(command.split(" "))];
    expect
      .soft([actual.status, ...actual.stdout.split("\n")], command)
      .toEqual([0, ...expected.stdout.split("\n")]);
  }
});

describe("the search", () => {
  const FILES = 4000;
  const sideAt = (path, oid = "same") => ({ path, mode: 0o100644, oid });

  function searchAmong(count, { allowsCopies = false, pacer = new Pacer() }) {
    const work = { looks: 0 };
    const counted = {
      get(source, field) {
        work.looks++;
        return source[field];
      },
    };
    const numbers = [...Array(count).keys()];
    const sources = numbers.map(
      (n) => new Proxy({ side: sideAt(`old${n}`), name: `old${n}`, heirs: 0 }, counted),
    );
    const signatures = { of: async () => ({ size: 1, pieces: new Map() }) };
    const targets = numbers.map((n) => sideAt(`new${n}`));
    return { search: new RenameSearch(targets, allowsCopies, 1, signatures, pacer), sources, work };
  }

  it.each([false, true])(
    "looks at a bounded number of identical sources (copies: %s)",
    async (allowsCopies) => {
      const { search, sources, work } = searchAmong(FILES, { allowsCopies });
      await search.matchIdentical(sources);
      expect(search.matches.size).toBe(FILES);
      expect(work.looks).toBeLessThan(FILES * 250);
    },
  );

  it.each(["matchIdentical", "matchSimilar"])("notices an abort in the midst of %s", async (pass) => {
    const controller = new AbortController();
    const pacer = new Pacer(controller.signal);
    let asked = 0;
    pacer.due = () => ++asked > 300;
    const { search, sources } = searchAmong(200, { pacer });
    // Only a turn of the event loop lets this run.
    setImmediate(() => controller.abort());
    await expect(search[pass](sources)).rejects.toMatchObject({ code: "ABORTED" });
    expect(search.matches.size).toBeLessThan(200);
  });
});
