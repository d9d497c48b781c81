import { execFileSync } from "node:child_process";
import { join } from "node:path";
import { fileURLToPath } from "node:url";
import { expect } from "vitest";
import { compareWithGits, indexFilesOf } from "./like-git.js";
import { runInShell, shellFolder } from "./shell.js";

const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const CLIENT_IN_PACKAGE = `prebuilds/linux-${process.arch}/client/tsgit`;

/** On a busy machine, any call may end this way. */
export const TOO_SLOW =
  /^the server did not answer in time$|^the repository is busy$|^a comparison takes too long$/;

/** Takes the two lines of `TSGIT_TRACE` out of a result, and adds what they say. */
export function withoutTrace({ stderr, ...result }) {
  const [line, ...rest] = stderr.split(/(?<=\n)/);
  const counters = rest.findLast((each) => each.startsWith('{"backend"'));
  return {
    result: { ...result, stderr: rest.filter((each) => each !== counters).join("") },
    trace: { ...JSON.parse(line), ...JSON.parse(counters ?? "{}") },
  };
}

/** Runs a client with surroundings as `runInShell` takes them. A call that was only too slow is made again. */
export function runClient(argv, { env, ...surroundings }, tries = 5) {
  const traced = withoutTrace(runInShell(argv, { ...surroundings, env: { ...env, TSGIT_TRACE: "1" } }));
  const mayRepeat = tries > 1 && !argv.includes("update-index") && TOO_SLOW.test(traced.trace.reason);
  return mayRepeat ? runClient(argv, { env, ...surroundings }, tries - 1) : traced;
}

/** Each reason for which a differential test's call may be declined, and what must be in its words or config. */
const FAIR_REASONS = [
  [/^it writes the index$/, /\bupdate-index\b/],
  [/^it runs a program$/, /filter\.|textconv|diff\.external|\.command=|GIT_EXTERNAL_DIFF|core\.fsmonitor/i],
  [/^it writes a file$/, /--output|textconv|diff\.external|\.command=|GIT_EXTERNAL_DIFF/],
  [/^it reads a (?:pipe|stream)/, /\/dev\/|pipe|fifo/],
  [/^this command is not served$|^it keeps running$/, /help|version|--watch/],
  [/^TSGIT_NATIVE=0/, /TSGIT_NATIVE/],
  [/above 1 MiB$|larger than \d+ MiB$/, /./],
  [TOO_SLOW, /./],
];

/** Whether `runThroughServer` takes the command line. The server's own tests show that it declines the rest. */
export function isForServer(args, env) {
  const isServed = /^(?:diff|diff-files|diff-index|ls-files|status|fingerprint|--refresh)$/;
  // The counters of a cached call are lower.
  return (
    env.TSGIT_TRACE === undefined && args.some((word) => isServed.test(word)) && !args.includes("explain")
  );
}

/** If the client named git serves the command line, real gits must agree with it. The indexes lie in `folder`. */
function compareUnderNameGit(args, surroundings, folder) {
  const { PATH, GIT_CONFIG_NOSYSTEM } = surroundings.env;
  // Each git has a system-wide config of its own.
  if (PATH !== process.env.PATH || GIT_CONFIG_NOSYSTEM !== "1") return;
  const reason = compareWithGits(
    args,
    surroundings,
    () => indexFilesOf(folder, surroundings),
    (ours, theirs, label) => expect.soft(ours, `under the name git: ${label}`).toEqual(theirs),
  );
  expect
    .soft(reason ?? "served", `under the name git: ${args.join(" ")}`)
    .not.toMatch(/^the server failed|not ready$/);
}

/**
 * Runs a differential test's command line through the client, which must be served unless it has a fair reason.
 * One that is served runs twice, and the cache must change nothing. Each test process has one server, which exits
 * when the folder of its socket is removed.
 */
export function runThroughServer(args, surroundings, folder) {
  const env = { ...surroundings.env, XDG_RUNTIME_DIR: shellFolder() };
  const call = () => runClient([join(PROJECT, CLIENT_IN_PACKAGE), ...args], { ...surroundings, env });
  // It also exits after a minute without repositories, as between the files of a long run.
  if (!(Date.now() - process.tsgitServerSeenAt < 30_000))
    execFileSync(process.execPath, [join(PROJECT, "bin/tsgit.cjs"), "server", "start"], {
      env: { XDG_RUNTIME_DIR: env.XDG_RUNTIME_DIR },
    });
  const { result, trace } = call();
  compareUnderNameGit(args, { ...surroundings, env }, folder);
  const label = `through the server: tsgit ${args.join(" ")}`;
  if (trace.served) {
    process.tsgitServerSeenAt = Date.now();
    expect.soft(call().result, `again ${label}`).toEqual(result);
    return result;
  }
  const config = runInShell(["git", "config", "--list"], surroundings).stdout;
  const words = [...args, ...Object.entries(env).flat(), config].join(" ");
  const isFair = FAIR_REASONS.some(([reason, sign]) => reason.test(trace.reason) && sign.test(words));
  expect.soft(isFair ? "served" : trace.reason, label).toBe("served");
  return result;
}
