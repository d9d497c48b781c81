import * as fs from "node:fs";
import { dirname } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { contextFor } from "../support/context.js";
import { createRepository, utf8 } from "../support/sandbox.js";
import { RoughDay } from "./model-upheavals.js";

export const STEPS_A_REPOSITORY = 250;

const FOLLOWED = { untracked: "all", renames: false };

const STATUS_OPTIONS = [
  [{}, []],
  [{}, []],
  [{ untracked: "all" }, ["-uall"]],
  [{ ignored: true }, ["--ignored"]],
  [{ ignored: "matching", untracked: "all" }, ["--ignored=matching", "-uall"]],
  [{ pathspecs: ["d", "*.o"] }, ["--", "d", "*.o"]],
];

const OTHER_CALLS = [
  ["status", {}],
  ["status", { pathspecs: ["d/e"], verify: true }],
  ["status", { pathspecs: [":(attr:text)"] }],
  ["diffFiles", {}],
  ["diffFiles", { pathspecs: ["a"], ignoreSubmodules: "none" }],
  ["lsFiles", { modified: true, deleted: true }],
  ["lsFiles", { others: true }],
  ["lsFiles", { others: true, excludeStandard: true, directory: true }],
  ["lsFiles", { cached: true, others: true, ignored: true, excludeStandard: true }],
  ["fingerprint", {}],
  ["fingerprint", { directories: ["d"], tracked: true }],
  ["fingerprint", { directories: [".", "d"], include: ["*.o", "out/deep/"], exclude: ["/a", "*.txt"] }],
  ["fingerprint", { tracked: true, include: ["**/b"], exclude: ["d/e/"] }],
  ["hashFiles", {}],
  ["hashFiles", { include: ["out/", "d/*/a"], exclude: ["y.o"] }],
];

function porcelainOf(items) {
  return items.flatMap(({ path, staged, unstaged, conflict, untracked, ignored }) => {
    const tracked = conflict ?? ((staged || unstaged) && (staged ?? " ") + (unstaged ?? " "));
    return [tracked, untracked && "??", ignored && "!!"]
      .filter(Boolean)
      .map((code) => `${code} ${utf8(path)}`);
  });
}

const outcomeOf = (call) => call.catch(({ code, message }) => ({ code, message }));

/** The message has only the items that differ. */
export function expectSame(actual, wanted, where) {
  if (isDeepStrictEqual(actual, wanted)) return;
  const [ours, theirs] = [actual, wanted].map((value) => [value].flat().map((item) => JSON.stringify(item)));
  const [extra, missing] = [
    ours.filter((item) => !theirs.includes(item)),
    theirs.filter((item) => !ours.includes(item)),
  ];
  throw new Error(`${where}\ngot ${extra}\nwanted ${missing}`);
}

/** Consumes `changes`. The function that it returns waits for a state, and gives the latest if that never comes. */
function follow(live, patienceMs) {
  let latest;
  let wake = () => {};
  const note = (state) => {
    latest = state;
    wake();
  };
  const consume = async () => {
    for await (const state of live.changes(FOLLOWED)) note(state);
  };
  let hasFailed = true;
  return (wanted) =>
    new Promise((resolve) => {
      // A failure that lasts ends a loop, so another is begun.
      if (hasFailed) consume().catch(() => (hasFailed = true));
      hasFailed = false;
      const timer = setTimeout(() => resolve(latest), patienceMs);
      wake = () => isDeepStrictEqual(latest, wanted) && resolve(clearTimeout(timer) ?? latest);
      wake();
    });
}

/**
 * One repository's life. After each step, with no pause, the view must agree with `git status`, and in one more call
 * with a fresh look. `changes` must arrive at what a call says. Returns what happened, by kind.
 */
export async function liveThrough(core, inotify, seed, { outwitsGit = false, patienceMs = 60_000 } = {}) {
  const repo = createRepository({}, seed % 5 === 0 ? ["--object-format=sha256"] : []);
  // Only what raises no event may be left to the look that follows a silence. Elsewhere there is none.
  const makesLinks = seed % 2 === 1;
  // The model waits for `changes` after every step, so the view's pauses are cut short.
  const pauses = { settling: 1, confirming: 0, polling: 1, silence: makesLinks ? 50 : 1e9 };
  const day = new RoughDay(repo, seed, { outwitsGit, makesLinks });
  const { random } = day;
  for (let left = 15; left > 0; left--) day.write(day.path());
  repo.git("config", "gc.auto", "0");
  repo.git("config", "core.fsync", "none");
  repo.commitAll();
  inotify.limit = seed % 10 === 3 ? 12 : Number.POSITIVE_INFINITY;
  const fresh = await core.openRepository(repo.root, { env: repo.env });
  const live = await core.watch(
    contextFor(repo, { env: { TSGIT_TEST_CACHE: "1" } }),
    core.findRepository,
    pauses,
  );
  const stateOnceIt = follow(live, patienceMs);
  const happened = { compared: 0, overflow: 0, fellBack: 0 };
  try {
    for (let step = 0; step < STEPS_A_REPOSITORY; step++) {
      const kinds = Array.from({ length: random.pick([1, 1, 1, 2, 4]) }, () => day.step());
      day.finishStep();
      const where = `seed ${seed}, step ${step}: ${kinds}`;
      const [options, args] = random.pick(STATUS_OPTIONS);
      const found = await outcomeOf(live.status({ ...options, renames: false }));
      if (outwitsGit) expectSame(found, await outcomeOf(fresh.status({ ...options, renames: false })), where);
      else {
        const { stdout, status } = repo.tryGit([
          "--no-optional-locks",
          "status",
          "-z",
          "--no-renames",
          ...args,
        ]);
        const theirs = status === 0 ? stdout.split("\0").filter(Boolean).sort() : "failed";
        const ours = Array.isArray(found)
          ? porcelainOf(found).sort()
          : found.code === "UNEXPECTED"
            ? found
            : "failed";
        expectSame(ours, theirs, `${where}: ${args}: ${found.message ?? ""}`);
      }
      const [call, given] = random.pick(OTHER_CALLS);
      expectSame(
        await outcomeOf(live[call](given)),
        await outcomeOf(fresh[call](given)),
        `${where}: ${call} ${JSON.stringify(given)}`,
      );
      const state = await outcomeOf(live.status(FOLLOWED));
      if (Array.isArray(state)) expectSame(await stateOnceIt(state), state, `${where}: changes`);
      else expectSame(state, await outcomeOf(fresh.status(FOLLOWED)), where);
      happened.compared++;
      if (kinds.includes("overflow") && live.mode === "inotify") happened.overflow++;
    }
    happened.fellBack = Number(live.mode !== "inotify");
  } finally {
    await live.close();
    day.end();
  }
  fs.rmSync(dirname(repo.root), { recursive: true });
  return { ...happened, ...day.upheavals };
}
