import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { expectSame } from "../live/model.js";
import { UPHEAVALS } from "../live/model-upheavals.js";
import { TOO_SLOW } from "../support/client.js";
import { confined } from "../support/confined.js";
import { copyOfPackage } from "../support/package.js";
import { createRepository } from "../support/sandbox.js";
import { HAS_SERVER, signal, startServer } from "../support/server.js";
import { IS_LONG, SEED } from "../support/tools.js";
import { INDEX_FILES, ServedDay } from "./model-steps.js";

const STEPS = Number(process.env.TSGIT_TEST_STEPS ?? (IS_LONG ? 20_000 : 500));
const STEPS_A_REPOSITORY = 250;

const AS_IN_GIT = [
  "status --porcelain --no-renames",
  "status --porcelain=v2 -b --no-renames",
  "status -s -uall --no-renames .",
  "status --porcelain --ignored --no-renames",
  "diff-files --name-status",
  "diff-index --cached HEAD",
  "diff-index --quiet HEAD",
  "diff --cached --name-status --no-renames",
  "ls-files -m -d",
  "ls-files -o --exclude-standard --directory",
  "ls-files -s -- *.o d",
];

const AS_ORDINARY = [
  ...AS_IN_GIT,
  "status -sb",
  "status --verify=all --json",
  "diff --quiet",
  "diff HEAD -p --stat",
  "diff-files --verify -- :/d",
  "ls-files -o -t",
  "ls-files --with-tree=HEAD",
  "fingerprint",
  "fingerprint --files --include *.o --exclude *.txt :/",
  "update-index --refresh",
];

const CONFIGS = [
  ...Array(8).fill(""),
  "submodule.recurse=false",
  "core.fsmonitor=",
  "core.fileMode=true",
  "diff.renames=false",
  "core.fileMode=false",
  "core.quotePath=false",
  "core.excludesFile=~/one",
  "status.showUntrackedFiles=all",
  "color.ui=always",
];

function canEnter(day, name) {
  try {
    fs.accessSync(day.repo.path(name), fs.constants.X_OK);
    // The search for a repository ends at a mount, and there `diff` is git's --no-index, which tsgit refuses.
    return day.isFolder(name) && fs.statSync(day.repo.path(name)).dev === fs.statSync(day.repo.root).dev;
  } catch {
    return false;
  }
}

function randomCall(day, lines) {
  const { random, repo } = day;
  const folder = random.pick([".", ".", "d", "d/e", "a", "new dir", day.submodule]);
  const env = random.pick([
    ...Array(5).fill({}),
    { SHLVL: `${day.clock}`, PWD: "/" },
    ...INDEX_FILES.map((name) => ({ GIT_INDEX_FILE: `${repo.home}/${name}` })),
    { XDG_CONFIG_HOME: repo.home },
    // With this, git misses the untracked files when it is two folders deep.
    lines === AS_IN_GIT ? { GIT_NOGLOB_PATHSPECS: "1" } : { GIT_ICASE_PATHSPECS: "1" },
    { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.fileMode", GIT_CONFIG_VALUE_0: "false" },
  ]);
  const config = random.pick(CONFIGS);
  const cwd = canEnter(day, folder) && !(env.GIT_INDEX_FILE && folder === day.submodule) ? folder : ".";
  const usesOption = random.below(4) === 0;
  const leading = [...(config ? ["-c", config] : []), ...(usesOption ? ["-C", cwd] : [])];
  return [
    ["--no-optional-locks", ...leading, ...random.pick(lines).split(" ")],
    { cwd: usesOption ? "." : cwd, env },
  ];
}

/** Each does something to the servers before a step's calls, and may return what to do after them. */
const MISHAPS = {
  killed(server) {
    for (const pid of server.processes()) signal(pid, "SIGKILL");
  },
  killedDuringCalls(server, random) {
    const script = `sleep 0.0${random.below(30)}; kill -9 ${server.processes().join(" ")}`;
    spawn("sh", ["-c", script], { stdio: "ignore" });
  },
  frozen(server) {
    const pids = server.processes();
    for (const pid of pids) signal(pid, "SIGSTOP");
    return () => pids.map((pid) => signal(pid, "SIGCONT"));
  },
  replaced(server) {
    const program = join(server.repo.home, "dist/bundle/server.cjs");
    fs.copyFileSync(program, `${program}.new`);
    fs.renameSync(`${program}.new`, program);
  },
};

const outputOf = ({ stdout, status }) => [...stdout.split("\n"), status];

/** The scan and the walk run side by side, so their warnings come in no set order. */
const streamsOf = (result) => [...outputOf(result), ...result.stderr.split("\n").sort()];

function liveThrough(server, seed, happened) {
  const repo = createRepository({}, seed % 5 === 0 ? ["--object-format=sha256"] : []);
  const day = new ServedDay(repo, seed, { outwitsGit: false, makesLinks: seed % 2 === 1 });
  const { random } = day;
  const count = (kind, times = 1) => (happened[kind] = (happened[kind] ?? 0) + times);
  const ask = (args, options) => {
    const env = { ...options.env, TSGIT_TEST_CACHE: "1" };
    const { result, trace } = server.call(args, { ...options, env, repo, tries: 1 });
    if (/^the server failed/.test(trace.reason))
      throw new Error(`seed ${seed}: ${args.join(" ")}: ${trace.reason}`);
    count(trace.served ? "served" : trace.reason);
    return result;
  };
  for (let left = 15; left > 0; left--) day.write(day.path());
  repo.git("config", "gc.auto", "0");
  repo.git("config", "core.fsync", "none");
  repo.commitAll();
  Object.assign(day, { client: server.client, callServer: (args) => ask(args, {}) });
  for (let step = 0; step < STEPS_A_REPOSITORY; step++) {
    const kinds = Array.from({ length: random.pick([1, 1, 1, 2, 4]) }, () => day.step());
    day.finishStep();
    // The first steps of a run meet each mishap once.
    const names = Object.keys(MISHAPS);
    const mishap = names[happened.steps < 80 ? (happened.steps - 10) / 20 : random.below(100 * names.length)];
    const recover = mishap && MISHAPS[mishap](server, random);
    if (mishap) count(mishap);
    const where = (args, options) =>
      `seed ${seed}, step ${step}: ${kinds}: ${args.join(" ")} ${JSON.stringify(options)}`;
    const first = randomCall(day, AS_IN_GIT);
    const [ours, theirs] = [ask(...first), repo.tryGit(...first)].map(outputOf);
    expectSame(ours, theirs, where(...first));
    // If a filter has had that call declined, this one gets what the filter made.
    if (day.hasFilter) expectSame(outputOf(ask(...first)), theirs, `again ${where(...first)}`);
    const second = randomCall(day, AS_ORDINARY);
    expectSame(streamsOf(ask(...second)), streamsOf(repo.tsgit(...second)), where(...second));
    recover?.();
    count("steps");
  }
  day.end();
  for (const [kind, times] of Object.entries(day.upheavals)) count(kind, times);
  fs.rmSync(join(repo.root, ".."), { recursive: true });
}

function defineTests() {
  it("every answer is git's, whatever happens to the server", async ({ annotate }) => {
    const host = createRepository();
    const server = startServer(host, copyOfPackage(host));
    const happened = { steps: 0 };
    for (let rank = 0; rank < STEPS / STEPS_A_REPOSITORY; rank++) {
      liveThrough(server, SEED * 1000 + rank, happened);
      // The test runner's messages wait for this.
      await annotate(JSON.stringify(happened));
    }
    const { steps, served, ...rest } = happened;
    const wanted = [
      ...Object.keys(MISHAPS),
      ...UPHEAVALS,
      "editDuringFilter",
      "editOtherIndex",
      "it runs a program",
    ];
    const isExpected = (kind) =>
      wanted.includes(kind) ||
      TOO_SLOW.test(kind) ||
      /^no server was running$|broke off$|^it writes the index$/.test(kind);
    expect(Object.keys(rest).filter((kind) => !isExpected(kind))).toEqual([]);
    expect([steps, wanted.filter((kind) => !rest[kind])]).toEqual([STEPS, []]);
    expect(served).toBeGreaterThan(STEPS);
  });
}

describe.runIf(HAS_SERVER)("through the client", () => confined(import.meta.url, defineTests));
