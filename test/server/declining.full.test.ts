import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { Random } from "../../scripts/support/random.js";
import { TOO_SLOW } from "../support/client.js";
import { start, until } from "../support/running.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, readProc, startServer } from "../support/server.js";
import { lacks } from "../support/tools.js";

const COUNTING = 'echo >>"$HOME/runs"; cat';

function busyRepository() {
  const repo = createRepository({
    ".gitattributes": "*.f filter=f\n*.p filter=p\n*.t diff=t\n",
    edited: "1\n",
    "x.f": "1\n",
    "x.p": "1\n",
    "x.t": "1\n",
    large: "1\n",
  });
  for (const name of ["edited", "x.f", "x.p", "x.t"]) repo.edit(name, "2\n");
  repo.edit("large", "line\n".repeat(300_000));
  repo.write("new", "");
  repo.symlink("../home/input", "/dev/./stdin");
  return repo;
}

/** The words, the reason, and the options of the call. */
const DECLINED = [
  ["explain edited", /not served/],
  ["--version", /not served/],
  ["add new", /not served/],
  ["update-index", /writes the index/],
  ["update-index --add new", /writes the index/],
  ["update-index -q --refresh --force-write-index", /writes the index/],
  ["update-index --really-refresh", /writes the index/],
  ["update-index --test-untracked-cache", /writes the index/],
  ["update-index --verbose --stdin", /writes the index/, { input: "edited\n" }],
  ["diff-files --output=../home/written", /writes a file/],
  ["-c filter.f.clean=cat status", /runs a program/],
  ["-c filter.p.process=false ls-files -m", /runs a program/],
  ["-c diff.t.textconv=cat diff x.t", /writes a file|runs a program/],
  ["diff x.t", /writes a file|runs a program/, { env: { GIT_EXTERNAL_DIFF: "true" } }],
  ["-c core.fsmonitor=false; ls-files -f", /runs a program/],
  ["diff --stat large", /above 1 MiB/],
  ["diff-files --name-only -O/dev/stdin", /stream of its own/, { input: "x.t\n" }],
  ["ls-files -o --exclude-from=/proc/self/fd/0", /stream of its own/, { input: "new\n" }],
  ["ls-files -o -X ../home/input", /stream of its own/, { input: "new\n" }],
  ["ls-files", /stream of its own/, { env: { GIT_INDEX_FILE: "../home/input" } }],
  ["ls-files", /stream of its own/, { env: { GIT_INDEX_FILE: "/dev/stdin" } }],
  ["-C /proc/self/cwd ls-files", /stream of its own/],
  ["ls-files", /stream of its own/, { env: { GIT_CONFIG_GLOBAL: "/dev/stdin" }, input: "[broken" }],
  ["ls-files", /addon off/, { env: { TSGIT_NATIVE: "0" } }],
  ["ls-files", /LD_PRELOAD/, { env: { LD_PRELOAD: "libm.so.6" } }],
  ["ls-files", /turns the server off/, { env: { TSGIT_SERVER: "0" } }],
];

describe.runIf(HAS_SERVER)("the server", DESPITE_LOAD, () => {
  it("declines what it must not do, and the ordinary command does it", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const index = repo.read(".git/index");
    for (const [line, reason, options] of DECLINED) {
      const args = line.split(" ");
      const [ours, ordinary] = [
        () => server.declined(args, reason, options),
        () => server.call(args, { ...options, env: { ...options?.env, TSGIT_SERVER: "0" } }).result,
      ].map((run) => {
        repo.write(".git/index", index, { mtime: PAST + 100 });
        return { ...run(), index: repo.git("ls-files", "-s") };
      });
      expect.soft(ours, line).toEqual(ordinary);
    }
    expect(server.status().served).toBe(0);
  });

  it.skipIf(lacks("strace"))("writes nothing and runs nothing, whatever it is asked", async () => {
    const repo = busyRepository();
    repo.git("update-index", "--split-index");
    // Otherwise the refresh has the recent ctimes to outdate.
    repo.git("config", "core.trustctime", "false");
    const server = startServer(repo);
    const calls = "trace=%file,%process,ftruncate,fchmod,fchown,flock";
    const log = `${repo.home}/log`;
    const tracer = start(repo, ["-f", "-o", log, "-e", calls, "-p", `${server.pid}`], {
      program: ["strace"],
    });
    await until(() => /^TracerPid:\s+[1-9]/m.test(readProc(server.pid, "status")));
    for (const line of [
      "status -b",
      "diff edited",
      "fingerprint",
      "update-index --refresh",
      "status --verify=all",
    ])
      server.served(line.split(" "));
    for (const [line, , options] of DECLINED) server.call(line.split(" "), options);
    tracer.child.kill();
    await tracer.ended;
    const lines = fs
      .readFileSync(log, "latin1")
      .split("\n")
      .filter((line) => /^\d+ +\w+\(/.test(line));
    const onlyLooks =
      /^\d+ +(?:l?stat|statx|statfs|newfstatat|readlink(?:at)?|f?access(?:at2?)?|inotify_add_watch|getcwd|exit)\(|open(?:at)?\(.*O_RDONLY(?!.*O_(?:CREAT|TRUNC))|clone3?\(.*CLONE_THREAD/;
    expect([lines.length > 500, lines.filter((line) => !onlyLooks.test(line))]).toEqual([true, []]);
  });

  it("has a filter run once, and keeps what it found before it met that file", () => {
    const repo = busyRepository();
    repo.git("config", "filter.f.clean", COUNTING);
    const server = startServer(repo);
    server.declined(["ls-files", "-m"], /runs a program/);
    expect(repo.read("../home/runs")).toBe("\n");
    expect(server.call(["ls-files", "-m", "edited", "large"]).trace).toMatchObject({
      served: true,
      lstat: 0,
    });
  });

  it("does not read a pipe, which the ordinary command then finds full", () => {
    const repo = busyRepository();
    const server = startServer(repo);
    repo.run(["mkfifo", "../home/pipe"]);
    const script = `echo x.t >../home/pipe & TSGIT_TRACE=1 "$0" diff-files --name-only -O../home/pipe x.*`;
    expect(repo.run(["sh", "-c", script, server.client])).toMatchObject({
      stdout: "x.t\nx.f\nx.p\n",
      stderr: expect.stringContaining("it reads a pipe"),
    });
  });

  it("gives up a comparison that would hold up other calls", async () => {
    const random = new Random(1);
    const text = () => Array.from({ length: 60_000 }, () => `${random.below(26)}\n`).join("");
    const repo = createRepository({ a: text() });
    const server = startServer(repo);
    repo.edit("a", text());
    const { output } = start(repo, ["diff", "--minimal"], {
      program: [server.client],
      env: { TSGIT_TRACE: "1" },
    });
    await until(() => output.stderr !== "" && server.status().declined === 1);
    expect(JSON.parse(output.stderr).reason).toMatch(TOO_SLOW);
    expect(server.served(["diff-files", "--quiet"]).status).toBe(1);
  });

  it("is not upset by a view of an index that it cannot look at", () => {
    const server = startServer(createRepository({ a: "" }));
    server.declined(["ls-files"], /stream of its own/, { env: { GIT_INDEX_FILE: "/dev/stdin" } });
    expect([server.served(["ls-files"]).stdout, server.status().pid]).toEqual(["a\n", server.pid]);
  });

  it("leaves --watch to the ordinary command", async () => {
    const repo = busyRepository();
    const server = startServer(repo);
    const { output } = start(repo, ["status", "--watch"], { program: [server.client] });
    await until(() => output.stdout.includes("?? new"));
    expect(server.status()).toMatchObject({ served: 0, declined: 1 });
  });

  it.each([
    ["a file was only touched", (repo) => repo.touch(".gitattributes", PAST + 5)],
    ["an entry is racy", (repo) => repo.touch(".git/index", PAST)],
    ["the config asks for another form", (repo) => repo.git("config", "core.untrackedCache", "true")],
  ])("serves a refresh until %s, and again once the index is written", (_, change) => {
    const repo = busyRepository();
    repo.git("config", "core.trustctime", "false");
    const server = startServer(repo);
    const refresh = ["update-index", "--refresh"];
    const expected = server.sameAsOrdinary(refresh);
    change(repo);
    const before = fs.statSync(repo.path(".git/index")).ino;
    expect(server.declined(refresh, /writes the index/)).toEqual(expected);
    expect(fs.statSync(repo.path(".git/index")).ino).not.toBe(before);
    expect([server.served(refresh), expected.status]).toEqual([expected, 1]);
  });

  it("declines a request or an answer that is too large", () => {
    const repo = createRepository({ a: "" });
    const server = startServer(repo);
    const long = Array(12).fill("x".repeat(100_000));
    expect(server.declined(["ls-files", "a", ...long], /request is larger/).stdout).toBe("a\n");
    const oid = repo.git("rev-parse", ":a").trim();
    const entries = Array.from({ length: 400 }, (_, rank) => `100644 ${oid} 0\t${rank}`);
    repo.tryGit(["update-index", "--index-info"], { input: entries.join("\n") });
    const { stdout } = server.declined(["ls-files", `--format=${long[0]}`], /answer is larger/);
    expect(stdout.length).toBe(401 * 100_001);
  });
});
