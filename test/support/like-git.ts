import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { gitInstallation } from "../../src/base/git-installation.js";
import { runInShell, shellFolder } from "./shell.js";

/* Compares the client named git with real gits. */

const CLIENT = fileURLToPath(new URL(`../../prebuilds/linux-${process.arch}/as-git/git`, import.meta.url));

/** On a busy machine, the last two can end any call. */
const TRY_AGAIN = /^the view is not ready$|^the server did not answer in time$|^a comparison takes too long$/;
const PATIENCE_MS = 20_000;

const NEW_GIT = process.env.TSGIT_TEST_NEW_GIT;
if (!NEW_GIT && process.env.TSGIT_TEST_ALL === "1") throw new Error("TSGIT_TEST_NEW_GIT names no git 2.55");

const systemConfigOf = (env) => gitInstallation(env).configFiles[0];

/** For each git to compare with, the `PATH` that finds it. */
export const PATHS_OF_GITS = [
  process.env.PATH,
  ...(NEW_GIT ? [`${dirname(NEW_GIT)}:${process.env.PATH}`] : []),
];

/**
 * The folder of a program that passes for git with the client and the server, and does nothing. With it, a call that is
 * handed over leaves the repository as it was.
 */
export function idleGit(version = "2.39.0", config = systemConfigOf(process.env)) {
  const folder = join(shellFolder(), `idle-git-${version}-${encodeURIComponent(config)}`);
  if (fs.mkdirSync(folder, { recursive: true }) === undefined) return folder;
  const program = Buffer.concat([fs.readFileSync("/bin/true"), Buffer.from(`\0git/${version}\0${config}\0`)]);
  for (const name of ["git", "git-upload-pack"])
    fs.writeFileSync(join(folder, name), program, { mode: 0o755 });
  return folder;
}

/** One call of the client, with surroundings as `runInShell` takes them. `reason` is undefined if it was served. */
export function callOnce(args, { env, ...surroundings }) {
  const { stderr, ...rest } = runInShell([CLIENT, ...args], {
    ...surroundings,
    env: { ...env, TSGIT_TRACE: "1" },
  });
  const end = stderr.indexOf("\n") + 1;
  return { reason: JSON.parse(stderr.slice(0, end)).reason, result: { ...rest, stderr: stderr.slice(end) } };
}

/** Calls until the server has made up its mind. No git runs. */
export function askServer(args, surroundings, git = idleGit(undefined, systemConfigOf(surroundings.env))) {
  const env = { ...surroundings.env, PATH: `${git}:${surroundings.env.PATH}` };
  const deadline = Date.now() + PATIENCE_MS;
  for (let pause = 1; ; pause++) {
    const answer = callOnce(args, { ...surroundings, env });
    if (!TRY_AGAIN.test(answer.reason) || Date.now() > deadline) return answer;
    Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, pause);
  }
}

function stampsOf(files) {
  return files.map((file) => {
    const stats = fs.statSync(Buffer.from(file, "latin1"), { bigint: true, throwIfNoEntry: false });
    return `${file} ${stats?.ino} ${stats?.mtimeNs} ${stats?.ctimeNs}`;
  });
}

/** Those of the repository, its submodules and its linked worktrees, and the one that the environment names. */
export function indexFilesOf(folder, { env }) {
  const find = [
    "find",
    folder,
    "-type",
    "f",
    "(",
    "-name",
    "index",
    "-o",
    "-name",
    "sharedindex.*",
    ")",
    "-print0",
  ];
  const found = runInShell(find, { cwd: "/", env: { PATH: process.env.PATH }, input: "" }).stdout.split("\0");
  return [...found, env.GIT_INDEX_FILE].filter(Boolean);
}

/**
 * If the call is served, each git must then give the same on both streams and in its exit code, and must write none of
 * the files that `indexFiles()` lists. `expectSame` gets ours, git's and a label. Returns the reason for a hand-over.
 */
export function compareWithGits(args, surroundings, indexFiles, expectSame) {
  const { reason, result } = askServer(args, surroundings);
  if (reason !== undefined) return reason;
  const files = indexFiles();
  const ours = { ...result, indexes: stampsOf(files) };
  for (const [rank, PATH] of PATHS_OF_GITS.entries()) {
    const theirs = runInShell(["git", ...args], { ...surroundings, env: { ...surroundings.env, PATH } });
    expectSame(
      ours,
      { ...theirs, indexes: stampsOf(files) },
      `${rank ? "the new git" : "git"} ${args.join(" ")}`,
    );
  }
  return undefined;
}
