import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { createRepository, PAST } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, startServer, watchesAbove } from "../support/server.js";
import { quote } from "../support/shell.js";
import { IS_FULL, lacks } from "../support/tools.js";

const FILES = { ".gitignore": "*.o\n", a: "1\n", "d/b": "2\n", "d/\xff/c": "3\n" };

const emptyFiles = (count) =>
  Object.fromEntries(Array.from({ length: count }, (_, rank) => [`${rank}`.padEnd(200, "a"), ""]));

function served(files = FILES) {
  const repo = createRepository(files);
  return { repo, server: startServer(repo) };
}

describe.runIf(HAS_SERVER)("a served call", DESPITE_LOAD, () => {
  it("gives the ordinary command's answer, and looks only at what has changed", () => {
    const { repo, server } = served({ ...FILES, ...emptyFiles(50) });
    // Otherwise the refresh has the recent ctimes to outdate.
    repo.git("config", "core.trustctime", "false");
    const lines = [
      "diff-files -p",
      "ls-files -m",
      "diff-index HEAD",
      "diff --stat",
      "status -b",
      "fingerprint",
    ];
    for (const line of [...lines, "update-index --refresh"]) {
      server.sameAsOrdinary(line.split(" "));
      repo.edit("a", `${line}\n`);
      const { trace } = server.call(line.split(" "));
      expect(trace.lstat, line).toBeLessThan(10);
      server.sameAsOrdinary(line.split(" "));
    }
    expect(server.status()).toMatchObject({
      running: true,
      memory: expect.any(Number),
      declined: 0,
      repositories: [{ path: repo.root, mode: "inotify", calls: 21, watches: 4 + watchesAbove(repo) }],
    });
  });

  it("takes bytes as they are, and reports failures and wrong usage", () => {
    const { repo, server } = served();
    repo.edit("d/\xff/c", "4\n");
    expect(server.sameAsOrdinary(["ls-files", "-mz", "../\xff"], { cwd: "d/\xff" }).stdout).toBe("c\0");
    expect(server.sameAsOrdinary(["status"], { cwd: "../home" }).status).toBe(128);
    expect(server.sameAsOrdinary(["ls-files", "--modifeid"]).stderr).toContain("Did you mean");
    expect(server.sameAsOrdinary(["ls-files", "--error-unmatch", "", "a"]).status).toBe(128);
    repo.write(".git/index", "damaged");
    expect(server.sameAsOrdinary(["status"]).status).toBe(128);
    expect(server.sameAsOrdinary(["status", "--nonsense"]).status).toBe(129);
  });

  it("shares a cache with calls whose surroundings cannot change the answer, and with no others", () => {
    const { repo, server } = served();
    fs.chmodSync(repo.path("a"), 0o755);
    repo.writeAll({ "new.txt": "", "../home/other/git/ignore": "*.txt\n" });
    const index = { GIT_INDEX_FILE: `${repo.home}/index` };
    repo.tryGit(["add", "d"], { env: index });
    const variants = [
      [[], {}],
      [["-c", "core.fileMode=false"], {}],
      [[], { env: index }],
      [[], { env: { XDG_CONFIG_HOME: `${repo.home}/other` } }],
    ];
    const answers = variants.map(
      ([leading, options]) => server.sameAsOrdinary([...leading, "status"], options).stdout,
    );
    expect(new Set(answers).size).toBe(variants.length);
    const idle = { cwd: "d", env: { PWD: "/", SHLVL: "9", GIT_AUTHOR_NAME: "Other" } };
    for (const [leading, options] of [...variants, [["-c", "color.ui=always"], idle]])
      expect(server.call([...leading, "status"], options).trace).toMatchObject({ served: true, lstat: 0 });
  });

  it.runIf(IS_FULL).each([
    ["an ignore file", (repo) => repo.write("d/.gitignore", "\xff\xfea\0")],
    ["an attributes file", (repo) => repo.write(".gitattributes", "!a text\n")],
    ["the alternates", (repo) => repo.write(".git/objects/info/alternates", "/nowhere\n")],
  ])("repeats a warning about %s every time", (_, spoil) => {
    const { repo, server } = served();
    repo.write("d/new", "");
    repo.touch("a", PAST + 5);
    server.served(["status"]);
    spoil(repo);
    repo.git("commit", "-q", "--allow-empty", "-m", "more");
    repo.touch("a", PAST + 9);
    for (let left = 3; left > 0; left--) expect(server.sameAsOrdinary(["status"]).stderr).not.toBe("");
  });

  it.runIf(IS_FULL)("follows a rule file of any name, and is not upset by one that becomes a pipe", () => {
    const { repo, server } = served({ ...FILES, "t/proc/self/stat": "", "dev/fd/1": "" });
    repo.touch("t/proc/self/stat", PAST + 5);
    repo.symlink("../home/.config/git/ignore", "/dev/null");
    repo.write("d/new", "");
    for (const rules of ["new\n", "old\n"]) {
      repo.write("rules", rules);
      for (const option of ["--exclude-per-directory=rules", "-Xrules"])
        server.sameAsOrdinary(["ls-files", "-o", option]);
    }
    repo.run(["sh", "-c", "rm rules && mkfifo rules"]);
    server.sameAsOrdinary(["status"], { cwd: "dev/fd" });
  });

  it.runIf(IS_FULL)("does not fail over what only its cache would read", () => {
    const { repo, server } = served();
    repo.write(".git/packed-refs", "damaged\n");
    expect(server.sameAsOrdinary(["ls-files"]).status).toBe(0);
  });

  it.runIf(IS_FULL)("watches every folder of a tree that is too large to watch in one go", () => {
    const paths = Array.from({ length: 700 }, (_, rank) => `${rank % 7}/${rank}/file`);
    const { repo, server } = served(Object.fromEntries(paths.map((path) => [path, ""])));
    server.sameAsOrdinary(["status", "-b"]);
    expect(server.status().repositories).toMatchObject([{ watches: 709 + watchesAbove(repo) }]);
    for (const path of paths) repo.edit(path, "edited");
    expect(server.sameAsOrdinary(["diff-files"]).stdout.match(/\n/g)).toHaveLength(700);
  });

  it("with --verify=all uses nothing that was cached", () => {
    const { repo, server } = served();
    const lines = ["status", "diff-files", "diff-index HEAD", "diff", "ls-files -m"];
    const verify = (line) => server.call([...line.split(" "), "--verify=all"]);
    for (const line of lines) expect(verify(line).trace, line).toMatchObject({ served: true, hashed: 4 });
    expect(server.status().repositories).toMatchObject([{ watches: 0 }]);
    server.served(["status"]);
    // A write through a link that is made and removed outside the work tree raises no event.
    repo.run(["sh", "-c", "ln a ../home/link && echo 9 >../home/link && rm ../home/link"]);
    expect(verify("status").result.stdout).toBe(" M a\n");
  });

  it.runIf(IS_FULL)("leaves the shared index as it was read", () => {
    const { repo, server } = served({ "in/a": "", "out/b": "", gone: "" });
    repo.git("sparse-checkout", "set", "--sparse-index", "in");
    repo.git("rm", "-q", "gone");
    for (const option of ["--sparse", "-t", "--with-tree=HEAD", "--sparse", "-t"])
      server.sameAsOrdinary(["ls-files", option]);
  });

  it.runIf(IS_FULL)("scans where events cannot be trusted, and says so only in the server's status", () => {
    const { repo, server } = served();
    repo.git("config", "core.ignoreCase", "true");
    for (const name of ["a", "d/b"]) {
      repo.edit(name, "edited\n");
      server.sameAsOrdinary(["status"]);
    }
    expect(server.manage("status").stdout).toContain(`${repo.root}: scan, 2 served (with core.ignoreCase`);
  });

  it.runIf(IS_FULL)("goes on watching for the others when one caller asks to ignore case", () => {
    const { server } = served();
    for (const leading of [[], ["-c", "core.ignoreCase=true"]]) server.sameAsOrdinary([...leading, "status"]);
    expect(server.call(["status"]).trace).toMatchObject({ served: true, lstat: 0 });
  });

  it.runIf(IS_FULL)("prints a submodule's files once if its watch is lost half-way", () => {
    const { repo, server } = served(emptyFiles(400));
    repo.addSubmodule(createRepository(FILES), "sub");
    repo.at("sub").git("config", "core.ignoreCase", "true");
    server.sameAsOrdinary(["ls-files", "--recurse-submodules"]);
  });

  it.skipIf(!IS_FULL || lacks("script"))("has the colour and the width of the client's terminal", () => {
    const { repo, server } = served();
    repo.edit("a", "line\n".repeat(300));
    const onTerminal = (program) =>
      repo.run([
        "script",
        "-qec",
        `stty cols 50; TERM=xterm ${program.map(quote).join(" ")} diff --stat`,
        "/dev/null",
      ]);
    const { stdout } = onTerminal([server.client]);
    expect([stdout, server.status().served]).toEqual([onTerminal(server.tsgit).stdout, 1]);
    expect(stdout).toMatch(/\[32m\+{30,45}.\[m/);
  });

  it.runIf(IS_FULL).each([
    ["a full disk", "exec $tsgit ls-files >/dev/full"],
    [
      "a reader that has gone",
      'mkfifo "$HOME/p"; exec 3<>"$HOME/p" 4>"$HOME/p" 3<&-; rm "$HOME/p"; exec $tsgit ls-files >&4',
    ],
    ["a closed output", "exec $tsgit diff-files --exit-code >&-"],
    ["messages that cannot be delivered", "exec $tsgit ls-files --error-unmatch nothing 2>/dev/full"],
    ["a directory that is gone", "mkdir gone; cd gone; rmdir ../gone; exec $tsgit status"],
  ])("ends like the ordinary command with %s", (_, script) => {
    const { repo, server } = served();
    repo.edit("a", "edited\n");
    const [ours, ordinary] = [server.client, server.tsgit.join(" ")].map((tsgit) =>
      repo.run(["sh", "-c", script], { env: { tsgit } }),
    );
    expect([ours, ours.status === 0]).toEqual([ordinary, false]);
  });
});
