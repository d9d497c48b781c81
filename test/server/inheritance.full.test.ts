import * as fs from "node:fs";
import { availableParallelism, getPriority } from "node:os";
import { dirname } from "node:path";
import { describe, expect, it } from "vitest";
import { copyOfPackage } from "../support/package.js";
import { UNPRIVILEGED } from "../support/permissions.js";
import { start, until } from "../support/running.js";
import { createRepository, TSGIT } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, readProc, startServer, TestServer } from "../support/server.js";
import { IS_ROOT, mayUnshare } from "../support/tools.js";

/* What is set for one call must neither end the client, nor stay with the server that the call starts. */

const LISTED = { stdout: "a\n", stderr: "", status: 0 };
const after = (script) => ["bash", "-c", `${script}; exec "$@"`, "bash"];
const WITHOUT_NICE_RIGHT = IS_ROOT ? ["setpriv", "--bounding-set=-sys_nice"] : [];

function unstarted() {
  const repo = createRepository({ a: "" });
  const server = new TestServer(repo);
  // Through pipes, which no limit on file size binds.
  const call = (prefix, env) => repo.run([...prefix, server.client, "ls-files"], { env });
  return { repo, server, call };
}

describe.runIf(HAS_SERVER)("the server", DESPITE_LOAD, () => {
  it("drops its starter's soft limits, affinity, signal settings and umask", () => {
    const { server, call } = unstarted();
    const [processor] = /(?<=Cpus_allowed_list:\s+)\d+/.exec(readProc("self", "status"));
    const prefix = after(
      "ulimit -S -n 40 -t 20 -f 0 -s 1500 -u 9000 -v 8000000 -d 2000000; trap '' TERM CHLD; umask 0",
    );
    expect(call(["taskset", "-c", processor, ...prefix])).toEqual(LISTED);
    const { pid } = server.status();
    const limits = readProc(pid, "limits").match(/^Max (?:cpu|file size|data|processes|open|address).*/gm);
    for (const line of limits) expect(line).toMatch(/ {2}(\w+) +\1 /);
    expect([limits.length, readProc(pid, "limits")]).toEqual([
      6,
      expect.stringMatching(/stack size +8388608/),
    ]);
    expect(readProc(pid, "status")).toMatch(/^Umask:\s+0077$/m);
    const processors = server.repo
      .run(["taskset", "-p", `${pid}`])
      .stdout.split(" ")
      .at(-1);
    expect(BigInt(`0x${processors}`).toString(2).replaceAll("0", "").length).toBeGreaterThanOrEqual(
      availableParallelism(),
    );
    expect([server.served(["ls-files"]), server.manage("stop").status]).toEqual([LISTED, 0]);
  });

  it.each([
    ["-n 40", "open files"],
    ["-t 20", "CPU time"],
    ["-s 1500", "stack size"],
    ["-u 200", "processes"],
    ["-v 8000000", "address space"],
    ["-d 2000000", "data size"],
    ["-f 0", "file size"],
  ])("is left for the next call to start under ulimit %s", (limit, name) => {
    const { repo, server, call } = unstarted();
    const prefix = after(`ulimit ${limit}`);
    expect(call(prefix)).toEqual(LISTED);
    // The note would be a write, too.
    const reason = name === "file size" ? undefined : expect.stringContaining(name);
    expect(server.status()).toEqual({ running: false, reason });
    expect(repo.run([...prefix, ...TSGIT, "server", "start"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining(name),
    });
    expect([call([]), server.status().running]).toEqual([LISTED, true]);
  });

  it.each([
    ["nice", ["nice", "-n", "19"]],
    ["chrt", ["chrt", "--idle", "0"]],
  ])("does not keep the priority that %s gave", (_, lowered) => {
    const { server, call } = unstarted();
    expect(call([...WITHOUT_NICE_RIGHT, ...after("ulimit -e 0"), ...lowered])).toEqual(LISTED);
    expect(server.status()).toEqual({ running: false, reason: expect.stringContaining("priority") });
    if (!IS_ROOT) return;
    call(lowered);
    const { pid } = server.status();
    expect(getPriority(pid)).toBe(Math.max(getPriority(1), 0));
    expect(server.repo.run(["chrt", "-p", `${pid}`]).stdout).toContain("SCHED_OTHER");
  });

  it.each([
    ["an old Node", 'Object.defineProperty(process.versions, "node", { value: "18.19.0" })', "not Node 20"],
    ["another runtime", 'process.versions.bun = "1.0.0"', "not Node 20"],
    ["a Node that cannot load the addon", "process.dlopen = () => { throw new Error() }", "native addon"],
  ])("is left for the next call to start under %s", async (_, disguise, reason) => {
    const { repo, server, call } = unstarted();
    repo.write("../home/disguise.cjs", disguise);
    repo.write(
      "../home/bin/node",
      `#!/bin/sh\nexec ${process.execPath} -r ${repo.home}/disguise.cjs "$@"\n`,
      { mode: 0o755 },
    );
    call([], { PATH: `${repo.home}/bin:${repo.env.PATH}` });
    expect(server.status()).toEqual({ running: false, reason: expect.stringContaining(reason) });
    await until(() => server.processes().length === 0);
    call([]);
    expect(server.status().running).toBe(true);
  });

  it.each(["177", "777"])("can be reached after a start under umask %s", (mask) => {
    const { repo, server, call } = unstarted();
    expect(call([...UNPRIVILEGED, ...after(`umask ${mask}`)])).toEqual(LISTED);
    expect(repo.run([...UNPRIVILEGED, ...TSGIT, "server", "status"]).status).toBe(0);
    expect(server.served(["ls-files"], { prefix: UNPRIVILEGED })).toEqual(LISTED);
  });

  it("mends a folder that such a umask has left, and keeps the umask for the ordinary command", () => {
    const { repo, server } = unstarted();
    fs.mkdirSync(server.folder, 0);
    expect(repo.run([...UNPRIVILEGED, ...TSGIT, "server", "start"]).status).toBe(0);
    server.manage("stop");
    repo.run([...after("umask 002"), server.client, "update-index", "--force-write-index"]);
    expect([server.status().running, fs.statSync(repo.path(".git/index")).mode & 0o777]).toEqual([
      true,
      0o664,
    ]);
  });

  it.runIf(IS_ROOT && mayUnshare()).each([
    ["open", ""],
    ["closed", UNPRIVILEGED.join(" ")],
  ])("keeps out of another user's XDG_RUNTIME_DIR that is %s to it", (_, prefix) => {
    const repo = createRepository({ a: "" });
    const tsgit = copyOfPackage(repo);
    const server = new TestServer(repo, tsgit);
    const scratch = dirname(repo.home);
    const theirs = `${scratch}/theirs`;
    fs.mkdirSync(`${theirs}/run`, { recursive: true, mode: 0o700 });
    for (const path of [theirs, `${theirs}/run`]) fs.chownSync(path, 65534, 65534);
    // The server goes to /tmp, so this has one of its own, with the scratch folder where it was.
    const script = `
      own=${scratch}/tmp; inner=$own${scratch.replace(/^\/tmp/, "")}
      mkdir -p $inner && mount --bind ${scratch} $inner && mount --rbind $own /tmp && cd ${repo.root} || exit
      ${prefix} ${tsgit.join(" ")} server start; TSGIT_TRACE=1 ${prefix} ${server.client} ls-files 2>&1 | head -1
      ls -d /tmp/tsgit-0; ${prefix} ${tsgit.join(" ")} server stop`;
    const { stdout } = repo.run(["unshare", "-m", "sh", "-c", script], {
      env: { XDG_RUNTIME_DIR: `${theirs}/run` },
    });
    expect([stdout, fs.readdirSync(`${theirs}/run`)]).toEqual(['{"served":true}\n/tmp/tsgit-0\n', []]);
  });
});

const SURROUNDINGS = [
  "exec <&-",
  "exec >&-",
  "exec 2>&-",
  "exec <&- >&- 2>&-",
  "exec >/dev/full",
  "trap '' CHLD PIPE HUP INT TERM",
  "ulimit -f 0",
  "ulimit -n 24",
  "ulimit -s 256",
  "ulimit -v 4000000",
  'for n in $(seq 12); do export "V$n=$(printf %0100000d 0)"; done',
  "mkdir gone; cd gone; rmdir ../gone",
];

describe.runIf(HAS_SERVER)("the client ends as the ordinary command does", DESPITE_LOAD, () => {
  it.each(SURROUNDINGS)("after %s", (script) => {
    const { repo, server, call } = unstarted();
    const expected = repo.run([...after(script), ...TSGIT, "ls-files"]);
    const { stdout, status } = expected;
    expect(call(after(script))).toMatchObject({ stdout, status });
    server.start();
    expect(call(after(script))).toMatchObject({ stdout, status });
  });

  it.runIf(mayUnshare())("without /proc", () => {
    const { call } = unstarted();
    expect(call(["unshare", "-m", ...after("mount -t tmpfs none /proc")])).toEqual(LISTED);
  });

  it("and is served under limits that are too low for Node", () => {
    const server = startServer(createRepository({ a: "" }));
    expect(server.served(["ls-files"], { prefix: after("ulimit -s 64 -v 20000 -n 8") })).toEqual(LISTED);
  });
});

describe.runIf(process.platform === "linux")("--watch follows an edit, and can be ended,", () => {
  it.each([
    ["with signals ignored", after("trap '' CHLD PIPE TERM")],
    ["with signals blocked", ["env", "--block-signal"]],
    ["under a strict umask", after("umask 777")],
    ["under low limits", after("ulimit -n 26 -f 0 -s 1500 -v 4000000")],
    ["on one processor, at a low priority", ["nice", "taskset", "1"]],
    ["without standard input", after("exec <&-")],
  ])("%s", async (_, prefix) => {
    const repo = createRepository({ a: "" });
    repo.write("first", "");
    const { child, output, ended } = start(repo, ["status", "--watch"], { program: [...prefix, ...TSGIT] });
    await until(() => output.stdout.includes("?? first") || child.exitCode !== null);
    repo.edit("a", "edited");
    await until(() => output.stdout.includes(" M a") || child.exitCode !== null);
    child.kill();
    expect(await ended).toMatchObject({ stderr: "", status: "SIGTERM" });
  });
});
