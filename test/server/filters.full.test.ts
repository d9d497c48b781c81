import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { FilterResults, newTicket } from "../../src/live/filter-results.js";
import { createRepository, PAST } from "../support/sandbox.js";
import { DESPITE_LOAD, HAS_SERVER, startServer } from "../support/server.js";
import { lacks } from "../support/tools.js";

/** Makes its input lower case. Once it has read that, it runs the script `~/meanwhile`, if there is one. */
const LOWER = `out=$(tr A-Z a-z); echo >>~/runs; if [ -e ~/meanwhile ]; then mv ~/meanwhile ~/now; . ~/now; fi; echo "$out"`;

function filtered(files = { "d/x.f": "one\n" }, command = LOWER) {
  const repo = createRepository();
  repo.git("config", "filter.f.clean", command);
  repo.writeAll({ ".gitattributes": "*.f filter=f\n", ...files });
  repo.commitAll();
  const server = startServer(repo);
  const declined = (...args) => server.declined(args, /runs a program/).stdout;
  return { repo, server, declined, served: (...args) => server.sameAsOrdinary(args).stdout };
}

describe.runIf(HAS_SERVER)("a file under a filter", DESPITE_LOAD, () => {
  it("costs one declined call for each change, whatever is asked after that", () => {
    const { repo, server, declined, served } = filtered();
    for (const [text, status] of [
      ["two\n", " M d/x.f\n"],
      ["ONE\n", ""],
      ["six\n", " M d/x.f\n"],
    ]) {
      repo.edit("d/x.f", text);
      expect(declined("status")).toBe(status);
      const runs = repo.read("../home/runs");
      expect([server.served(["status"]).stdout, repo.read("../home/runs")]).toEqual([status, runs]);
      for (const line of [
        "diff",
        "diff --quiet",
        "diff HEAD --stat",
        "ls-files -m",
        "fingerprint",
        "-c core.fileMode=false status",
      ])
        served(...line.split(" "));
    }
  });

  it("is served after it was staged in the second of its edit, and under another index", () => {
    const { repo, server, declined, served } = filtered();
    repo.write("d/x.f", "TWO\n", { mtime: PAST + 10 });
    repo.commitAll();
    repo.touch(".git/index", PAST + 10);
    expect([declined("status"), served("status")]).toEqual(["", ""]);
    repo.run(["cp", "-p", ".git/index", "../home/index"]);
    server.sameAsOrdinary(["status"], { env: { GIT_INDEX_FILE: `${repo.home}/index` } });
  });

  it("is served again, though a call came while the file was being written", () => {
    const { repo, server, declined, served } = filtered();
    server.call(["status"]);
    const file = fs.openSync(repo.path("slow.f"), "w");
    server.served(["status"]);
    fs.writeSync(file, "one\n");
    fs.closeSync(file);
    repo.commitAll();
    repo.edit("slow.f", "two\n");
    expect([declined("status"), served("status")]).toEqual(Array(2).fill(" M slow.f\n"));
  });

  it.each(["filter.f.keep", "f.keep"])(
    "is filtered anew when %s changes, which the filter may read",
    (key) => {
      const { repo, declined } = filtered(
        undefined,
        `if git config ${key} >/dev/null; then cat; else tr A-Z a-z; fi`,
      );
      repo.edit("d/x.f", "ONE\n");
      expect(declined("status")).toBe("");
      repo.git("config", key, "true");
      expect(declined("status")).toBe(" M d/x.f\n");
    },
  );

  it("is served in a submodule, and with thousands of its kind", () => {
    const names = Array.from({ length: 3000 }, (_, rank) => `${"long".repeat(40)}${rank}.f`);
    const repo = createRepository();
    const inner = repo.at("sub");
    inner.writeAll(Object.fromEntries(names.map((name) => [name, "1\n"])));
    inner.git("init", "-q");
    inner.commitAll();
    repo.commitAll();
    inner.writeAll({ ".git/info/attributes": "*.f filter=f\n" });
    inner.git(
      "config",
      "filter.f.process",
      `${process.execPath} ${new URL("../support/process-filter.cjs", import.meta.url).pathname} ~/log clean`,
    );
    for (const name of names) inner.touch(name, PAST + 5);
    const server = startServer(repo);
    expect(server.declined(["status"], /runs a program/)).toEqual(server.served(["status"]));
  });

  const keepingTimes = (text) => `cp -p d/x.f ~/times; echo ${text} >d/x.f; touch -r ~/times d/x.f`;
  const ask = '"$client" ls-files -d';

  it.each([
    ["an edit", keepingTimes("two")],
    ["an edit that the server has heard of before the result", `${keepingTimes("two")}; ${ask}`],
    ["a folder that takes the place of its own", `mv d ~/was; cp -a ~/was d; ${keepingTimes("two")}; ${ask}`],
    ["a change of the filter", "git config filter.f.clean cat"],
    [
      "a change of its attributes",
      "echo '*.f filter=g' >.git/info/attributes; git config filter.g.clean cat",
    ],
  ])("does not hide %s while the filter runs", (_, meanwhile) => {
    const { repo, server, declined, served } = filtered();
    repo.edit("d/x.f", "ONE\n");
    repo.writeAll({
      "../home/meanwhile": `client=${server.client}; ${meanwhile}`,
      ".git/info/attributes": "",
    });
    expect([declined("status"), declined("status"), served("status")]).toEqual([
      "",
      " M d/x.f\n",
      " M d/x.f\n",
    ]);
  });

  it("is not taken to have the result of a filter that was set only while the command ran", () => {
    const { repo, server, declined } = filtered();
    repo.edit("d/x.f", "two\n");
    // This `node` stands for a config that changes between the decline and the command, and then changes back.
    const script = `#!/bin/sh\ngit config filter.f.clean 'echo one'; ${process.execPath} "$@"; git config filter.f.clean cat`;
    repo.git("config", "filter.f.clean", "cat");
    repo.write("../home/bin/node", script, { mode: 0o755 });
    const env = { PATH: `${repo.home}/bin:${process.env.PATH}` };
    expect([server.call(["status"], { env }).result.stdout, declined("status")]).toEqual(["", " M d/x.f\n"]);
  });

  it.each([
    ["the filter fails", "exit 1", () => {}],
    ["the file has another link", "cat", (repo) => fs.linkSync(repo.path("d/x.f"), repo.path("../link"))],
  ])("is left to the ordinary command each time if %s", (_, command, prepare) => {
    const { repo, declined } = filtered(undefined, command);
    repo.edit("d/x.f", "two\n");
    prepare(repo);
    expect([declined("status"), declined("status")]).toEqual(Array(2).fill(" M d/x.f\n"));
  });

  it("with a large result is served by that result's name, but not as a patch", () => {
    const { repo, declined, served } = filtered({ "x.f": "1\n".repeat(50_000) }, "cat");
    repo.edit("x.f", "2\n".repeat(50_000));
    expect([declined("status"), served("status"), served("diff", "--name-only")]).toEqual([
      " M x.f\n",
      " M x.f\n",
      "x.f\n",
    ]);
    expect(declined("diff", "--shortstat")).toContain("50000 insertions");
  });

  it("hides its ticket from the filter", () => {
    const { repo, declined } = filtered(undefined, "env >~/variables; cat");
    repo.edit("d/x.f", "two\n");
    declined("status");
    expect(repo.read("../home/variables")).toSatisfy(
      (text) => /^TSGIT_TRACE=/m.test(text) && !/TICKET/.test(text),
    );
  });

  it.skipIf(lacks("git-lfs"))("of Git LFS is served from the second call after a commit or an edit", () => {
    const repo = createRepository({ a: "" });
    repo.git("lfs", "install", "--local");
    repo.git("lfs", "track", "*.bin");
    const server = startServer(repo);
    const now = Date.now() / 1000 + 100;
    for (const [fill, commits] of [
      ["a", true],
      ["b", false],
      ["c", true],
    ]) {
      repo.write("large.bin", fill.repeat(3 << 20), { mtime: now + fill.charCodeAt(0) });
      if (commits) repo.commitAll();
      server.declined(["status"], /runs a program/);
      for (const args of [["status", "--porcelain", "-b"], ["diff"], ["diff", "HEAD", "--stat"]])
        expect(server.served(args).stdout).toBe(repo.git("--no-optional-locks", ...args));
    }
  });
});

describe("a filter's result is taken in", () => {
  const result = { workTree: "/", path: "d/e/x", inputs: "", oid: "1" };

  it.each([
    ["another file has changed", (results) => results.forget("d/e/y"), true],
    ["the file has changed", (results) => results.forget("d/e/x"), false],
    ["a folder above it has changed", (results) => results.forget("d"), false],
    ["any file may have changed", (results) => results.forgetAll(), false],
    [
      "too many have changed to keep track",
      (results) => Array.from({ length: 10_001 }, (_, n) => results.forget(`${n}`)),
      false,
    ],
  ])("or not, if since its ticket %s", (_, change, isTaken) => {
    const results = new FilterResults();
    const before = newTicket();
    change(results);
    const after = newTicket();
    results.offer(result, before);
    expect(results.get(result.path)).toBe(isTaken ? result : undefined);
    results.offer(result, after);
    expect(results.get(result.path)).toBe(result);
    results.forget("d/e");
    expect(results.get(result.path)).toBeUndefined();
  });

  it("only with a ticket that was given while its work tree was watched", () => {
    const early = newTicket();
    const results = new FilterResults();
    for (const ticket of [early, early + 1]) results.offer(result, ticket);
    expect(results.get(result.path)).toBeUndefined();
  });
});
