import * as fs from "node:fs";
import { describe, expect, it, onTestFinished } from "vitest";
import { loadNative } from "../../src/base/native.js";
import { status } from "../../src/library/change-calls.js";
import { LiveView } from "../../src/live/live-view.js";
import { findRepository } from "../../src/repository/discovery.js";
import { contextFor } from "../support/context.js";
import { open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";
import { HAS_INOTIFY, interceptInotify, openView, summaryOf } from "./support.js";

const shell = (repo, script) => expect(repo.run(["sh", "-ec", script])).toMatchObject({ status: 0 });

describe.runIf(HAS_INOTIFY)("events that came while their paths led nowhere", () => {
  it.each([
    ["the folder above a submodule", "libs", "libs/sub"],
    ["a folder further above a submodule", "libs", "libs/deep/sub"],
    ["the folder above the work tree", "../../above", "."],
  ])("are not believed, if %s was away", async (_, moved, inner) => {
    const repo = createRepository().at("../above/tree");
    repo.writeAll({ a: "", [`${inner}/d/c`]: "1\n" });
    for (const each of [repo.at(inner), repo])
      shell(each, "git init -q; git add -A; git commit -qm all --allow-empty");
    const { live } = await openView(repo);
    const [from, to] = [fs.realpathSync(repo.path(moved), "utf8"), `${repo.home}/away`];
    const away = fs.realpathSync(repo.path(inner), "utf8").replace(from, to);
    fs.renameSync(from, to);
    shell(repo.at("../../home"), `cd ${away}; rm -r d; git checkout -q d`);
    await live.status().catch(() => {});
    fs.renameSync(to, from);
    expect(await live.status()).toEqual([]);
    repo.edit(`${inner}/d/c`, "2\n");
    expect(summaryOf(await live.status())).toEqual([inner === "." ? "M d/c" : `M ${inner}`]);
  });
});

describe.runIf(HAS_INOTIFY)("a staged rename follows attributes that come with", () => {
  const lines = (ending) => Array.from({ length: 50 }, (_, line) => `line ${line}${ending}`).join("");

  it.each([
    ["a folder that takes another's place", "", "mv old ~/was; mv ~/other old"],
    ["a folder that was gone", "rm -r old", "mv ~/other old"],
    ["a link to a folder", "rm -r old", "ln -s ~/other old"],
    [
      "an edit behind such a link",
      "rm -r old; mkdir ~/plain; ln -s ~/plain old",
      "cp ~/other/.gitattributes ~/plain",
    ],
    [
      "an edit in a folder that is not watched",
      "echo old >.git/info/exclude",
      "cp ~/other/.gitattributes old",
    ],
    ["a diff driver's setting", "echo '* diff=x' >.git/info/attributes", "git config diff.x.binary true"],
  ])("%s", async (_, prepare, change) => {
    const repo = createRepository({ "old/w": lines("\r\n"), ".git/info/exclude": "" });
    repo.writeAll({ w2: lines("\n"), "../home/other/.gitattributes": "* -diff\n" });
    shell(repo, `git rm -q --cached old/w; git add w2; ${prepare}`);
    const { live } = await openView(repo);
    const ask = async (asked) => summaryOf(await asked.status({ untracked: "no" }));
    expect(await ask(live)).toEqual(["R w2"]);
    shell(repo, change);
    expect([await ask(live), await ask(await open(repo))]).toEqual(Array(2).fill(["D old/w", "A w2"]));
  });
});

describe.runIf(HAS_INOTIFY)("a `.git` comes alive", () => {
  it.each([
    ["behind a link", "ln -s ~/elsewhere/.git new/.git"],
    ["behind a link to a link", "ln -s ~/hop new/.git; ln -s elsewhere/.git ~/hop"],
    ["behind a file that names it", 'echo "gitdir: $HOME/elsewhere/.git" >new/.git'],
  ])("%s", async (_, prepare) => {
    const repo = createRepository({ a: "" });
    shell(repo, `mkdir new; touch new/file; ${prepare}`);
    const { live } = await openView(repo);
    const ask = async () => summaryOf(await live.status({ untracked: "all" }));
    expect(await ask()).toEqual(["? new/file"]);
    shell(repo, "git init -q ~/elsewhere");
    expect(await ask()).toEqual(["? new/"]);
  });
});

describe.runIf(HAS_INOTIFY)("a call", () => {
  it("sees a file and a folder whose absolute paths are too long for the system", async () => {
    const repo = createRepository();
    const deep = `${"x".repeat(200)}/`.repeat(20) + "y".repeat(60);
    shell(repo, `mkdir -p ${deep}; echo 1 >${deep}/a; git add .; git commit -qm deep`);
    const { live } = await openView(repo);
    for (const [script, after] of [
      [`echo 22 >${deep}/a`, [`M ${deep}/a`]],
      [`git checkout -q .; mkdir ${deep}/n; touch ${deep}/n/b`, [`? ${deep}/n/`]],
      [`rm ${deep}/n/b`, []],
    ]) {
      shell(repo, script);
      expect([summaryOf(await live.status()), live.mode]).toEqual([after, "inotify"]);
    }
    shell(repo, "rm -r x*");
  });

  it("looks each time at a folder that cannot be watched, and only at that", async () => {
    const inotify = interceptInotify(loadNative({}));
    const repo = createRepository({ a: "", b: "", "remote/c": "", "remote/d/e": "" });
    inotify.fileSystemOf = (path) => (path.endsWith("/remote") ? 0x6969 : undefined);
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const look = () =>
      view.ask(findRepository, async (workspace) => [
        summaryOf(await status().run(workspace)),
        workspace.counters.lstat,
      ]);
    await look();
    expect(await look()).toEqual([[], 2]);
    repo.writeAll({ "remote/d/e": "2\n", "remote/d/new": "" });
    expect([await look(), view.mode]).toEqual([[["M remote/d/e", "? remote/d/new"], 2], "inotify"]);
  });

  it("ends, though the top of the tree is touched whenever it pauses", async () => {
    const repo = createRepository(Object.fromEntries(Array.from({ length: 50 }, (_, n) => [`${n}/a`, ""])));
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    let [pauses, asked] = [0, 0];
    const locate = (context) => {
      context.pacer.due = () => repo.touch(".", ++pauses) ?? true;
      asked++;
      return findRepository(context);
    };
    for (const _ of [1, 2]) expect(await view.ask(locate, status().run)).toEqual([]);
    expect([pauses > 100, asked]).toEqual([true, 2]);
  });

  it.each([
    ["status", (live) => live.status({ verify: "all" }), "secret"],
    [
      "lsFiles",
      (live) => live.lsFiles({ others: true, modified: true, excludeStandard: true, verify: "all" }),
      "secret",
    ],
    ["diffFiles", (live) => live.diffFiles({ verify: "all" }), ".gitignore"],
  ])('of %s with verify "all" sees what no event has announced', async (_, ask, path) => {
    const repo = createRepository({ ".gitignore": "secret\n" });
    repo.write("secret", "");
    const { live } = await openView(repo);
    expect(await ask(live)).toEqual([]);
    shell(repo, "ln .gitignore ~/link; echo public >~/link; rm ~/link");
    expect((await ask(live)).map((file) => file.path)).toContain(path);
  });

  it("under TSGIT_TEST_CACHE fails if a cached value is not what a fresh look gives", async () => {
    const repo = createRepository({ a: "1\n" });
    const { live } = await openView(repo, { env: { ...repo.env, TSGIT_TEST_CACHE: "1" } });
    shell(repo, "ln a ~/link; echo 22 >~/link; rm ~/link");
    await expect(live.status()).rejects.toThrow(/^the cache is wrong about the scan/);
  });
});
