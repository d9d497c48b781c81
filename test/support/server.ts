import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { CLIENT_IN_PACKAGE, runClient } from "./client.js";
import { copyOfPackage } from "./package.js";
import { until } from "./running.js";
import { PROJECT, TSGIT } from "./sandbox.js";

export const HAS_SERVER =
  process.env.TSGIT_TEST_ALL === "1" || fs.existsSync(join(PROJECT, CLIENT_IN_PACKAGE));

/** A client gives up on a server that gets no processor for half a second. That spoils a count, or a call's reason. */
export const DESPITE_LOAD = { retry: 2 };

export function readProc(pid, name) {
  try {
    return fs.readFileSync(`/proc/${pid}/${name}`, "latin1");
  } catch {
    return "";
  }
}

/** A process that has exited counts as gone, whether or not its parent has noticed. */
export const isRunning = (pid) => /^State:\s+[^ZX]/m.test(readProc(pid, "status"));

export function signal(pid, name) {
  try {
    process.kill(pid, name);
  } catch (error) {
    if (error.code !== "ESRCH") throw error;
  }
}

/** A server of the test's own, and its client. The socket lies in the repository's home. */
export class TestServer {
  /** `tsgit` is how to run the ordinary command. */
  constructor(repo, tsgit = TSGIT) {
    this.repo = repo;
    this.tsgit = tsgit;
    this.client = join(dirname(tsgit.at(-1)), "..", CLIENT_IN_PACKAGE);
    this.folder = join(repo.home, `tsgit-${process.getuid()}`);
    repo.env.XDG_RUNTIME_DIR = repo.home;
    onTestFinished(() => {
      for (const pid of this.processes()) signal(pid, "SIGKILL");
    });
  }

  /** The running servers whose socket is in this home. */
  processes() {
    return fs
      .readdirSync("/proc")
      .filter((name) => /^\d+$/.test(name) && /^tsgit server\0|server\.cjs\0/.test(readProc(name, "cmdline")))
      .filter((pid) => readProc(pid, "environ").includes(`XDG_RUNTIME_DIR=${this.repo.home}\0`))
      .map(Number);
  }

  manage(...args) {
    return this.repo.run([...this.tsgit, "server", ...args]);
  }

  start() {
    expect(this.manage("start")).toEqual({ stdout: "", stderr: "", status: 0 });
    this.pid = this.status().pid;
    return this;
  }

  status() {
    return JSON.parse(Buffer.from(this.manage("status", "--json").stdout, "latin1").toString());
  }

  get socket() {
    return join(
      this.folder,
      fs.readdirSync(this.folder).find((name) => name.endsWith(".sock")),
    );
  }

  /** Gives `result` and `trace`. Beside the options of `Sandbox.run`: `repo`, a `prefix` of words, and `tries`. */
  call(args, { repo = this.repo, prefix = [], tries, ...options } = {}) {
    const env = { XDG_RUNTIME_DIR: this.repo.home, ...options.env };
    return runClient([...prefix, this.client, ...args], repo.surroundings({ ...options, env }), tries);
  }

  served(args, options) {
    const { result, trace } = this.call(args, options);
    expect(trace, args.join(" ")).toMatchObject({ served: true });
    return result;
  }

  declined(args, reason, options) {
    const { result, trace } = this.call(args, options);
    expect(trace, args.join(" ")).toMatchObject({ served: false, reason: expect.stringMatching(reason) });
    return result;
  }

  /** It must be served, with the output, messages and exit code of the ordinary command. */
  sameAsOrdinary(args, options = {}) {
    const result = this.served(args, options);
    expect(result, args.join(" ")).toEqual((options.repo ?? this.repo).tsgit(args, options));
    return result;
  }

  ended() {
    return until(() => !isRunning(this.pid));
  }
}

export const startServer = (repo, tsgit) => new TestServer(repo, tsgit).start();

/** A copy of the package whose server is given other limits. Returns how to run it. */
export function copyWithLimits(repo, limits) {
  const tsgit = copyOfPackage(repo);
  const program = join(repo.home, "dist/bundle/server.cjs");
  fs.renameSync(program, `${program}.real.cjs`);
  const start = `process.argv[2] = '${JSON.stringify(limits)}'; require("./server.cjs.real.cjs");`;
  fs.writeFileSync(program, start);
  return tsgit;
}

/** A view also watches each folder above its work tree, but for the root. */
export const watchesAbove = (repo) => repo.root.split("/").length - 2;
