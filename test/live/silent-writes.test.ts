import * as fs from "node:fs";
import { join } from "node:path";
import { describe, expect, it, onTestFinished } from "vitest";
import { status } from "../../src/library/change-calls.js";
import { LiveView } from "../../src/live/live-view.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { open } from "../support/library.js";
import { createRepository, PROJECT } from "../support/sandbox.js";
import { IS_ROOT } from "../support/tools.js";
import { HAS_INOTIFY, openView, summaryOf } from "./support.js";

/** Gives `d/a` an open file with the same content, whose own name is gone. */
function linkInPlace(repo, first, second = "d/a") {
  const file = fs.openSync(repo.path(first), "w");
  onTestFinished(() => fs.closeSync(file));
  fs.writeSync(file, "1\n");
  repo.remove("d/a");
  fs.linkSync(repo.path(first), repo.path(second));
  repo.remove(first);
  fs.renameSync(repo.path(second), repo.path("d/a"));
  return file;
}

describe.runIf(HAS_INOTIFY)("a call sees a write through a name that is gone", () => {
  it.each([
    ["in the same folder", "d/a.tmp"],
    ["in another folder", "a.tmp"],
    ["outside the work tree", "../a.tmp"],
    ["when the link has been renamed", "a.tmp", "d/linked"],
  ])("%s", async (_, ...names) => {
    const repo = createRepository({ "d/a": "1\n" });
    const { live } = await openView(repo);
    const file = linkInPlace(repo, ...names);
    expect(await live.status()).toEqual([]);
    for (const _ of [1, 2]) {
      await live.fingerprint();
      fs.writeSync(file, "more\n");
      expect(summaryOf(await live.status())).toEqual(["M d/a"]);
      expect(await live.fingerprint()).toEqual(await (await open(repo)).fingerprint());
    }
  });

  it.each([
    ["since before the view was opened", () => {}],
    ["and is then used again", (repo) => repo.write("a.tmp", "") ?? repo.remove("a.tmp")],
  ])("%s", async (_, afterwards) => {
    const repo = createRepository({ "d/a": "1\n" });
    const file = linkInPlace(repo, "a.tmp");
    const { live } = await openView(repo);
    fs.writeSync(file, "more\n");
    afterwards(repo);
    expect(summaryOf(await live.status())).toEqual(["M d/a"]);
  });

  it("outside the work tree, when the file's mode was set after linking", async () => {
    const repo = createRepository({ "d/a": "1\n" });
    const { live } = await openView(repo);
    const file = linkInPlace(repo, "../a.tmp");
    fs.chmodSync(repo.path("d/a"), 0o644);
    expect(await live.status()).toEqual([]);
    fs.writeSync(file, "more\n");
    expect(summaryOf(await live.status())).toEqual(["M d/a"]);
  });

  it("to attributes, which cost no scan while they stay the same", async () => {
    const repo = createRepository({ a: "1\n", b: "1\n" });
    repo.edit("a", "1\r\n");
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const look = () =>
      view.ask(findRepository, async (workspace) => {
        const found = await status({ verify: true, untracked: "no" }).run(workspace);
        return [summaryOf(found), workspace.counters.lstat];
      });
    await look();
    const file = fs.openSync(repo.path("../attributes"), "w");
    onTestFinished(() => fs.closeSync(file));
    fs.linkSync(repo.path("../attributes"), repo.path(".gitattributes"));
    repo.remove("../attributes");
    expect([await look(), await look()]).toEqual([
      [["M a"], 2],
      [["M a"], 0],
    ]);
    fs.writeSync(file, "a text\n");
    expect(await look()).toEqual([[], 2]);
  });

  it("but a save by rename costs a look at one file", async () => {
    const repo = createRepository({ a: "1\n", b: "1\n", c: "1\n" });
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const lstats = () =>
      view.ask(findRepository, (workspace) =>
        status()
          .run(workspace)
          .then(() => workspace.counters.lstat),
      );
    await lstats();
    repo.write("a.tmp", "two\n");
    fs.renameSync(repo.path("a.tmp"), repo.path("a"));
    expect([await lstats(), await lstats()]).toEqual([1, 0]);
  });
});

it.runIf(HAS_INOTIFY).each([
  ["sub/a", "link", ["? link", "M sub"]],
  ["a", "sub/link", ["M a", "M sub"]],
])("a call sees a write to %s through the new link %s", async (file, link, after) => {
  const repo = createRepository({ a: "1\n" });
  repo.write("sub/a", "1\n");
  repo.at("sub").git("init", "-q");
  repo.at("sub").commitAll();
  repo.commitAll();
  const { live } = await openView(repo);
  fs.linkSync(repo.path(file), repo.path(link));
  fs.appendFileSync(repo.path(link), "more\n");
  expect(summaryOf(await live.status())).toEqual(after);
});

it.runIf(HAS_INOTIFY && IS_ROOT)(
  "a call sees a write to a file that is mounted into the work tree",
  ({ skip }) => {
    const repo = createRepository({ "d/a b": "1\n" });
    if (repo.run(["unshare", "-m", "true"]).status !== 0) skip("mount namespaces are not allowed here");
    repo.write("../source", "1\n");
    repo.write(
      "../ask.cjs",
      `require(${JSON.stringify(join(PROJECT, "dist/bundle/index.cjs"))}).openRepository().then(async (repository) => {
      const live = await repository.watch();
      const before = await live.status();
      require("node:fs").appendFileSync("../source", "more");
      console.log(live.mode, before.length, (await live.status()).length);
    });`,
    );
    const script = 'mount --bind ../source "d/a b" && "$0" ../ask.cjs';
    expect(repo.run(["unshare", "-m", "sh", "-c", script, process.execPath]).stdout).toBe("inotify 0 1\n");
  },
);
