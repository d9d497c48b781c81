import { spawnSync } from "node:child_process";
import * as fs from "node:fs";
import { tmpdir } from "node:os";
import { dirname, join } from "node:path";
import { fileURLToPath } from "node:url";
import { onTestFinished } from "vitest";
import { isForServer, runThroughServer } from "./client.js";
import { runInProcess } from "./in-process.js";
import { quote, runInShell } from "./shell.js";

export const PROJECT = fileURLToPath(new URL("../..", import.meta.url));
export const TSGIT = [process.execPath, join(PROJECT, "bin/tsgit.cjs")];

/** A second long past, for pinning times. */
export const PAST = 1_600_000_000;

/** Paths, arguments, file content and output are all byte strings here: "\xff" is that one byte. */
export const bytes = (text) => (typeof text === "string" ? Buffer.from(text, "latin1") : text);
export const utf8 = (text) => Buffer.from(text).toString("latin1");

/** A folder that is removed when the current test ends. */
export function scratchFolder() {
  const folder = fs.realpathSync(fs.mkdtempSync(join(tmpdir(), "tsgit-test-")));
  // A server that the test has just stopped may still be writing there.
  onTestFinished(() => fs.promises.rm(folder, { recursive: true, force: true, maxRetries: 5 }));
  return folder;
}

/** An environment in which no config of this machine applies. */
export function isolatedEnv(home) {
  return {
    PATH: process.env.PATH,
    HOME: home,
    LC_ALL: "C",
    GIT_CONFIG_NOSYSTEM: "1",
    GIT_AUTHOR_NAME: "Test",
    GIT_AUTHOR_EMAIL: "test@example.com",
    GIT_AUTHOR_DATE: `${PAST} +0000`,
    GIT_COMMITTER_NAME: "Test",
    GIT_COMMITTER_EMAIL: "test@example.com",
    GIT_COMMITTER_DATE: `${PAST} +0000`,
  };
}

/** Node passes only UTF-8 to a child, so other bytes go through the shell's printf. */
function throughShell(argv, cwd) {
  const script = `cd ${quote(cwd)} && exec ${argv.map(quote).join(" ")}`;
  const octal = [...bytes(script)].map((byte) => `\\${byte.toString(8).padStart(3, "0")}`).join("");
  return ["/bin/sh", "-c", `eval "$(printf '${octal}')"`];
}

/** Only a process that is starting heeds these. */
const READ_AT_START = /^(?:NODE|UV|LD|DYLD)_/;

/** A repository made by the real git, with a home folder of its own. */
export class Sandbox {
  constructor(root, home) {
    this.root = root;
    this.home = home;
    this.env = isolatedEnv(home);
  }

  /** The absolute path, as `node:fs` needs it. */
  path(name) {
    return bytes(join(this.root, name));
  }

  /** Runs any program. Options: `cwd` (relative to the root), `env` (added), `input`. */
  run(argv, { cwd = ".", env = {}, input = "" } = {}) {
    const folder = join(this.root, cwd);
    const binary = /[\x80-\xff]/.test(argv.join("") + folder);
    const [program, ...args] = binary ? throughShell(argv, folder) : argv;
    const result = spawnSync(program, args, {
      cwd: binary ? undefined : folder,
      env: { ...this.env, ...env },
      input: bytes(input),
      encoding: "latin1",
      maxBuffer: 1 << 30,
    });
    if (result.error && result.error.code !== "EPIPE") throw result.error;
    return { stdout: result.stdout, stderr: result.stderr, status: result.status ?? result.signal };
  }

  /** Takes the options of `run`. */
  tryGit(args, options) {
    return runInShell(["git", ...args], this.surroundings(options));
  }

  /**
   * Runs the built command inside this process. It takes the options of `run`, and `realProcess`, for a test of what
   * only a process has: its descriptors, limits, signals and memory. `TSGIT_TEST_PROCESSES=1` sets that for all.
   * With `TSGIT_TEST_SERVER=1`, what the server can answer goes through its client.
   */
  tsgit(args, { realProcess = process.env.TSGIT_TEST_PROCESSES === "1", ...options } = {}) {
    const surroundings = this.surroundings(options);
    if (realProcess || Object.keys(surroundings.env).some((name) => READ_AT_START.test(name)))
      return this.run([...TSGIT, ...args], options);
    const isServed = process.env.TSGIT_TEST_SERVER === "1" && isForServer(args, surroundings.env);
    return isServed
      ? runThroughServer(args, surroundings, dirname(this.home))
      : runInProcess(args, surroundings);
  }

  /** Runs tsgit, which must succeed, and returns its output. A check for missing text would also pass on a crash. */
  tsgitOutput(args, options) {
    const { stdout, stderr, status } = this.tsgit(args, options);
    if (status !== 0) throw new Error(`tsgit ${args.join(" ")} ended with ${status}: ${stderr}`);
    return stdout;
  }

  /** What a program that `run` starts would find, as bytes. */
  surroundings({ cwd = ".", env = {}, input = "" } = {}) {
    const variables = Object.entries({ ...this.env, ...env }).filter(([, value]) => value !== undefined);
    return {
      cwd: fs.realpathSync.native(this.path(cwd), "latin1"),
      env: Object.fromEntries(variables.map(([name, value]) => [name, utf8(String(value))])),
      input,
    };
  }

  /** Runs git, which must succeed, and returns its output. */
  git(...args) {
    const { stdout, stderr, status } = this.tryGit(args);
    if (status !== 0) throw new Error(`git ${args.join(" ")} failed: ${stderr}`);
    return stdout;
  }

  /** Files get an old mtime unless told otherwise, so nothing is racy by accident. */
  write(name, content, { mtime = PAST, mode } = {}) {
    fs.mkdirSync(this.path(dirname(name)), { recursive: true });
    fs.writeFileSync(this.path(name), bytes(content));
    if (mode !== undefined) fs.chmodSync(this.path(name), mode);
    this.touch(name, mtime);
  }

  writeAll(files) {
    for (const [name, content] of Object.entries(files)) this.write(name, content);
  }

  /** Changes the content in a way that the stat data shows. */
  edit(name, content) {
    this.write(name, content, { mtime: Math.floor(fs.lstatSync(this.path(name)).mtimeMs / 1000) + 10 });
  }

  symlink(name, target, { mtime = PAST } = {}) {
    fs.mkdirSync(this.path(dirname(name)), { recursive: true });
    fs.symlinkSync(bytes(target), this.path(name));
    this.touch(name, mtime);
  }

  touch(name, seconds) {
    fs.lutimesSync(this.path(name), seconds, seconds);
  }

  read(name) {
    return fs.readFileSync(this.path(name), "latin1");
  }

  exists(name) {
    return fs.lstatSync(this.path(name), { throwIfNoEntry: false }) !== undefined;
  }

  remove(name) {
    fs.rmSync(this.path(name), { recursive: true });
  }

  commitAll(message = "commit") {
    this.git("add", "-A");
    this.git("-c", "maintenance.auto=false", "commit", "-q", "--allow-empty", "-m", message);
  }

  /** Clones another repository to `path`, and stages it. */
  addSubmodule(source, path) {
    this.git("-c", "protocol.file.allow=always", "submodule", "-q", "add", source.root, path);
  }

  /** Another repository, or a folder of this one, with the same home. */
  at(name) {
    return new Sandbox(join(this.root, name), this.home);
  }
}

/** The two files that `git init` wrote the first time. Writing them again is quicker than running it. */
let filesOfInit;

function initialize(sandbox, options) {
  if (options.length > 0 || filesOfInit === undefined) {
    sandbox.git("init", "-q", "--template=", "--initial-branch=main", ...options);
    if (options.length === 0)
      filesOfInit = [".git/HEAD", ".git/config"].map((name) => [name, sandbox.read(name)]);
    return;
  }
  for (const folder of ["objects/info", "objects/pack", "refs/heads", "refs/tags"])
    fs.mkdirSync(sandbox.path(`.git/${folder}`), { recursive: true });
  for (const [name, content] of filesOfInit) fs.writeFileSync(sandbox.path(name), content);
}

/** A new repository with `files` committed. It is removed when the current test ends. */
export function createRepository(files = {}, initOptions = []) {
  const folder = scratchFolder();
  const sandbox = new Sandbox(join(folder, "repo"), join(folder, "home"));
  fs.mkdirSync(sandbox.root);
  fs.mkdirSync(sandbox.home);
  initialize(sandbox, initOptions);
  sandbox.writeAll(files);
  if (Object.keys(files).length > 0) sandbox.commitAll();
  return sandbox;
}
