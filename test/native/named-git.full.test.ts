// The client under the name git: how it finds git, and what git then inherits. The answers are tested with the server.
import * as fs from "node:fs";
import { createServer } from "node:net";
import { dirname, join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { POSIX } from "../../src/base/platform/posix.js";
import { frame } from "../../src/server/protocol.js";
import { callAsGit, gitFolderOf, standInForGit, untilServed } from "../support/named-git.js";
import { copyOfPackage } from "../support/package.js";
import { start } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, signal, TestServer } from "../support/server.js";
import { lacks } from "../support/tools.js";

const CHANGED = { stdout: " M a\n", stderr: "", status: 0 };
const STATUS = ["status", "--porcelain"];

function setUp({ isCopy = false } = {}) {
  const repo = createRepository({ a: "1\n" });
  repo.edit("a", "2\n");
  const server = new TestServer(repo, isCopy ? copyOfPackage(repo) : undefined);
  const realGit = repo.run(["sh", "-c", "command -v git"]).stdout.trim();
  /** Makes a folder in the home whose `git` is what `make` puts at the path that it gets. */
  const folderWith = (name, make) => {
    fs.mkdirSync(join(repo.home, name), { recursive: true });
    make(join(repo.home, name, "git"));
    return join(repo.home, name);
  };
  const own = gitFolderOf(server);
  return {
    repo,
    server,
    own,
    realGit,
    linkTo: (name, target) => folderWith(name, (path) => fs.symlinkSync(target, path)),
    copyIn: (name) => folderWith(name, (path) => fs.copyFileSync(`${own}/git`, path)),
    scriptIn: (name, text, mode = 0o755) =>
      folderWith(name, (path) => fs.writeFileSync(path, text, { mode })),
    /** A loop would end with the exit code of `timeout`. */
    withPath: (folders, args = STATUS, options = {}) =>
      repo.run(["timeout", "20", "env", `PATH=${folders.join(":")}`, "git", ...args], options),
  };
}

/** Takes the place of the server, and gives each connection to `answer`. */
function mockServer(server, answer) {
  const { socket } = server.start();
  server.manage("stop");
  const mock = createServer((connection) => answer(connection.on("error", () => {}).resume())).listen(socket);
  onTestFinished(() => mock.close());
}

describe.skipIf(!HAS_SERVER)("`server path --git`", () => {
  it("prints a folder that holds only git", () => {
    const { repo, own } = setUp();
    expect(repo.tsgitOutput(["server", "path", "--git"])).toBe(`${own}\n`);
    expect(fs.readdirSync(own)).toEqual(["git"]);
    expect(repo.tsgit(["server", "status", "--git"]).stderr).toContain("only be used with 'server path'");
  });

  it("prints a folder without programs where the server or this client cannot run", () => {
    const { repo, server, own } = setUp({ isCopy: true });
    const path = (env) => repo.run([...server.tsgit, "server", "path", "--git"], { env }).stdout;
    expect(path({ TSGIT_NATIVE: "0" })).toBe(`${repo.home}/dist/man\n`);
    fs.chmodSync(`${own}/git`, 0o644);
    expect(path()).toBe(`${repo.home}/dist/man\n`);
  });
});

describe.skipIf(!HAS_SERVER || lacks("cc") || lacks("perl"))("git inherits the process unchanged", () => {
  const CALLERS = {
    plain: "",
    "with signals, a timer, limits and descriptors of its own": `$SIG{PIPE} = $SIG{HUP} = "IGNORE"; alarm 900; umask 027;
      sigprocmask(SIG_BLOCK, POSIX::SigSet->new(SIGCHLD, SIGUSR1)); kill "USR1", $$; dup2(1, 3); dup2(1, 9);
      system "prlimit", "--pid=$$", "--nofile=200:"; sigaction(SIGCHLD, POSIX::SigAction->new("DEFAULT"));`,
    "that ignores its children": '$SIG{CHLD} = "IGNORE";',
    "with closed streams": "POSIX::close(0); POSIX::close(2);",
    // prctl(PR_SET_CHILD_SUBREAPER)
    "that adopts orphans": `syscall(${process.arch === "x64" ? 157 : 167}, 36, 1) == 0 or die;`,
  };

  describe.each(Object.entries(CALLERS))("from a caller %s", (_, preparation) => {
    async function expectUnchanged({ repo, own }, args) {
      const folder = standInForGit(repo);
      const program = ["perl", "-MPOSIX", "-e", `${preparation} exec @ARGV`, "git"];
      const PATH = `${folder}:${repo.env.PATH}`;
      const [direct, through] = [PATH, `${own}:${PATH}`].map(
        (path) => start(repo, args, { program, env: { PATH: path } }).ended,
      );
      expect(await direct).toMatchObject({ stdout: expect.stringContaining("children: none"), status: 42 });
      expect(await through).toEqual(await direct);
    }

    it("for another command", () => expectUnchanged(setUp(), ["log", "", "status"]));

    it("when it starts the server", async () => {
      const given = setUp();
      await expectUnchanged(given, STATUS);
      given.server.manage("stop");
    });

    it("when the server declines", () => {
      const given = setUp();
      const reply = Buffer.concat([frame("ticket", "1"), frame("declined", "no")]);
      mockServer(given.server, (connection) => connection.end(reply));
      return expectUnchanged(given, STATUS);
    });

    it("when the server is frozen", () => {
      const given = setUp();
      signal(given.server.start().pid, "SIGSTOP");
      return expectUnchanged(given, STATUS);
    });
  });

  it("but for a first argument that names the client", () => {
    const { repo, own } = setUp();
    const folder = standInForGit(repo);
    const script = `PATH=${folder}; exec -a "$0" ${own}/git status`;
    const firstArgument = (name) =>
      repo.run(["bash", "-c", script, name], { env: { TSGIT_SERVER: "0" } }).stdout.split("\n")[0];
    expect(firstArgument(`${own}/git`)).toBe(`argument ${folder}/git`);
    expect(firstArgument("git-log")).toBe("argument git-log");
  });
});

describe.skipIf(!HAS_SERVER)("the search for git", () => {
  /** Runs the first git on the PATH that is not itself, as many wrappers do. */
  const WRAPPER = `#!/bin/sh
    IFS=:; for folder in $PATH; do
      if [ -x "$folder/git" ] && ! [ "$folder/git" -ef "$0" ]; then exec "$folder/git" "$@"; fi
    done; exit 99\n`;

  it("ends beside copies, links and other wrappers, in any order", () => {
    const { repo, own, realGit, linkTo, copyIn, scriptIn, withPath } = setUp();
    const real = linkTo("real", realGit);
    const others = [
      copyIn("copy"),
      copyIn("full copy"),
      linkTo("link", `${own}/git`),
      linkTo("full link", `${own}/git`),
    ];
    for (const name of ["full copy", "full link"]) repo.write(`../home/${name}/other`, "");
    const folders = [own, `${own}/`, ...others, scriptIn("wrapper", WRAPPER)];
    for (const first of folders)
      for (const second of folders) {
        const path = [first, second, first];
        expect(withPath([...path, real]), path.join(":")).toEqual(CHANGED);
        expect([99, 127], path.join(":")).toContain(withPath(path).status);
      }
  });

  it("says in one line that there is no git, even if the server could answer", async () => {
    const { server, own, copyIn, withPath } = setUp();
    await untilServed(server.start());
    const none = { stdout: "", stderr: "tsgit: there is no other git on the PATH\n", status: 127 };
    for (const path of [[own], [own, copyIn("copy")], [own, "", "."]])
      expect(withPath(path, ["diff-files"])).toEqual(none);
  });

  it("reads the PATH as a shell does", () => {
    const { repo, own, realGit, linkTo, copyIn, scriptIn, withPath } = setUp();
    const real = linkTo("real", realGit);
    const notPrograms = [
      scriptIn("plain", "", 0o644),
      dirname(linkTo("folder/git", realGit)),
      linkTo("broken", "nowhere"),
    ];
    expect(withPath([own, ...notPrograms, real])).toEqual(CHANGED);
    expect(withPath([own, "../home/real"])).toEqual(CHANGED);
    expect(withPath([own, scriptIn("bare", 'echo "script $1"')]).stdout).toBe("script status\n");
    const inCopy = { cwd: join("..", "home", "copy") };
    copyIn("copy");
    for (const here of ["", "."])
      expect(withPath([here, own, here, real], ["-C", repo.root, ...STATUS], inCopy)).toEqual(CHANGED);
    expect(repo.run(["env", "-u", "PATH", `${own}/git`, "--version"]).stdout).toMatch(/^git version/);
    expect(withPath([own, scriptIn("orphan", "#!/nowhere\n")])).toMatchObject({
      stderr: expect.stringContaining("cannot run"),
      status: 127,
    });
  });

  it.skipIf(lacks("cc"))("takes only its own folder off the PATH", () => {
    const { repo, own, linkTo, withPath } = setUp();
    const [git, shared] = [standInForGit(repo), linkTo("bin2", `${own}/git`)];
    repo.write("../home/bin2/ssh", "");
    const pathOfGit = (folders) => /^variable PATH=(.*)/m.exec(withPath(folders, ["log"]).stdout)[1];
    expect(pathOfGit(["", own, "/a", `${own}/.`, git, own, ""])).toBe(`:/a:${git}:`);
    expect(pathOfGit([shared, own, git])).toBe(`${shared}:${git}`);
  });

  it("leaves every call to a wrapper that comes next", async () => {
    const { server, own, realGit, scriptIn } = setUp();
    await untilServed(server.start());
    const env = { PATH: `${own}:${scriptIn("wrapper", `#!/bin/sh\nexec ${realGit} "$@" --name-only\n`)}` };
    expect(callAsGit(server, ["diff-files"], { env })).toEqual({
      result: { stdout: "a\n", stderr: "", status: 0 },
      trace: { served: false, reason: "the next git on the PATH may be a wrapper" },
    });
  });

  it("goes on from its own place, so that an earlier wrapper runs once", () => {
    const { server, own, realGit, linkTo, scriptIn, withPath } = setUp();
    const [real, earlier] = [
      linkTo("real", realGit),
      scriptIn("earlier", WRAPPER.replace("IFS", "echo ran; IFS")),
    ];
    expect(withPath([earlier, own, real]).stdout).toBe(`ran\n${CHANGED.stdout}`);
    const traceWith = (PATH) =>
      server.repo.run([`${own}/git`, ...STATUS], { env: { PATH, TSGIT_TRACE: "1" } }).stderr;
    expect(traceWith(`${real}:${own}:${real}`)).toContain("another git comes earlier");
    for (const path of [real, `${real}:${own}`]) expect(traceWith(path)).toContain("no server was running");
  });

  it("by tsgit itself, for git's system config, passes over the client", () => {
    const { repo, own, linkTo, copyIn, scriptIn } = setUp();
    const real = scriptIn("prefix/bin", "");
    repo.write("../home/prefix/libexec/git-core/git", "");
    for (const folder of [
      own,
      copyIn("copy/as-git"),
      copyIn("local/bin"),
      linkTo("linked/bin", `${own}/git`),
    ])
      expect(POSIX.findGit({ PATH: `${folder}:${real}` }).prefix).toBe(dirname(real));
  });
});

describe.skipIf(!HAS_SERVER)("git keeps working", () => {
  it("without a look at the server, for another command or under TSGIT_SERVER=0", () => {
    const { server } = setUp();
    for (const args of [[], ["-c"], ["log", "status"], ["-C", "status", "log"], ["server", "status"]])
      expect(callAsGit(server, args).trace.reason).toBe("this command is not served");
    expect(callAsGit(server, STATUS, { env: { TSGIT_SERVER: "0" } })).toEqual({
      result: CHANGED,
      trace: { served: false, reason: "TSGIT_SERVER turns the server off" },
    });
    expect(fs.existsSync(server.folder)).toBe(false);
  });

  it("without Node", () => {
    const { server, own, realGit, linkTo, withPath } = setUp();
    expect(withPath([own, linkTo("real", realGit)])).toEqual(CHANGED);
    expect(server.processes()).toEqual([]);
  });

  it("through an upgrade, and when the rest of the package is gone", async () => {
    const { repo, server } = setUp({ isCopy: true });
    await untilServed(server.start());
    fs.rmSync(join(repo.home, "dist"), { recursive: true });
    expect(callAsGit(server, STATUS)).toEqual({
      result: CHANGED,
      trace: { served: false, reason: "the package has no server" },
    });
    copyOfPackage(repo);
    expect(callAsGit(server, STATUS)).toEqual({
      result: CHANGED,
      trace: { served: false, reason: "no server was running" },
    });
    await untilServed(server);
  });

  it.skipIf(lacks("strace"))("when the server is frozen, and only one call waits", DESPITE_LOAD, async () => {
    const { repo, server } = setUp();
    await untilServed(server.start());
    signal(server.pid, "SIGSTOP");
    const prefix = ["strace", "-e", "trace=connect", "-o", `${repo.home}/calls`];
    for (const connects of [true, false, false]) {
      const { result, trace } = callAsGit(server, STATUS, { prefix });
      expect([result, trace.reason]).toEqual([CHANGED, "the server did not answer in time"]);
      expect(repo.read("../home/calls").includes(".sock")).toBe(connects);
    }
    signal(server.pid, "SIGCONT");
    await untilServed(server);
    expect(server.processes()).toEqual([server.pid]);
  });

  it("when the server keeps saying that it is at work", async () => {
    const { repo, server, own } = setUp();
    mockServer(server, (connection) => {
      const timer = setInterval(() => connection.write(frame("working")), 20);
      connection.on("close", () => clearInterval(timer));
    });
    expect(await start(repo, STATUS, { program: [`${own}/git`] }).ended).toEqual(CHANGED);
  });
});

describe.skipIf(!HAS_SERVER || lacks("perl"))("an answer that cannot be written ends as git's does", () => {
  const CLOSED_PIPE = "pipe my $reader, my $writer; close $reader; dup2(fileno $writer, 1);";

  it.each([
    ["a full disk", 'open STDOUT, ">", "/dev/full";'],
    ["a closed stream", "POSIX::close(1);"],
    ["a closed pipe", CLOSED_PIPE],
    ["a closed pipe whose signal is ignored", `${CLOSED_PIPE} $SIG{PIPE} = "IGNORE";`],
    [
      "a closed pipe whose signal is blocked",
      `${CLOSED_PIPE} sigprocmask(SIG_BLOCK, POSIX::SigSet->new(SIGPIPE));`,
    ],
  ])("%s", async (_, preparation) => {
    const { repo, server, own } = setUp();
    for (const args of [STATUS, ["diff", "--name-only"], ["ls-files"]]) {
      await untilServed(server.start(), args);
      const run = (git) => repo.run(["perl", "-MPOSIX", "-e", `${preparation} exec @ARGV`, git, ...args]);
      expect(run(`${own}/git`)).toEqual(run("git"));
    }
  });

  it("a pipe that closes, or a file that reaches its limit, half-way", DESPITE_LOAD, async () => {
    const { repo, server, own } = setUp();
    repo.writeAll(Object.fromEntries(Array.from({ length: 1000 }, (_, rank) => [`${rank}`.repeat(60), ""])));
    repo.git("add", "-A");
    await untilServed(server.start(), ["ls-files"]);
    const endings = (git) =>
      [
        `trap "" PIPE; "$0" ls-files | head -c1; echo " $PIPESTATUS"`,
        'ulimit -c 0 -f 1; exec "$0" ls-files >~/out',
        'trap "" XFSZ; ulimit -f 1; "$0" ls-files >~/out 2>/dev/null; echo $?; wc -c <~/out',
      ].map((script) => repo.run(["bash", "-c", script, git]));
    expect(endings(`${own}/git`)).toEqual(endings("git"));
  });
});
