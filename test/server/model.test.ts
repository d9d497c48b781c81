import { spawn } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import { isDeepStrictEqual } from "node:util";
import { expect, it } from "vitest";
import { Workday } from "../live/model-steps.js";
import { TOO_SLOW } from "../support/client.js";
import { copyOfPackage } from "../support/package.js";
import { createRepository } from "../support/sandbox.js";
import { HAS_SERVER, signal, startServer } from "../support/server.js";
import { IS_LONG, SEED } from "../support/tools.js";

const STEPS = IS_LONG ? 20_000 : 500;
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
  ...Array(6).fill(""),
  "core.fileMode=false",
  "core.quotePath=false",
  "core.excludesFile=~/one",
  "status.showUntrackedFiles=all",
  "color.ui=always",
];

function isFolder(repo, name) {
  try {
    return (
      fs.realpathSync(`${repo.root}/${name}/`) === join(repo.root, name) &&
      fs.statSync(repo.path(name)).isDirectory()
    );
  } catch {
    return false;
  }
}

function randomCall(day, lines) {
  const { random, repo } = day;
  const folder = random.pick([".", ".", "d", "d/e", "a", "new dir", "sub"]);
  const env = random.pick([
    ...Array(5).fill({}),
    { SHLVL: `${day.clock}`, PWD: "/" },
    { GIT_INDEX_FILE: `${repo.home}/index` },
    { XDG_CONFIG_HOME: repo.home },
    // With this, git misses the untracked files when it is two folders deep.
    lines === AS_IN_GIT ? { GIT_NOGLOB_PATHSPECS: "1" } : { GIT_ICASE_PATHSPECS: "1" },
    { GIT_CONFIG_COUNT: "1", GIT_CONFIG_KEY_0: "core.fileMode", GIT_CONFIG_VALUE_0: "false" },
  ]);
  const config = random.pick(CONFIGS);
  const cwd = isFolder(repo, folder) && !(env.GIT_INDEX_FILE && folder === "sub") ? folder : ".";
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

function expectSame(actual, wanted, where) {
  if (!isDeepStrictEqual(actual, wanted)) expect(actual, where).toEqual(wanted);
}

function liveThrough(server, seed, happened) {
  const repo = createRepository({}, seed % 5 === 0 ? ["--object-format=sha256"] : []);
  const day = new Workday(repo, seed, { outwitsGit: false, makesLinks: seed % 2 === 1 });
  const { random } = day;
  const count = (kind) => (happened[kind] = (happened[kind] ?? 0) + 1);
  const ask = (args, options) => {
    const { result, trace } = server.call(args, { ...options, repo, tries: 1 });
    count(trace.served ? "served" : trace.reason);
    return result;
  };
  for (let left = 15; left > 0; left--) day.write(day.path());
  repo.git("config", "gc.auto", "0");
  repo.git("config", "core.fsync", "none");
  repo.commitAll();
  for (let step = 0; step < STEPS_A_REPOSITORY; step++) {
    if (step % 40 === 0)
      repo.tryGit(["read-tree", "--reset", "HEAD"], { env: { GIT_INDEX_FILE: `${repo.home}/index` } });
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
    const [ours, theirs] = [ask(...first), repo.tryGit(...first)].map(({ stdout, status }) => ({
      stdout,
      status,
    }));
    expectSame(ours, theirs, where(...first));
    const second = randomCall(day, AS_ORDINARY);
    expectSame(ask(...second), repo.tsgit(...second), where(...second));
    recover?.();
    count("steps");
  }
  day.end();
  fs.rmSync(join(repo.root, ".."), { recursive: true });
}

it.runIf(HAS_SERVER)(
  "through the client, every answer is git's, whatever happens to the server",
  async ({ annotate }) => {
    const host = createRepository();
    const server = startServer(host, copyOfPackage(host));
    const happened = { steps: 0 };
    for (let rank = 0; rank < STEPS / STEPS_A_REPOSITORY; rank++) {
      liveThrough(server, SEED * 1000 + rank, happened);
      // The test runner's messages wait for this.
      await annotate(JSON.stringify(happened));
    }
    const { steps, served, ...rest } = happened;
    const isExpected = (kind) =>
      kind in MISHAPS ||
      TOO_SLOW.test(kind) ||
      /^no server was running$|broke off$|^it writes the index$/.test(kind);
    expect(Object.keys(rest).filter((kind) => !isExpected(kind))).toEqual([]);
    expect([steps, Object.keys(MISHAPS).filter((kind) => !rest[kind])]).toEqual([STEPS, []]);
    expect(served).toBeGreaterThan(STEPS);
  },
  IS_LONG ? undefined : 600_000,
);
