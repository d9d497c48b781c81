import { describe, expect, it, onTestFinished, vi } from "vitest";
import { sleep } from "../../src/base/clock.js";
import { Pacer } from "../../src/base/pacer.js";
import { PathFilter } from "../../src/fingerprint/path-filter.js";
import { fingerprint } from "../../src/library/content-calls.js";
import { LiveView } from "../../src/live/live-view.js";
import { findRepository } from "../../src/repository/discovery.js";
import { DirectorySurvey } from "../../src/worktree/directory-survey.js";
import { HAS_INOTIFY, openView } from "../live/support.js";
import { contextFor } from "../support/context.js";
import { open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";

function spyOn(object, name) {
  const spy = vi.spyOn(object, name);
  onTestFinished(() => spy.mockRestore());
  return spy;
}

describe.runIf(HAS_INOTIFY)("a live view with patterns", () => {
  it("is woken by an event in an ignored folder, whatever other calls come between", async () => {
    const repo = createRepository({ ".gitignore": "dist\n.env\n" });
    const { sleep: pause } = Pacer.prototype;
    spyOn(Pacer.prototype, "sleep").mockImplementation(function (ms) {
      // The look that follows a silence never comes.
      return pause.call(this, ms >= 3000 ? 1e9 : ms);
    });
    const options = { include: [".env", "dist/*/config.json"] };
    const [{ live }, fresh] = [await openView(repo), await open(repo)];
    const keys = live.fingerprints(options);
    await keys.next();
    for (const change of [
      () => repo.write(".env", "1"),
      () => repo.write("dist/a/config.json", "1"),
      () => repo.edit("dist/a/config.json", "2"),
      () => repo.write("dist/b/config.json", "1"),
      () => repo.remove("dist/a"),
    ]) {
      const next = keys.next();
      await sleep(100);
      await live.status({ untracked: "all" });
      await live.fingerprint({ exclude: ["dist"] });
      change();
      expect((await next).value).toEqual(await fresh.fingerprint(options));
    }
  });

  it("pays for what changed, with more directories than it keeps kinds of walk", async () => {
    const directories = Array.from({ length: 40 }, (_, rank) => `p${rank}`);
    const inEach = (name) => Object.fromEntries(directories.map((path) => [`${path}/${name}`, "1"]));
    const repo = createRepository({ ".gitignore": "dist\n", ...inEach("src/a"), ...inEach("a.md") });
    repo.writeAll(inEach("dist/config.json"));
    const view = new LiveView(contextFor(repo));
    onTestFinished(() => view.close());
    const { run } = fingerprint({
      directories: [".", ...directories],
      include: ["dist/"],
      exclude: ["*.md"],
    });
    const spies = [spyOn(DirectorySurvey.prototype, "listAll"), spyOn(PathFilter.prototype, "leavesOut")];
    const work = () =>
      view.ask(findRepository, async (workspace) => {
        for (const spy of spies) spy.mockClear();
        await run(workspace);
        const [folders, matched] = spies.map((spy) => spy.mock.calls.length);
        return { hashed: workspace.counters.hashed, folders, matched };
      });
    await work();
    expect(await work()).toEqual({ hashed: 0, folders: 0, matched: 0 });
    repo.edit("p1/dist/config.json", "2");
    repo.edit("p2/a.md", "2");
    expect(await work()).toEqual({ hashed: 1, folders: 0, matched: 0 });
  });
});
