import { describe, it } from "vitest";
import { editText } from "../../../scripts/support/edits.js";
import { Random } from "../../../scripts/support/random.js";
import { expectSameDiffs, numbered } from "../../commands/diff-files/fixtures.js";
import { createRepository } from "../../support/sandbox.js";

/** Only intent-to-add files can be the new end of a rename. */
function reshuffledRepository(seed) {
  const random = new Random(seed);
  const name = () =>
    `${random.pick(["", "src/", "src/old/", "lib/"])}${random.pick(["a", "b", "c", "d e", "f", "g"])}.txt`;
  const files = Object.fromEntries(
    Array.from({ length: 14 }, () => [
      name(),
      numbered(random.pick([0, 3, 40, 60]), "text", 20 * random.below(8)),
    ]),
  );
  const texts = Object.values(files);
  const repo = createRepository(files);
  const derived = () =>
    random.below(3) ? editText(random.pick(texts), random.pick(texts), random) : random.pick(texts);
  for (const path of Object.keys(files)) {
    const fate = random.below(5);
    if (fate < 2) repo.remove(path);
    else if (fate < 4) repo.edit(path, derived());
  }
  for (const path of Array.from({ length: 8 }, name)) {
    if (!(path in files)) repo.write(path, derived(), { mode: random.pick([0o644, 0o644, 0o755]) });
  }
  repo.git("add", "-N", "--ignore-removal", ".");
  return repo;
}

const SEEDS = Array.from({ length: Number(process.env.TSGIT_TEST_SEEDS ?? 4) }, (_, seed) => seed);

describe.each(SEEDS)("diff-files joins old and new files as git does, in shuffle %i", (seed) => {
  it("for renames and copies", () => {
    expectSameDiffs(reshuffledRepository(seed), [
      ...[
        "-M",
        "--find-renames=90% -z",
        "-M3 --name-status",
        "-M100%",
        "-M -R",
        "-M -l1",
        "-M --no-renames",
        "-M --diff-filter=R --name-only",
      ],
      ...[
        "-C",
        "--find-copies=.7",
        "-C -C",
        "--find-copies-harder -R",
        "-C -p --stat --summary",
        "-M --numstat -z",
        "-M --dirstat=0",
      ],
    ]);
  });

  it("for rewrites", () => {
    expectSameDiffs(reshuffledRepository(seed), [
      "-B",
      "-B -M",
      "-B -C",
      "--break-rewrites=20/30 -p --stat --summary",
      "-B/90% -M -p",
      "-B --diff-filter=B",
    ]);
  });
});
