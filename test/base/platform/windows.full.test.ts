// Node for Windows under Wine, against the answers of Linux git.

import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it } from "vitest";
import { COMMANDS } from "../../../src/commands/catalogue.js";
import { expectExercised, PROGRAMS, repositoryToExercise } from "../../hosts/fixtures.js";
import { expectSameAsGit, snapshotFile } from "../../support/oracle.js";
import { cachedSize, racyRepository } from "../../support/racy.js";
import { createRepository, PAST, PROJECT, Sandbox, TSGIT, utf8 } from "../../support/sandbox.js";
import { LACKS_WINE, onDriveZ, Windows } from "./wine.js";

const sameAsGit = (repo, args) => expectSameAsGit(repo, args);

/** For a command that git lacks. */
const sameAsOnLinux = (repo, args) => expect(repo.tsgit(args)).toEqual(repo.run([...TSGIT, ...args]));

function lacksServer(repo) {
  expect(repo.tsgit(["server", "status"])).toMatchObject({
    stdout: "not running: the server runs only on Linux\n",
    status: 1,
  });
  expect(repo.tsgit(["server", "path"])).toMatchObject({
    stdout: expect.stringMatching(/^C:.*\/dist\/man\n$/),
  });
}

/** The stat data differs by design. */
function sameUpdate(repo, args, { gitArgs = args, ...options } = {}) {
  const restore = snapshotFile(repo.path(".git/index"));
  const outcome = ({ stdout, status }) => [
    stdout,
    status,
    repo.git("ls-files", "-sv"),
    repo.git("write-tree"),
  ];
  const result = repo.tsgit(args, options);
  const actual = outcome(result);
  restore();
  expect(actual, result.stderr).toEqual(outcome(repo.tryGit(gitArgs, options)));
}

const COMMAND_LINES = {
  "update-index": [
    [sameUpdate, "--add", "--remove", "edited", "gone", "new/file", utf8("café")],
    [sameUpdate, "--refresh"],
    [sameUpdate, "--chmod=+x", "--index-version=4", "--split-index", "--untracked-cache", "edited"],
  ],
  "diff-files": [[sameAsGit], [sameAsGit, "-p", "--stat"]],
  "ls-files": [
    [sameAsGit, "-cdmo", "-t", "--exclude-standard"],
    [sameAsGit, "--eol", "-s"],
  ],
  "diff-index": [
    [sameAsGit, "-p", "HEAD"],
    [sameAsGit, "--cached", "HEAD"],
  ],
  diff: [[sameAsGit], [sameAsGit, "--stat", "HEAD"]],
  status: [
    [sameAsGit, "--porcelain"],
    [sameAsGit, "--porcelain=v2", "--ignored", "-uall"],
  ],
  fingerprint: [[sameAsOnLinux], [sameAsOnLinux, "deep", "new"]],
  explain: [[sameAsOnLinux, "--json", "gone"]],
  server: [[lacksServer]],
};

it("every command is among those run on Windows", () => {
  expect(Object.keys(COMMAND_LINES).sort()).toEqual(Object.keys(COMMANDS).sort());
});

describe.skipIf(LACKS_WINE)("on Windows", () => {
  const windows = new Windows();

  /** Linux git has cached inodes and ctimes, which git on Windows would not have. */
  function share(repo) {
    repo.git("config", "core.checkStat", "minimal");
    return windows.adopt(repo);
  }

  function busyRepository() {
    const names = ["same", "edited", "gone", "touched", "staged", "deep/er/file", utf8("café")];
    const repo = share(
      createRepository({
        ...Object.fromEntries(names.map((name) => [name, `${name}\n`])),
        ".gitignore": "*.o\n",
      }),
    );
    for (const name of ["edited", "staged", utf8("café")]) repo.edit(name, "other\n");
    repo.git("add", "staged");
    repo.remove("gone");
    repo.touch("touched", PAST + 5);
    repo.writeAll({ "new/file": "new\n", "built.o": "" });
    return repo;
  }

  const trusting = (repo) => ["-c", `safe.directory=${onDriveZ(repo.root)}`];

  /** Runs the body of an async function in Node for Windows, and gives what it returns. */
  function evaluate(repo, body, env) {
    const scope = `const fs = require("fs"), { spawn } = require("child_process"), { once } = require("events");
      const library = require("C:/project/node_modules/tsgit"), TSGIT = "C:/project/node_modules/tsgit/bin/tsgit.cjs";
      const sleep = require("timers/promises").setTimeout;
      const until = async (condition) => { while (!condition()) await sleep(5); };`;
    repo.write(
      "../home/program.cjs",
      `${scope}\n(async () => { ${body} })().then((result) => console.log(JSON.stringify(result)));`,
    );
    const { stdout, stderr } = windows.run(repo, ["node", "../home/program.cjs"], { env });
    expect(stderr).toBe("");
    return JSON.parse(stdout);
  }

  it.each(Object.entries(COMMAND_LINES))("%s", (command, lines) => {
    for (const [compare, ...args] of lines) compare(busyRepository(), [command, ...args]);
  });

  it("adds many files into a pack, and replaces a damaged object though it is read-only", () => {
    const repo = busyRepository();
    const names = Array.from({ length: 1100 }, (_, number) => `many/${number}`);
    for (const name of names) repo.write(name, name);
    const oid = repo.git("hash-object", "-w", "edited").trim();
    const object = `.git/objects/${oid.slice(0, 2)}/${oid.slice(2)}`;
    repo.remove(object);
    repo.write(object, "", { mode: 0o444 });
    expect(repo.tsgit(["update-index", "edited"])).toMatchObject({ status: 0, stderr: "" });
    sameUpdate(repo, ["update-index", "--add", "--stdin"], { input: names.join("\n") });
    expect(repo.git("count-objects", "-v")).toContain("packs: 1");
    repo.git("fsck");
  });

  it("status --watch prints again after an edit", () => {
    const repo = busyRepository();
    const before = repo.git("status", "--porcelain");
    const body = `const child = spawn(process.execPath, [TSGIT, "status", "--porcelain", "--watch"]);
      const next = async () => String(await once(child.stdout, "data"));
      const first = await next();
      fs.unlinkSync("same");
      const second = await next();
      child.kill();
      return [first, second];`;
    expect(evaluate(repo, body)).toEqual([`${before}\n`, `${repo.git("status", "--porcelain")}\n`]);
  });

  it("looks into a submodule", () => {
    const repo = busyRepository();
    repo.git("clone", "-q", ".", "sub");
    repo.git("add", "sub");
    share(repo.at("sub")).edit("same", "other\n");
    expect(sameAsGit(repo, ["diff-files", "-p", "sub"]).stdout).toContain("-dirty");
  });

  describe("the package", () => {
    it("runs through npm's command shim, with the TypeScript scan", () => {
      const repo = busyRepository();
      // Wine's cmd.exe ends at this jump, in the shim of any package. It only spares a prompt after Ctrl+C.
      const shimFile = join(windows.drive, "project/node_modules/.bin/tsgit.cmd");
      fs.writeFileSync(
        shimFile,
        fs.readFileSync(shimFile, "latin1").replace(/endLocal & goto .*?%COMSPEC% & /, ""),
      );
      const shim = (...args) =>
        windows.run(repo, ["cmd", "/c", "C:\\project\\node_modules\\.bin\\tsgit.cmd", ...args]);
      expect(shim("--version").stdout).toContain("(typescript scan)");
      expect(shim("diff-files", "--exit-code")).toEqual(repo.tryGit(["diff-files", "--exit-code"]));
    });

    it("rebuilds its local parts without a POSIX shell", () => {
      const installed = new Sandbox(windows.package, windows.prefix);
      windows.mustRun(installed, [...windows.npm(), "run", "build:local"]);
      expect(fs.readdirSync(installed.path("dist/bundle")).join()).toContain("update-index-win32-x64");
    });
  });

  describe("the library", () => {
    it("stages, checks and aborts", () => {
      const repo = windows.adopt(repositoryToExercise());
      repo.git("config", "core.checkStat", "minimal");
      const exercise = `require("Z:${PROGRAMS}/exercise.cjs")`;
      const outcome = evaluate(
        repo,
        `return ${exercise}(library, ".", { config: { "safe.directory": "*" } });`,
      );
      expectExercised(repo, outcome, { scan: "typescript" });
    });

    it("answers every call as on Linux", () => {
      const repo = busyRepository();
      const calls = `require("Z:${PROJECT}test/base/platform/every-call.cjs")`;
      const linux = `${calls.replace("Z:", "")}(require("${PROJECT}")).then((result) => console.log(JSON.stringify(result)))`;
      const restore = snapshotFile(repo.path(".git/index"));
      const expected = JSON.parse(repo.run([process.execPath, "-e", linux]).stdout);
      restore();
      expect(expected.notCalled).toEqual([]);
      expect(evaluate(repo, `return ${calls}(library);`)).toEqual(expected);
    });

    it("takes the names of variables in any case", () => {
      const repo = busyRepository();
      const body = `const env = { Git_Dir: process.cwd() + "\\\\.git" };
        return (await library.openRepository("C:\\\\", { env })).gitDir;`;
      expect(evaluate(repo, body)).toBe(`Z:${repo.root}/.git`);
    });
  });

  describe("stat data", () => {
    it("is cached as git for Windows has it, and then believed", () => {
      const repo = windows.adopt(createRepository({ file: "1" }));
      expect(repo.tsgit(["diff-files", "--name-only"]).stdout).toBe("file\n");
      repo.tsgit(["update-index", "--refresh"]);
      const created = evaluate(
        repo,
        'return String(fs.statSync("file", { bigint: true }).birthtimeNs / 10n ** 9n);',
      );
      expect(repo.git("ls-files", "--debug")).toMatch(
        new RegExp(
          `ctime: ${created}:\\d+\\s+mtime: ${PAST}:0\\s+dev: 0\\s+ino: 0\\s+uid: 0\\s+gid: 0\\s+size: 1\\s`,
        ),
      );
      const { stdout, stderr } = repo.tsgit(["ls-files", "-m"], { env: { TSGIT_TRACE: "1" } });
      expect([stdout, JSON.parse(stderr).hashed]).toEqual(["", 0]);
    });

    it("does not hide from --verify an edit whose mtime was set back", () => {
      const repo = windows.adopt(createRepository({ file: "1" }));
      repo.tsgit(["update-index", "--refresh"]);
      repo.write("file", "2");
      expect(repo.tsgitOutput(["diff-files", "--name-only"])).toBe("");
      expect(repo.tsgit(["diff-files", "--name-only", "--verify"]).stdout).toBe("file\n");
    });
  });

  describe("a racy entry", () => {
    it("is read, and smudged by a write if it differs", () => {
      const repo = share(racyRepository());
      expect(sameAsGit(repo, ["diff-files", "--name-only"]).stdout).toBe("edited\n");
      repo.tsgit(["update-index", "--force-write-index"]);
      expect([cachedSize(repo, "edited"), cachedSize(repo, "racy")]).toEqual([0, 4]);
      expect(sameAsGit(repo, ["ls-files", "-m"]).stdout).toBe("edited\n");
    });

    it("shows an edit in the second of its staging, when the index is written a second later", () => {
      const repo = share(createRepository({ other: "" }));
      const body = `const child = spawn(process.execPath, [TSGIT, "update-index", "--add", "--verbose", "--stdin"]);
        await until(() => fs.existsSync(".git/index.lock"));
        const second = Math.floor(Date.now() / 1000) + 1;
        const write = (text) => fs.writeFileSync("file", text) ?? fs.utimesSync("file", second, second);
        write("one");
        child.stdin.write("file\\n");
        await once(child.stdout, "data");
        write("two");
        await until(() => Date.now() > (second + 1.1) * 1000);
        child.stdin.end();
        return (await once(child, "close"))[0];`;
      expect(evaluate(repo, body)).toBe(0);
      expect(sameAsGit(repo, ["diff-files", "--name-only"]).stdout).toBe("file\n");
    });
  });

  describe("paths", () => {
    it("may have backslashes, a drive letter in either case, or neither", () => {
      const repo = busyRepository();
      const top = onDriveZ(repo.root);
      const spellings = [
        "..\\edited",
        "er\\file",
        `${top}\\same`,
        `${top.toUpperCase().replace("Z", "z")}\\gone`,
        `${top.slice(2)}\\touched`,
        "Z:..\\staged",
      ];
      const expected = repo.tryGit(
        ["ls-files", "er", "../edited", "../same", "../gone", "../touched", "../staged"],
        { cwd: "deep" },
      );
      expect(repo.tsgit(["-C", `${top}\\DEEP`, "ls-files", ...spellings], { cwd: ".." })).toEqual(expected);
      expect(repo.tsgit(["ls-files", "C:\\same"]).stderr).toContain("outside repository");
    });

    it("may be on a network share", () => {
      const repo = busyRepository();
      fs.mkdirSync(join(windows.prefix, "dosdevices/unc/host"), { recursive: true });
      fs.symlinkSync(join(repo.root, ".."), join(windows.prefix, "dosdevices/unc/host/share"));
      const top = "\\\\host\\share\\repo";
      sameUpdate(repo, ["-C", top, "update-index", `${top}\\edited`], {
        gitArgs: ["update-index", "edited"],
      });
    });

    it("lead to a linked worktree, alternates and a ceiling", () => {
      const repo = busyRepository();
      repo.git("worktree", "add", "-q", "../linked");
      const linked = windows.adopt(repo.at("../linked"));
      linked.edit("same", "other\n");
      const expected = linked.tryGit(["diff-files", "-p", "same"]);
      linked.write(".git", `gitdir: Z:${repo.root}/.git/worktrees/linked\n`);
      fs.renameSync(repo.path(".git/objects"), repo.path("../borrowed"));
      fs.mkdirSync(repo.path(".git/objects"));
      const env = {
        GIT_ALTERNATE_OBJECT_DIRECTORIES: `C:\\node;${onDriveZ(join(repo.root, "../borrowed"))}`,
      };
      expect(linked.tsgit(["diff-files", "-p", "same"], { env })).toEqual(expected);
      const ceiling = { cwd: "deep", env: { GIT_CEILING_DIRECTORIES: `C:\\;${onDriveZ(repo.root)}` } };
      for (const options of [ceiling, { cwd: ".." }])
        expect(repo.tsgit(["ls-files"], options).stderr).toContain("not a git repository");
    });

    it("match files whose names differ in case", () => {
      const repo = busyRepository();
      const args = ["ls-files", "-dmo"];
      const expected = repo.tryGit(args);
      fs.renameSync(repo.path("same"), repo.path("SAME"));
      fs.renameSync(repo.path("deep"), repo.path("Deep"));
      expect(repo.tsgit(args)).toEqual(expected);
    });

    it("come from --glob and standard input", () => {
      const gitArgs = ["update-index", "--add", "new/file", "deep/er/file"];
      sameUpdate(busyRepository(), ["update-index", "--add", "--glob", "{new,deep}/**"], { gitArgs });
      sameUpdate(busyRepository(), ["update-index", "--add", "--stdin"], { gitArgs, input: "new\\file\n" });
    });

    it("are refused if Windows cannot have them", () => {
      const repo = busyRepository();
      const oid = repo.git("rev-parse", ":same").trim();
      const input = ["aux.c", "a./b", "what?", "fine"].map((name) => `100644 ${oid}\t${name}\n`).join("");
      sameUpdate(repo, ["update-index", "--index-info"], {
        input,
        gitArgs: ["update-index", "--add", "--cacheinfo", `100644,${oid},fine`],
      });
    });
  });

  describe("config", () => {
    function withFile(path, text, work) {
      fs.writeFileSync(path, text);
      try {
        work();
      } finally {
        fs.rmSync(path);
      }
    }

    it.each([
      ["git's installation", () => join(windows.git, "etc/gitconfig")],
      ["the user's profile", () => join(windows.profile, ".gitconfig")],
    ])("is read from %s", (_, path) => {
      const repo = busyRepository();
      repo.write("text", "a\r\n");
      const args = ["update-index", "--add", "text"];
      const options = { env: { GIT_CONFIG_NOSYSTEM: "0" }, gitArgs: ["-c", "core.autocrlf=true", ...args] };
      withFile(path(), "[core]\r\n\tautocrlf = true\r\n", () => sameUpdate(repo, args, options));
    });

    it("has CRLF for the native line ending", () => {
      const repo = busyRepository();
      repo.write(".gitattributes", "edited text\n");
      const args = ["-c", "core.safecrlf=true", "update-index", "edited"];
      expect(repo.tsgit(args)).toEqual(repo.tryGit(["-c", "core.eol=crlf", ...args]));
    });

    it("may name programs that run anywhere, if it is the user's own", () => {
      const repo = busyRepository();
      repo.write(".gitattributes", "edited filter=upper\n");
      const args = ["update-index", "edited"];
      const gitArgs = ["-c", "filter.upper.clean=tr a-z A-Z", ...args];
      withFile(join(windows.profile, ".gitconfig"), '[filter "upper"]\n\tclean = tr a-z A-Z\n', () =>
        sameUpdate(repo, args, { gitArgs }),
      );
    });
  });

  describe("the index, while another program has it open", () => {
    const update = 'spawn(process.execPath, [TSGIT, "update-index", "edited"], { stdio: "ignore" })';

    it("is replaced once that lets go", () => {
      const repo = busyRepository();
      const body = `const held = fs.openSync(".git/index"), ended = once(${update}, "close");
        await until(() => fs.statSync(".git/index.lock", { throwIfNoEntry: false })?.size > 12);
        await sleep(100);
        fs.closeSync(held);
        return (await ended)[0];`;
      expect(evaluate(repo, body)).toBe(0);
      expect(repo.git("show", ":edited")).toBe("other\n");
    });

    it("stays as it was, unlocked, if that does not", () => {
      const repo = busyRepository();
      expect(evaluate(repo, `fs.openSync(".git/index"); return (await once(${update}, "close"))[0];`)).toBe(
        128,
      );
      expect([repo.git("show", ":edited"), repo.exists(".git/index.lock")]).toEqual(["edited\n", false]);
    });
  });

  it("a closed pipe ends a listing quietly", () => {
    const repo = busyRepository();
    const body = `const child = spawn(process.execPath, [TSGIT, "ls-files"], { stdio: ["ignore", "pipe", 2] });
      child.stdout.destroy();
      return (await once(child, "close"))[0];`;
    expect(evaluate(repo, body)).toBe(141);
  });

  describe("a program that the repository names", () => {
    const TRACE = "echo ran >../home/ran";
    const hook = (repo, folder = ".git/hooks") =>
      repo.write(`${folder}/post-index-change`, `#!/bin/sh\necho "$@" >../home/ran\n`, { mode: 0o755 });
    const setting =
      (...pairs) =>
      (repo) => {
        for (const [key, value] of pairs) repo.git("config", key, value);
      };
    const filter = `${TRACE}; ${process.execPath} ${PROJECT}test/support/process-filter.cjs ../home/log clean`;
    const stage = ["update-index", "edited"];

    function withProgram(prepare, repo = busyRepository()) {
      repo.write(".git/info/attributes", "edited filter=f diff=d\n");
      prepare(repo);
      return repo;
    }

    it.each([
      ["a hook", hook, stage, sameUpdate],
      [
        "a configured hook",
        setting(["hook.h.event", "post-index-change"], ["hook.h.command", `${TRACE}; :`]),
        stage,
        sameUpdate,
      ],
      [
        "a clean filter",
        setting(["filter.f.clean", `${TRACE}; printf '%s\\n' %f "a\\\\b" '"'; tr a-z A-Z`]),
        stage,
        sameUpdate,
      ],
      ["a filter process", setting(["filter.f.process", filter]), stage, sameUpdate],
      [
        "a monitor",
        setting(["core.fsmonitor", `${TRACE}; false`]),
        ["update-index", "--refresh"],
        sameUpdate,
      ],
      [
        "a textconv",
        setting(["diff.d.textconv", `${TRACE}; tr a-z A-Z <`]),
        ["diff-files", "-p", "--textconv"],
        sameAsGit,
      ],
      [
        "an external diff",
        setting(["diff.d.command", `${TRACE}; cat "$2" "$5"; :`]),
        ["diff-files", "-p", "--ext-diff", "edited"],
        sameAsGit,
      ],
    ])("runs only once safe.directory lists it: %s", (_, prepare, args, compare) => {
      const repo = withProgram(prepare);
      const index = repo.read(".git/index");
      expect(repo.tsgit(args)).toMatchObject({
        status: 128,
        stderr: expect.stringMatching(/owner .* cannot be established.*safe\.directory/s),
      });
      expect([repo.exists("../home/ran"), repo.read(".git/index")]).toEqual([false, index]);
      const { tsgit } = repo;
      repo.tsgit = (...given) => {
        const result = tsgit(...given);
        expect(repo.exists("../home/ran"), result.stderr).toBe(true);
        return result;
      };
      compare(repo, [...trusting(repo), ...args]);
    });

    it("runs in the user's profile, with the hook's arguments", () => {
      const repo = withProgram(hook);
      fs.cpSync(join(repo.root, ".."), join(windows.profile, "my work"), { recursive: true });
      const moved = windows.adopt(new Sandbox(join(windows.profile, "my work/repo"), repo.home));
      expect(moved.tsgit(stage)).toMatchObject({ status: 0, stderr: "" });
      expect(moved.read("../home/ran")).toBe("0 1\n");
    });

    it.each([
      [
        "a relative core.hooksPath of the user's",
        (repo) => hook(repo, "hooks") ?? ["-c", "core.hooksPath=hooks"],
      ],
      ["its own safe.directory", (repo) => hook(repo) ?? setting(["safe.directory", "*"])(repo) ?? []],
      ["GIT_DIR", (repo) => hook(repo) ?? ["--git-dir=.git"]],
      [
        "a work tree that is listed",
        (repo) =>
          hook(repo) ??
          setting(["core.worktree", "../deep"])(repo) ?? ["-c", `safe.directory=Z:${repo.root}/deep`],
      ],
    ])("gains no trust from %s", (_, prepare) => {
      const repo = busyRepository();
      expect(repo.tsgit([...prepare(repo), "update-index", "--force-write-index"]).stderr).toContain(
        "refusing to run the hook",
      );
    });

    it("is not skipped in silence when there is no sh.exe", () => {
      const repo = withProgram(setting(["filter.f.clean", "cat"]));
      const result = repo.tsgit([...trusting(repo), ...stage], { env: { WINEPATH: "C:\\node" } });
      expect(result).toMatchObject({
        status: 128,
        stderr: expect.stringContaining("need the sh.exe of Git for Windows"),
      });
    });

    it("is given up on an abort", () => {
      const repo = withProgram(setting(["filter.f.clean", `${TRACE}; while echo; do sleep 0.1; done`]));
      const body = `const repository = await library.openRepository(".", { config: { "safe.directory": "*" } });
        const controller = new AbortController();
        until(() => fs.existsSync("../home/ran")).then(() => controller.abort());
        return repository.updateIndex((index) => index.update(["edited"]), { signal: controller.signal }).catch(({ code }) => code);`;
      expect([evaluate(repo, body), repo.exists(".git/index.lock")]).toEqual(["ABORTED", false]);
    });
  });
});
