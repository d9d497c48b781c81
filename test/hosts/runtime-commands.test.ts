import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { COMMANDS } from "../../src/commands/catalogue.js";
import { expectSameAsGit } from "../support/oracle.js";
import { start, until } from "../support/running.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { startServer } from "../support/server.js";
import { LACKS_TOOLS } from "./fixtures.js";
import { busyRepository, DENO, inRuntime, oddNameFor, SETUPS, treeOfFiles } from "./runtimes.js";

const succeeded = (stdout) => ({ stdout, stderr: "", status: 0 });

function sameAsGit(...lines) {
  return (repo) => {
    for (const line of lines)
      expectSameAsGit(repo, ["--no-optional-locks", ...line.split(" ")], { stderr: true });
  };
}

/** The index holds the files as they are, in objects that tsgit has written, and git finds it fresh. */
function expectAllStaged(repo) {
  const tree = repo.git("write-tree").trim();
  repo.git("fsck", "--no-dangling");
  expect([tree, repo.git("diff-files")]).toEqual([treeOfFiles(repo), ""]);
}

const CHECKS = {
  "ls-files": sameAsGit("ls-files -s --debug", "ls-files -z -mdo --exclude-standard", "ls-files --eol -co"),
  "diff-files": sameAsGit("diff-files", "diff-files --quiet", "diff-files -p --stat --word-diff --binary"),
  "diff-index": sameAsGit("diff-index -M HEAD", "diff-index --cached -p HEAD"),
  // Git's diff refreshes the index, so the form that would show it comes first.
  diff: sameAsGit("diff --raw HEAD", "diff --stat -p", "diff --cached", "diff --quiet"),
  status: sameAsGit("status --porcelain=v2 --ignored", "status -s -uall"),
  "update-index"(repo) {
    const input = repo.git("ls-files", "-z", "-mo", "--exclude-standard", "--", ":!new/a.sjis");
    expect(repo.tsgit(["update-index", "--add", "--remove", "-z", "--stdin"], { input })).toEqual(
      succeeded(""),
    );
    expect(repo.tsgit(["update-index", "--add", "--glob", "**/*.sjis", "--refresh"])).toEqual(succeeded(""));
    expect(repo.read("../home/hook-ran")).toBe("0 1\n0 1\n");
    expectAllStaged(repo);
  },
  fingerprint: (repo) => expect(repo.tsgit(["fingerprint"])).toEqual(succeeded(`${treeOfFiles(repo)}\t.\n`)),
  explain(repo) {
    const paths = ["built.o", "edited", "gone", "touched"];
    const lines = repo
      .tsgit(["explain", "--json", ...paths])
      .stdout.trim()
      .split("\n");
    expect(
      Object.fromEntries(lines.map((line) => JSON.parse(line)).map(({ path, reason }) => [path, reason])),
    ).toEqual({
      "built.o": "ignored",
      edited: "content",
      gone: "deleted",
      touched: "stale",
    });
    expect(repo.tsgit(["explain"])).toEqual(succeeded(expect.stringContaining("touched")));
  },
  server(repo) {
    repo.env.XDG_RUNTIME_DIR = repo.home;
    if (!repo.program[0].endsWith("/node") || repo.env.TSGIT_NATIVE === "0") {
      const { stdout, status } = repo.tsgit(["server", "status"]);
      expect([stdout, status]).toEqual([expect.stringMatching(/^not running: the server (?:runs|needs)/), 1]);
      return;
    }
    const server = startServer(repo, repo.program);
    expect(fs.readlinkSync(`/proc/${server.pid}/exe`)).toBe(fs.realpathSync(repo.program[0]));
    expect(server.served(["ls-files", "-d"])).toEqual(succeeded("gone\n"));
  },
};

it("has a check for every command", () => {
  expect(Object.keys(CHECKS).sort()).toEqual(Object.keys(COMMANDS).sort());
});

describe.skipIf(LACKS_TOOLS).each(SETUPS)("on %s", (_, runtime, scan) => {
  const odd = oddNameFor(runtime);
  const repository = (files) => inRuntime(createRepository(files), runtime, scan);

  it.each(Object.keys(COMMANDS))("%s", (name) => CHECKS[name](inRuntime(busyRepository(odd), runtime, scan)));

  it("names its scan, helps and suggests", () => {
    const repo = repository();
    expect(repo.tsgit(["--version"]).stdout.toLowerCase()).toContain(scan);
    expect(repo.tsgit(["status", "--help"])).toEqual(succeeded(expect.stringContaining("--porcelain")));
    expect(repo.tsgit(["statsu"]).stderr).toContain("Did you mean status?");
  });

  it("takes an odd name as an argument and as its directory", () => {
    const repo = repository({ [`${odd}/${odd}`]: "1", other: "1" });
    repo.edit(`${odd}/${odd}`, "2");
    expect(expectSameAsGit(repo, ["diff-files", "-p", "--", odd], { cwd: odd }).stdout).toContain("+2");
  });

  it("stores many files at once, and a large one as a stream", () => {
    const repo = repository();
    for (let number = 0; number < 1100; number++) repo.write(`many/${number}`, `${number}`);
    repo.write("large", Buffer.alloc(40 << 20, "large"));
    const input = repo.git("ls-files", "-o");
    expect(repo.tsgit(["update-index", "--add", "--stdin"], { input })).toEqual(succeeded(""));
    expect(repo.git("count-objects", "-v")).toContain(runtime === DENO ? "packs: 0" : "packs: 1");
    expect(repo.tsgit(["diff-files", "--verify=all"])).toEqual(succeeded(""));
    expectAllStaged(repo);
  });

  it("sees an edit that leaves the stat data as it was", () => {
    const repo = repository({ racy: "1" });
    repo.git("config", "core.trustctime", "false");
    repo.write("racy", "2");
    repo.touch(".git/index", 1);
    expect(expectSameAsGit(repo, ["diff-files", "--name-only"]).stdout).toBe("racy\n");
  });

  it("is quiet when its reader goes, and says so when the disk is full", () => {
    const repo = repository({ long: "" });
    repo.edit("long", "line\n".repeat(100_000));
    const through = (rest) => repo.run(["sh", "-c", `"$@" diff-files -p ${rest}`, "sh", ...repo.program]);
    expect(through("| head -c 4")).toEqual(succeeded("diff"));
    expect(through(">/dev/full")).toMatchObject({
      stderr: "fatal: write failure on standard output: No space left on device\n",
      status: 128,
    });
  });

  it("removes its lock when a signal ends it", async () => {
    const repo = repository({ file: "1" });
    const { child, ended } = start(repo, ["update-index", "--stdin"], { program: repo.program });
    await until(() => repo.exists(".git/index.lock"));
    expect(repo.tsgit(["update-index", "--force-remove", "file"]).stderr).toContain("File exists");
    child.kill("SIGTERM");
    expect([(await ended).status, repo.exists(".git/index.lock")]).toEqual(["SIGTERM", false]);
  });

  it("status --watch follows the work tree", async () => {
    const repo = repository({ file: "1" });
    const { output } = start(repo, ["status", "-s", "--watch"], { program: repo.program });
    await until(() => output.stdout !== "");
    repo.write("new", "");
    await until(() => output.stdout.length > 1);
    expect(output.stdout).toBe("\n?? new\n\n");
  });

  it("asks the monitor daemon", async () => {
    const repo = repository({ file: "1" });
    repo.write("../home/answer", "000ebuiltin:1\x000006/\x000000");
    const daemon = [process.execPath, join(PROJECT, "test/support/monitor-daemon.cjs")];
    start(repo.at(".git"), [`${repo.home}/answer`, `${repo.home}/asked`], { program: daemon });
    await until(() => repo.exists(".git/fsmonitor--daemon.ipc"));
    expect(repo.tsgit(["-c", "core.fsmonitor=true", "update-index", "--refresh"])).toEqual(succeeded(""));
    expect(repo.read(".git/index")).toContain("builtin:1\0");
  });
});

describe.skipIf(LACKS_TOOLS).each(["native", "typescript"])("Deno, with the %s scan,", (scan) => {
  const repository = (files) => inRuntime(createRepository(files), DENO, scan);
  const refused = {
    stdout: "",
    stderr: expect.stringMatching(/^(?:fatal|error): .*not (?:valid )?UTF-8/),
    status: 128,
  };

  it("never takes a file whose name is not UTF-8 for deleted", () => {
    const repo = repository({ "\xff": "1" });
    repo.edit("\xff", "2");
    const before = repo.read(".git/index");
    expect(repo.tsgit(["update-index", "--remove", "--stdin"], { input: "\xff\n" })).toEqual(refused);
    // The addon reads small files itself, and can name any.
    expect(repo.tsgit(["diff-files", "-p"])).toBeOneOf([refused, repo.tryGit(["diff-files", "-p"])]);
    expect(repo.read(".git/index")).toBe(before);
    expectSameAsGit(repo, ["ls-files", "-s"]);
  });

  it.each([
    ["an untracked folder", { "new/\xff/file": "" }],
    ["a file beside one that is named U+FFFD", { "new/\xff": "", "new/\xef\xbf\xbd": "" }],
  ])("never passes over %s with such a name", (_, files) => {
    const repo = repository({ file: "1" });
    repo.writeAll(files);
    for (const args of [["ls-files", "-o"], ["fingerprint"], ["update-index", "--add", "--glob", "**"]])
      expect(repo.tsgit(args)).toEqual(refused);
  });

  it("never misreads a link to such a name", () => {
    const repo = repository();
    repo.symlink("link", "\xff");
    expect(repo.tsgit(["update-index", "--add", "link"])).toEqual(refused);
  });

  it("never passes over a variable that holds such a name", () => {
    const repo = repository({ file: "1" });
    expect(repo.run(["env", "GIT_INDEX_FILE=\xff", ...repo.program, "ls-files"])).toEqual(refused);
  });

  it("refuses to compare nanoseconds", () => {
    expect(repository({ file: "1" }).tsgit(["-c", "tsgit.useNsec=true", "diff-files"])).toMatchObject({
      stderr: expect.stringContaining("'tsgit.useNsec' cannot be used on Deno"),
      status: 128,
    });
  });
});
