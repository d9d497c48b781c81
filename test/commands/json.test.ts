import { describe, expect, it } from "vitest";
import { bytes, createRepository, utf8 } from "../support/sandbox.js";

function objects(repo, ...args) {
  return bytes(repo.tsgit([...args, "--json"]).stdout)
    .toString()
    .split("\n")
    .slice(0, -1)
    .map((line) => JSON.parse(line));
}

describe("--json", () => {
  it("describes changes", () => {
    const repo = createRepository({ edited: "1", old: "moved content" });
    const [edited, moved] = repo.git("rev-parse", ":edited", ":old").split("\n");
    repo.edit("edited", "2");
    repo.run(["mv", "old", "new"]);
    repo.git("add", "-N", "new");
    const modes = { oldMode: "100644", newMode: "100644", newOid: null };
    expect(objects(repo, "diff-files", "-M")).toEqual([
      { path: "edited", status: "M", oldOid: edited, ...modes },
      { path: "new", status: "R", oldPath: "old", score: 100, oldOid: moved, ...modes },
    ]);
  });

  it("describes listed files", () => {
    const repo = createRepository({ gone: "1" });
    repo.git("update-index", "--assume-unchanged", "gone");
    repo.run(["mv", "gone", "new"]);
    const entry = {
      path: "gone",
      mode: "100644",
      oid: repo.git("rev-parse", ":gone").trim(),
      stage: 0,
      flags: ["assume-unchanged"],
    };
    expect(objects(repo, "ls-files", "-cmo")).toEqual([
      { path: "new", kind: "other" },
      { ...entry, kind: "cached" },
      { ...entry, kind: "modified", status: "D" },
    ]);
    expect(objects(repo, "ls-files", "-v", "--eol", "--debug")).toMatchObject([
      { tag: "h", eol: { index: "none", worktree: "", attribute: "" }, stat: { size: 1 } },
    ]);
  });

  it.each(["diff-files", "ls-files", "explain"])("loses no byte of a name in %s", (command) => {
    const names = ["line\nbreak", utf8("\u00e9"), "\xff"];
    const repo = createRepository(Object.fromEntries(names.map((name) => [name, "1"])));
    for (const name of names) repo.edit(name, "2");
    const paths = objects(repo, command).map(({ path, pathBase64 }) => ({ path, pathBase64 }));
    expect(paths).toEqual([
      { path: "line\nbreak" },
      { path: "\u00e9" },
      { path: "\ufffd", pathBase64: "/w==" },
    ]);
  });

  it.each([
    ["diff-files", "-p"],
    ["diff-files", "-z"],
    ["ls-files", "--format=x"],
  ])("is refused beside %s %s", (...args) => {
    expect(createRepository().tsgit([...args, "--json"])).toMatchObject({
      status: 129,
      stderr: expect.stringContaining("--json cannot be used"),
    });
  });
});
