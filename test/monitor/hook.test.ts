import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL, lacks } from "../support/tools.js";
import { traced } from "../support/trace.js";

const FILES = { a: "1", b: "2", "dir/c": "3", "dir/d": "4" };

/** The hook reports the lines of .git/changed, and speaks only the given version. */
function monitoredRepository(version, writer) {
  const repo = createRepository(FILES);
  const token = version === 2 ? "printf 'token\\0'" : ":";
  repo.write(
    ".git/monitor",
    `#!/bin/sh\necho "$*" >>.git/asked\n[ "$1" = ${version} ] || exit 1\n${token}\ntr '\\n' '\\0' <.git/changed\n`,
    { mode: 0o755 },
  );
  repo.write(".git/changed", "");
  repo.git("config", "core.fsmonitor", ".git/monitor");
  if (writer === "git") for (const _ of [1, 2]) repo.git("status");
  else repo.tsgit(["update-index", "--refresh"]);
  return repo;
}

describe.each([
  [1, "git"],
  [2, "git"],
  [1, "tsgit"],
  [2, "tsgit"],
])("with a monitor of version %i, in an index that %s wrote,", (version, writer) => {
  it("only the reported paths are examined", () => {
    const repo = monitoredRepository(version, writer);
    for (const name of ["a", "b", "dir/c"]) repo.edit(name, "edited");
    repo.write(".git/changed", "a\ndir/\n");
    expect(traced(repo, ["diff-files", "--name-only"])).toMatchObject({ stdout: "a\ndir/c\n", lstat: 3 });
    for (const args of [["diff-files"], ["ls-files", "-f"]]) expectSameAsGit(repo, args);
    expect(repo.tsgit(["diff-files", "--verify=all", "--name-only"]).stdout).toBe("a\nb\ndir/c\n");
  });

  it("an edit that was reported once stays visible after a write", () => {
    const repo = monitoredRepository(version, writer);
    repo.edit("b", "edited");
    repo.write(".git/changed", "b\n");
    repo.tsgitOutput(["update-index", "--force-remove", "a"]);
    repo.write(".git/changed", "");
    expect(expectSameAsGit(repo, ["diff-files", "--name-only"]).stdout).toBe("b\n");
  });
});

describe("everything is scanned", () => {
  it.each([
    ["if the hook fails", (repo) => repo.write(".git/monitor", "#!/bin/sh\nexit 1\n")],
    ["if the hook is gone", (repo) => repo.remove(".git/monitor")],
    ["if the hook says that anything may have changed", (repo) => repo.write(".git/changed", "/\n")],
    [
      "if git's own daemon is asked for, but is not running",
      (repo) => repo.git("config", "core.fsmonitor", "true"),
    ],
    ["if the setting is gone", (repo) => repo.git("config", "--unset", "core.fsmonitor")],
  ])("%s", (_, sabotage) => {
    const repo = monitoredRepository(2, "git");
    repo.edit("b", "edited");
    sabotage(repo);
    expect(traced(repo, ["diff-files", "--name-only"])).toMatchObject({ stdout: "b\n", lstat: 4 });
  });
});

it("the monitor's switches act as in git", () => {
  const repo = monitoredRepository(2, "git");
  for (const args of [
    ["--no-fsmonitor-valid", "a"],
    ["--fsmonitor-valid", "a"],
    ["--verbose", "--fsmonitor"],
  ])
    expectSameUpdate(repo, ["update-index", ...args], { stderr: true });
  expect(repo.tsgit(["update-index", "--no-fsmonitor"]).stderr).toContain("core.fsmonitor is set");
  expect(repo.read(".git/index")).not.toContain("FSMN");
});

it.skipIf(!IS_FULL || lacks("watchman"))("Watchman and git's sample hook spare the scan", () => {
  const repo = createRepository({
    ...FILES,
    ...Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`many/${n}`, ""])),
  });
  const templates = join(dirname(dirname(repo.git("--exec-path").trim())), "share/git-core/templates");
  repo.write(".git/monitor", fs.readFileSync(join(templates, "hooks/fsmonitor-watchman.sample")), {
    mode: 0o755,
  });
  repo.env.WATCHMAN_SOCK = join(repo.home, "socket");
  const files = ["logfile", "pidfile", "statefile"].map((name) => `--${name}=${join(repo.home, name)}`);
  onTestFinished(() => repo.run(["watchman", "--no-spawn", "shutdown-server"]));
  expect(
    repo.run(["watchman", `--sockname=${repo.env.WATCHMAN_SOCK}`, ...files, "watch", repo.root]).status,
  ).toBe(0);
  repo.git("config", "core.fsmonitor", ".git/monitor");
  for (const refresh of [() => repo.tsgit(["update-index", "--refresh"]), () => repo.git("status")]) {
    for (const _ of [1, 2]) refresh();
    repo.edit("dir/c", "edited");
    const { stdout, lstat } = traced(repo, ["diff-files", "--name-only"]);
    expect([stdout, repo.git("diff-files", "--name-only")]).toEqual(["dir/c\n", "dir/c\n"]);
    expect(lstat).toBeLessThan(5);
  }
});
