import { expect, it } from "vitest";
import { expectSameAsGit } from "../support/oracle.js";
import { randomRepository } from "../support/random-repository.js";
import { IS_FULL, IS_LONG, SEED } from "../support/tools.js";
import { CLOCKS, countsIn, makeHistory, randomHistory, setTips, trackOrigin, trueCounts } from "./history.js";

const SEEDS = Array.from({ length: IS_LONG ? 300 : IS_FULL ? 16 : 4 }, (_, rank) => SEED * 1000 + rank);
const COMMITS = 60;
const VERSION_2 = ["--no-optional-locks", "status", "--porcelain=v2", "--branch", "--no-renames"];

it.each(SEEDS)("the branch header is git's, with the true counts, in repository %i", (seed) => {
  const { repo, random } = randomRepository(seed);
  const clock = CLOCKS[seed % CLOCKS.length];
  const oids = makeHistory(repo, randomHistory(random, clock, COMMITS));
  trackOrigin(repo);
  if (random.below(3) === 0) repo.write(".git/shallow", `${random.pick(oids)}\n${random.pick(oids)}\n`);
  const [early, late] = [oids[random.below(COMMITS / 2)], oids[COMMITS / 2 + random.below(COMMITS / 2)]];
  const rewrite = random.pick(["", "", "graft", "replace"]);
  if (rewrite === "graft") repo.write(".git/info/grafts", `${late} ${early}\n`);
  if (rewrite === "replace") repo.git("replace", "--force", late, early);
  for (let round = 0; round < 5; round++) {
    setTips(repo, random.pick(oids), random.pick(oids));
    const counts = trueCounts(repo);
    expect(countsIn(repo.tsgit(VERSION_2))).toBe(counts);
    // Git can miscount when a commit is not newer than its parents.
    const misleadsGit = clock !== CLOCKS[0] && countsIn(repo.tryGit(VERSION_2)) !== counts;
    const args = [
      random.pick(["", "-c color.status=always", "-c status.aheadBehind=false"]),
      "--no-optional-locks status -b --no-renames",
      random.pick(["-s", "-s", "--porcelain", "--porcelain=v2"]),
      random.pick(["", "", "-z"]),
      misleadsGit ? "--no-ahead-behind" : random.pick(["", "", "", "--ahead-behind", "--no-ahead-behind"]),
    ].flatMap((words) => words.split(" ").filter(Boolean));
    expectSameAsGit(repo, args, { cwd: random.pick([".", "d"]) });
  }
});
