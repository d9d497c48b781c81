import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { sleep } from "../../src/base/clock.js";
import { HAS_INOTIFY, openView } from "../live/support.js";
import { failsWith } from "../support/library.js";
import { start, until } from "../support/running.js";
import { createRepository } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

/** Long enough for a view to fall idle. A test that it is too short for proves less, and still passes. */
const LULL_MS = 150;
const EMPTY_TREE = "4b825dc642cb6eb9a060e54bf8d69288fbee4904";

const treeOf = (files) => createRepository(files).git("rev-parse", "HEAD:").trim();

async function follow(repo, options, native = "1") {
  const { live, warnings } = await openView(repo, { env: { ...repo.env, TSGIT_NATIVE: native } });
  const keys = live.fingerprints(options);
  return { live, warnings, next: async () => (await keys.next()).value?.map(({ oid }) => oid) };
}

describe.each(HAS_INOTIFY ? ["1", "0"] : ["0"])("fingerprints() with TSGIT_NATIVE=%s", (native) => {
  it("speaks at once, then only for new content, until the view is closed", async () => {
    const repo = createRepository({ "a/f": "1", "b/f": "1", outside: "" });
    const [one, two] = [treeOf({ f: "1" }), treeOf({ f: "2" })];
    const { live, next } = await follow(repo, { directories: ["a", "b"] }, native);
    expect(await next()).toEqual([one, one]);
    const second = next();
    repo.touch("a/f", 5);
    repo.edit("b/f", "1");
    repo.edit("outside", "2");
    repo.commitAll();
    await sleep(LULL_MS);
    repo.edit("b/f", "2");
    expect(await second).toEqual([one, two]);
    const last = next();
    await live.close();
    expect(await last).toBeUndefined();
  });

  it.runIf(IS_FULL)(
    "gives the empty tree to a directory that stays away, and follows it when it is back",
    async () => {
      const repo = createRepository({ "a/f": "1", "b/f": "1" });
      const { next, warnings } = await follow(repo, { directories: ["a", "b"] }, native);
      const [one] = await next();
      repo.remove("a");
      expect(await next()).toEqual([EMPTY_TREE, one]);
      repo.git("checkout", "-q", "a");
      expect(await next()).toEqual([one, one]);
      expect(warnings.filter((warning) => !warning.includes("addon"))).toEqual([]);
    },
  );
});

it.each([
  ["a file that is empty", (repo) => fs.truncateSync(repo.path("a/f"))],
  ["a directory that is away", (repo) => repo.remove("a")],
])("says nothing of %s during one look", async (_, disturb) => {
  const repo = createRepository({ "a/f": "1", "b/f": "1", ".gitattributes": "b/f filter=mend\n" });
  // Only a look reads b/f, after it has seen what is in a.
  repo.git("config", "filter.mend.clean", "sleep 0.2; mkdir -p a; [ -s a/f ] || printf 1 >a/f; cat");
  const { next } = await follow(repo, { directories: ["a", "b"] });
  const [one] = await next();
  disturb(repo);
  repo.edit("b/f", "2");
  expect(await next()).toEqual([one, treeOf({ f: "2" })]);
});

it("refuses a directory that is missing at the start, and an unknown option", async () => {
  const { live } = await openView(createRepository({ a: "" }));
  await failsWith(live.fingerprints({ directories: ["missing"] }).next(), { code: "INVALID_PATH" });
  await failsWith(live.fingerprints({ pathspecs: [] }).next(), { code: "USAGE" });
});

it.each([
  [[], (text) => `${text}\n`],
  [["-z", "--files"], (text) => `${text}\0`],
  [["--json"], (text) => `[${text.trim().replace("\n", ",")}]\n`],
])("fingerprint --watch %j prints whole states", async (options, stateOf) => {
  const repo = createRepository({ "a/f": "1", "b/f": "1" });
  const args = ["-C", "a", "fingerprint", ...options, ".", "../b"];
  const { output } = start(repo, [...args, "--watch"]);
  let wanted = "";
  for (const content of ["2", "3"]) {
    wanted += stateOf(repo.tsgit(args).stdout);
    await until(() => output.stdout.length >= wanted.length || output.stderr);
    expect(output.stdout).toBe(wanted);
    repo.edit("b/f", content);
  }
});
