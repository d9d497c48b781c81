import { describe, expect, it } from "vitest";
import { addConflict } from "../commands/ls-files/fixtures.js";
import { workedOnRepository } from "../commands/update-index/fixtures.js";
import { open } from "../support/library.js";
import { outliveCtimes, racyRepository } from "../support/racy.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { IS_FULL } from "../support/tools.js";

function explained(repo, ...args) {
  const lines = repo
    .tsgit(["explain", "--json", ...args])
    .stdout.split("\n")
    .slice(0, -1);
  return Object.fromEntries(lines.map((line) => JSON.parse(line)).map((file) => [file.path, file]));
}

function eventfulRepository() {
  const repo = workedOnRepository();
  repo.git("config", "core.checkStat", "minimal");
  addConflict(repo, "dir/clean");
  return repo;
}

describe("explain", () => {
  it("names the rule that ignores a path, and does not suggest staging it", async () => {
    const repo = createRepository({ "kept.env": "", ".gitignore": "# secrets\n*.env\n!open.env\nbuild/\n" });
    repo.git("add", "-f", "kept.env");
    outliveCtimes(repo);
    repo.writeAll({ "d/a.env": "", "open.env": "", "build/out": "" });
    const files = explained(repo, "d/a.env", "open.env", "kept.env", "build/", "build/out");
    const byFolder = ["ignored", { source: ".gitignore", line: 4, pattern: "build/" }, undefined];
    expect(
      Object.values(files).map(({ path, reason, ignoredBy, fix }) => [path, reason, ignoredBy, fix]),
    ).toEqual([
      ["kept.env", "clean", undefined, undefined],
      ["d/a.env", "ignored", { source: ".gitignore", line: 2, pattern: "*.env" }, undefined],
      ["open.env", "untracked", undefined, "tsgit update-index --add open.env"],
      ["build", ...byFolder],
      ["build/out", ...byFolder],
    ]);
    expect(repo.tsgit(["explain", "a.env"], { cwd: "d" }).stdout).toMatch(
      /^a.env: ignored - .*\n {2}rule +\.\.\/.gitignore:2: \*\.env\n$/,
    );
    const fromLibrary = await (await open(repo)).explain({ pathspecs: ["d/a.env"] });
    expect(fromLibrary.files).toMatchObject([files["d/a.env"]]);
  });

  it("tells times before 1970 from those after 2038", () => {
    const repo = createRepository({ early: "1", late: "1" });
    repo.touch("early", new Date("1969-12-31T23:00Z"));
    repo.touch("late", new Date("2100-01-01T00:00Z"));
    expect(repo.tsgit(["explain"]).stdout).toMatch(/1969-12-31 23:00:00Z.*2100-01-01 00:00:00Z/s);
    expect(explained(repo).early.differences[0]).toEqual({
      field: "mtime",
      cached: PAST,
      actual: 2 ** 32 - 3600,
      actualTime: -3600,
    });
    repo.git("update-index", "--refresh");
    repo.touch("early", PAST);
    expect(repo.tsgit(["explain", "early"]).stdout).toMatch(/mtime +1969-12-31 23:00:00Z +2020-/);
  });

  it("gives each file its reason, and the status that diff-files shows", () => {
    const repo = eventfulRepository();
    const files = Object.values(explained(repo));
    expect(Object.fromEntries(files.map(({ path, reason }) => [path, reason]))).toEqual({
      ...{
        touched: "stale",
        edited: "content",
        "dir/edited": "content",
        grown: "content",
        script: "mode",
        "to-link": "type",
      },
      ...{ deleted: "deleted", "to-dir": "deleted", "was-dir/a": "deleted", "was-dir/b": "deleted" },
      ...{ assumed: "hidden", skipped: "hidden", intended: "intent-to-add", "dir/clean": "unmerged" },
    });
    const listed = files.flatMap(({ path, status }) => (status ? [`${status}\t${path}\n`] : []));
    expect(listed.join("")).toBe(repo.git("diff-files", "-0", "--name-status"));
  });

  it.runIf(IS_FULL)("names commands that fix what it found", () => {
    const repo = eventfulRepository();
    // A hidden change takes two steps: first the flag, then the content.
    for (const _ of [1, 2]) {
      for (const { fix } of Object.values(explained(repo)))
        repo.run(["sh", "-c", `tsgit() { "$NODE" "$BIN" "$@"; }; ${fix}`], {
          env: { NODE: TSGIT[0], BIN: TSGIT[1] },
        });
    }
    expect(repo.tsgit(["explain"]).stdout).toBe("11 tracked files, all plainly clean.\n");
  });

  it("shows cached beside actual, within 80 columns and without colour in a pipe", () => {
    const repo = eventfulRepository();
    expect(repo.tsgit(["explain", "touched"]).stdout).toBe(
      [
        "touched: stale - listed as changed, but its content is the same",
        "           cached                  actual",
        "  mtime    2020-09-13 12:26:40Z    2020-09-13 12:26:50Z",
        "  content  read; matches the index",
        "  fix      tsgit update-index --refresh\n",
      ].join("\n"),
    );
    expect(repo.tsgitOutput(["explain"])).toMatch(/^(?:[^\n\x1b]{0,80}\n)+$/);
  });

  it("tells racy from smudged", () => {
    const repo = racyRepository();
    expect(explained(repo, ".")).toMatchObject({
      old: { reason: "clean", racy: false, content: "unread" },
      racy: { reason: "racy", racy: true, content: "same" },
      edited: { reason: "content", racy: true, content: "different" },
    });
    repo.git("update-index", "--force-write-index");
    expect(explained(repo).edited).toMatchObject({ racy: false, smudged: true });
  });

  it("names the conversion that content went through", () => {
    const repo = createRepository({ ".gitattributes": "file text\n", file: "a\n" });
    repo.write("file", "a\r\n", { mtime: PAST + 1 });
    expect(explained(repo).file).toMatchObject({
      reason: "stale",
      conversions: ["CRLF to LF (text)"],
      fix: "tsgit update-index file",
    });
  });

  it("sees that a tree was copied, and cuts a long list short", () => {
    const repo = createRepository(Object.fromEntries(Array.from({ length: 30 }, (_, n) => [n, "1"])));
    repo.run(["cp", "-R", ".", "../copy"]);
    const { stdout } = repo.at("../copy").tsgit(["explain"]);
    expect(stdout).toContain("... and 20 more stale.");
    expect(stdout).toMatch(/every inode differs: this tree was copied; run tsgit update-index --refresh\n$/);
  });

  it("answers for an untracked file, and refuses a name that is nowhere", () => {
    const repo = eventfulRepository();
    expect(repo.tsgit(["explain", "new"], { cwd: "dir" }).stdout).toBe(
      "new: untracked - the index does not have it\n  fix      tsgit update-index --add new\n",
    );
    expect(repo.tsgit(["explain", "nowhere"])).toMatchObject({
      status: 128,
      stderr: expect.stringContaining("'nowhere' did not match"),
    });
  });
});
