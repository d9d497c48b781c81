import * as fs from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expect, it } from "vitest";
import { Workday } from "../../live/model-steps.js";
import { callOnce, compareWithGits, PATHS_OF_GITS } from "../../support/like-git.js";
import { createRepository } from "../../support/sandbox.js";
import { HAS_SERVER, startServer } from "../../support/server.js";
import { IS_LONG, SEED } from "../../support/tools.js";
import { addUpstream } from "./fixtures.js";

const STEPS = Number(process.env.TSGIT_TEST_STEPS ?? (IS_LONG ? 20_000 : 400));
const STEPS_A_REPOSITORY = 200;

const DIFF_FORMATS =
  "--quiet|--raw|--raw -z|--name-only|--name-status|--numstat|--shortstat|--raw --exit-code|--name-only --exit-code";
const DIFF_OPTIONS =
  "|||--no-ext-diff|--no-ext-diff|-M|-C|--no-renames|--diff-filter=ACMR|--diff-filter=d|--relative|--no-abbrev|" +
  "--ignore-submodules|--ignore-submodules=dirty|--ignore-submodules=none";
const PATHSPECS =
  "||||||-- .|-- d|-- d/e/ a|-- *.o|-- :/*|-- :/d|-- out/deep/b|-- sub|-- sub/file|-- sub/|-- d/*|-- .git/HEAD";

/** A command line has one choice from each part. */
const FORMS = {
  status: [
    "-s|-sb|--porcelain|--porcelain -b|-z|--porcelain=v2|--porcelain=v2 -bz --show-stash",
    "|||-uno|-uall|--ignored|--ignored -uall|--ignored=matching|--no-renames|--no-ahead-behind|--ignore-submodules=dirty",
    PATHSPECS,
  ],
  diff: [DIFF_FORMATS, DIFF_OPTIONS, "||--cached|HEAD|--staged origin/main", PATHSPECS],
  "diff-files": [DIFF_FORMATS, DIFF_OPTIONS, PATHSPECS],
  "diff-index": [DIFF_FORMATS, DIFF_OPTIONS, "HEAD|--cached HEAD|origin/main", PATHSPECS],
  "ls-files": [
    "-c|-s|-u|-m|-d|-mdt|-v|-o|-o --directory|-co --exclude-standard|-mo --exclude-standard --deduplicate|" +
      "-o --exclude-standard --directory --no-empty-directory",
    "|||-z|--full-name|--error-unmatch",
    PATHSPECS,
  ],
};
const LEADING =
  "||||--no-optional-locks|--no-optional-locks|-c core.quotePath=false|-c diff.renames=copies|--literal-pathspecs";

/** The reasons that a workday can give. Any other would mean that a listed form is not served. */
const FAIR_REASON = new RegExp(
  "would (?:write|refresh) the index|a conflict|split or sparse|sets (?:core.sparsecheckout|index.sparse)|" +
    "would convert|runs a program|symbolic link|how alike|may have a message|may miss an edit|worktreeconfig|options together|copies of unchanged|another format|a new submodule",
);

class GitDay extends Workday {
  constructor(repo, seed) {
    super(repo, seed, { outwitsGit: seed % 3 === 0, makesLinks: seed % 4 === 1 });
    // What keeps every call from being served must not last long.
    Object.assign(this.weights, { overflow: 0, tidyUp: 24 });
  }

  tidyUp() {
    const { repo } = this;
    if (
      repo.exists(".git/config.worktree") &&
      /sparseCheckout = true/.test(repo.read(".git/config.worktree"))
    )
      this.git("sparse-checkout", "disable");
    if (this.hasConflict) this.git("add", "-A");
    this.hasConflict = false;
    this.git("update-index", "-q", "--no-split-index", "--refresh");
    // A later date for the index is what a second's wait and another refresh would give.
    if (this.random.below(2)) repo.touch(".git/index", Date.now() / 1000 + 1);
  }

  call() {
    const { random, repo } = this;
    const choose = (part) => random.pick(part.split("|")).split(" ").filter(Boolean);
    const command = random.pick(["status", "status", "diff", ...Object.keys(FORMS)]);
    const folder = random.pick([".", ".", ".", "d", "d/e", "a", this.submodule]);
    const isThere = this.isPlainFolder(folder);
    const args = [...choose(LEADING), command, ...FORMS[command].flatMap(choose)];
    return { command, args, surroundings: repo.surroundings({ cwd: isThere ? folder : "." }) };
  }

  isPlainFolder(name) {
    try {
      return fs.realpathSync.native(`${this.repo.root}/${name}/`) === join(this.repo.root, name);
    } catch {
      return false;
    }
  }
}

function liveThrough(server, seed, count, differences) {
  const repo = createRepository({}, seed % 5 === 0 ? ["--object-format=sha256"] : []);
  // The gits take turns at doing the work, and at being the real one.
  Object.assign(repo.env, {
    XDG_RUNTIME_DIR: server.repo.home,
    PATH: PATHS_OF_GITS[seed % PATHS_OF_GITS.length],
  });
  const day = new GitDay(repo, seed);
  for (let left = 15; left > 0; left--) day.write(day.path());
  repo.git("config", "gc.auto", "0");
  repo.git("config", "maintenance.auto", "false");
  if (seed % 7 === 0) {
    repo.git("config", "filter.upper.clean", "tr a-z A-Z");
    repo.write(".git/info/attributes", "*.txt filter=upper\n");
  }
  repo.commitAll();
  addUpstream(repo);
  const indexFiles = () => [".", day.submodule].map((top) => join(repo.root, top, ".git/index"));
  for (let step = 0; step < STEPS_A_REPOSITORY; step++) {
    const kind = day.step();
    day.finishStep();
    const { command, args, surroundings } = day.call();
    const reason = compareWithGits(args, surroundings, indexFiles, (ours, theirs, label) => {
      const where = `seed ${seed}, step ${step}, after ${kind}, in ${surroundings.cwd}: ${label}`;
      if (!isDeepStrictEqual(ours, theirs)) differences.push({ where, ours, theirs });
    });
    count(reason ?? command);
    if (/conflict/.test(reason)) day.hasConflict = true;
    // The real git now has its effects, and later calls must see them.
    if (reason !== undefined) callOnce(args, surroundings);
  }
  day.end();
  fs.rmSync(join(repo.root, ".."), { recursive: true });
}

it.runIf(HAS_SERVER)(
  "whatever is served under the name git is what each git gives, and leaves git nothing to write",
  async ({ annotate }) => {
    const server = startServer(createRepository());
    const [happened, differences] = [{}, []];
    const count = (kind) => (happened[kind] = (happened[kind] ?? 0) + 1);
    for (let rank = 0; rank < STEPS / STEPS_A_REPOSITORY; rank++) {
      liveThrough(server, SEED * 1000 + rank, count, differences);
      // The test runner's messages wait for this.
      await annotate(JSON.stringify(happened));
    }
    for (const { where, ours, theirs } of differences.slice(0, 20)) expect.soft(ours, where).toEqual(theirs);
    expect(Object.keys(happened).filter((kind) => !(kind in FORMS) && !FAIR_REASON.test(kind))).toEqual([]);
    for (const command of Object.keys(FORMS)) expect(happened[command], command).toBeGreaterThan(STEPS / 40);
  },
  IS_LONG || process.env.TSGIT_TEST_STEPS ? 7_200_000 : 600_000,
);
