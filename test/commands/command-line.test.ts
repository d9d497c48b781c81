import * as fs from "node:fs";
import { PassThrough } from "node:stream";
import { describe, expect, it, onTestFinished } from "vitest";
import { ClosedPipe } from "../../src/commands/caller.js";
import { COMMANDS } from "../../src/commands/catalogue.js";
import { runCommandLine } from "../../src/commands/command-line.js";
import { until } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

function memorySink({ columns } = {}) {
  const sink = {
    text: "",
    write: (bytes) => (sink.text += Buffer.from(bytes).toString("latin1")),
    writeAsync: async (bytes) => sink.write(bytes),
    isTerminal: () => columns !== undefined,
    columns: () => columns,
  };
  return sink;
}

/** Starts a command line for a caller that has no descriptors and no input, unless `given` says otherwise. */
function call(repo, args, given = {}) {
  const refuse = (what) => () => expect.unreachable(`the command asked for ${what}`);
  const caller = {
    cwd: repo.root,
    env: repo.env,
    openStdin: refuse("standard input"),
    lendDescriptors: refuse("descriptors"),
    stdout: memorySink(),
    stderr: memorySink(),
    ...given,
  };
  const { stdout, stderr } = caller;
  const ended = runCommandLine(args, caller).then((status) => ({
    stdout: stdout.text,
    stderr: stderr.text,
    status,
  }));
  return { stdout, stderr, ended };
}

/** Descriptors whose standard error is a file that `messages` reads. */
function descriptorsIn(repo) {
  const descriptors = [
    fs.openSync("/dev/null"),
    fs.openSync("/dev/null", "w"),
    fs.openSync(repo.path("../messages"), "a"),
  ];
  onTestFinished(() => descriptors.map((descriptor) => fs.closeSync(descriptor)));
  return { lendDescriptors: () => descriptors, messages: () => repo.read("../messages") };
}

it("command lines that run at once each keep to their own caller", async () => {
  const [one, two] = [createRepository({ "d/one": "1" }), createRepository({ two: "2" })];
  two.edit("two", "22");
  two.write("new", "");
  const input = new PassThrough();
  const waiting = call(two, ["update-index", "--add", "--verbose", "--stdin"], { openStdin: () => input });
  await until(() => two.exists(".git/index.lock"));
  const results = await Promise.all(
    [
      call(one, ["ls-files"], { cwd: `${one.root}/d` }),
      call(one, ["ls-files"], { env: { ...one.env, GIT_DIR: `${two.root}/.git` } }),
      call(one, ["ls-files", "--error-unmatch", "two"]),
      call(two, ["status", "-s", "-uno"]),
      call(two, ["status", "-s", "-uno"], { stdout: memorySink({ columns: 80 }) }),
    ].map(({ ended }) => ended),
  );
  expect(results).toEqual([
    { stdout: "one\n", stderr: "", status: 0 },
    { stdout: "two\n", stderr: "", status: 0 },
    one.tryGit(["ls-files", "--error-unmatch", "two"]),
    { stdout: " M two\n", stderr: "", status: 0 },
    { stdout: " \x1b[31mM\x1b[m two\n", stderr: "", status: 0 },
  ]);
  input.end("new\n");
  expect(await waiting.ended).toEqual({ stdout: "add 'new'\n", stderr: "", status: 0 });
});

it("a hook, a monitor and a filter write their messages to the caller's descriptors", async () => {
  const repo = createRepository({ ".gitattributes": "new filter=x\n" });
  repo.git("config", "filter.x.clean", "echo filter >&2; cat");
  repo.git("config", "core.fsmonitor", "echo monitor >&2; false");
  repo.write(".git/hooks/post-index-change", "#!/bin/sh\necho hook\n", { mode: 0o755 });
  repo.write("new", "1");
  const { lendDescriptors, messages } = descriptorsIn(repo);
  const { ended } = call(repo, ["update-index", "--add", "new", "--refresh"], { lendDescriptors });
  expect(await ended).toEqual({ stdout: "", stderr: "", status: 0 });
  expect(new Set(messages().trim().split("\n"))).toEqual(new Set(["filter", "monitor", "hook"]));
});

it.runIf(IS_FULL)("progress fits the caller's terminal, and is erased before a message", async () => {
  const repo = createRepository({ ".gitattributes": "slow filter=slow\n" });
  repo.git("config", "filter.slow.clean", "until test -e go; do sleep 0.1; done; cat");
  repo.write("slow", "1");
  const { stderr, ended } = call(repo, ["update-index", "--add", "slow", "missing"], {
    ...descriptorsIn(repo),
    stderr: memorySink({ columns: 12 }),
  });
  await until(() => stderr.text !== "");
  repo.write("go", "");
  expect((await ended).stderr).toMatch(/^(\r\x1b\[KUpdating the)+\r\x1b\[Kerror: missing: /);
});

describe("an abort ends", () => {
  const ABORTED = { stderr: "fatal: the operation was aborted\n", status: 128 };

  it("a command before it begins", async () => {
    const { ended } = call(createRepository({ a: "" }), ["ls-files"], { signal: AbortSignal.abort() });
    expect(await ended).toEqual({ stdout: "", ...ABORTED });
  });

  it("the wait for input, and releases the lock", async () => {
    const repo = createRepository({ a: "" });
    const [input, controller] = [new PassThrough(), new AbortController()];
    const { stdout, ended } = call(repo, ["update-index", "--force-remove", "--verbose", "--stdin"], {
      openStdin: () => input,
      signal: controller.signal,
    });
    input.write("a\n");
    await until(() => stdout.text !== "");
    controller.abort();
    expect(await ended).toEqual({ stdout: "remove 'a'\n", ...ABORTED });
    expect([repo.exists(".git/index.lock"), repo.git("ls-files")]).toEqual([false, "a\n"]);
  });

  it("status --watch", async () => {
    const controller = new AbortController();
    const { stdout, ended } = call(createRepository(), ["status", "--watch", "--json"], {
      signal: controller.signal,
    });
    await until(() => stdout.text !== "");
    controller.abort();
    expect(await ended).toMatchObject({ stdout: "[]\n", status: 128 });
  });
});

it.each(["ls-files", "status --watch", "--help"])(
  "%s ends quietly when its reader has gone",
  async (words) => {
    const stdout = memorySink();
    stdout.write = () => {
      throw new ClosedPipe();
    };
    const { ended } = call(createRepository({ a: "" }), words.split(" "), { stdout });
    expect(await ended).toEqual({ stdout: "", stderr: "", status: 141 });
  },
);

describe("a real process, which loads the command's own bundle,", () => {
  /** Each with its exit code. The quick suite runs the first. */
  const COMMAND_LINES = {
    "update-index": { "--verbose --add --stdin": 0, "--refresh": 1, missing: 128 },
    "diff-files": { "-p --stat": 0, "--exit-code": 1, ":(bad)": 128 },
    "ls-files": { "-cmo": 0, "--error-unmatch new": 1, ":(bad)": 128 },
    "diff-index": { "-p -M HEAD": 0, "--exit-code HEAD": 1, missing: 128 },
    diff: { "--stat -p": 0, "--exit-code HEAD": 1, missing: 128 },
    status: { "--porcelain=v2": 0, "--quiet": 1, ":(bad)": 128 },
    fingerprint: { "--files": 0, "..": 128 },
    explain: { "--json \xff": 0, ":(bad)": 128 },
    server: { path: 0, restart: 129 },
  };

  it.each(Object.keys(COMMANDS))("runs %s as it runs inside another", (name) => {
    const repo = createRepository({ edited: "1\n", "\xff": "1\n" });
    repo.edit("edited", "2\n");
    repo.write("new", "");
    const lines = Object.entries({ ...COMMAND_LINES[name], "--no-such-option": 129 });
    for (const [words, status] of IS_FULL ? lines : lines.slice(0, 1)) {
      const [real, inside] = [true, false].map((realProcess) =>
        repo.tsgit([name, ...words.split(" ")], { input: "new\n", realProcess }),
      );
      expect.soft(real, words).toEqual({ ...inside, status });
    }
    expect(COMMAND_LINES).toHaveProperty(name);
  });
});
