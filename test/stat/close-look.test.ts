import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { digest, SHA1 } from "../../src/base/hash.js";
import { CTIME_AT, DEV_AT, FIRST_ENTRY_AT, MTIME_AT } from "../../src/index-format/entry-layout.js";
import { outliveCtimes, pinnedRepository, touchExactly } from "../support/racy.js";
import { createRepository, PAST, TSGIT } from "../support/sandbox.js";
import { traced } from "../support/trace.js";

/** Sets 32-bit fields of the first entry, by their place. */
function editFirstEntry(repo, fields) {
  const index = fs.readFileSync(repo.path(".git/index"));
  for (const [at, value] of Object.entries(fields)) index.writeUInt32BE(value, FIRST_ENTRY_AT + Number(at));
  digest(SHA1, index.subarray(0, -20)).copy(index, index.length - 20);
  fs.writeFileSync(repo.path(".git/index"), index);
}

/** The file has been edited behind its mtime, and the index has its ctime, off by some nanoseconds. */
function disguisedEdit(nanosecondsOff) {
  const repo = createRepository({ file: "one" });
  repo.write("file", "two");
  const { ctimeNs } = fs.statSync(repo.path("file"), { bigint: true });
  const second = Number(ctimeNs / 10n ** 9n);
  editFirstEntry(repo, { [CTIME_AT]: second, [CTIME_AT + 4]: Number(ctimeNs % 10n ** 9n) + nanosecondsOff });
  repo.touch(".git/index", nanosecondsOff === 0 ? second : second + 5);
  return repo;
}

function stagedAt(time) {
  const repo = pinnedRepository();
  repo.write("file", "one");
  touchExactly(repo, "file", time);
  repo.git("add", "file");
  return repo;
}

describe.each(["1", "0"])("with TSGIT_NATIVE=%s", (native) => {
  const env = { TSGIT_NATIVE: native };
  const changes = (repo, ...options) => traced(repo, ["diff-files", "--name-only", ...options], { env });
  const changesUnder = (repo, ...settings) =>
    repo.tsgitOutput([...settings.flatMap((setting) => ["-c", setting]), "diff-files", "--name-only"], {
      env,
    });

  it.each([
    ["the ctime's nanoseconds", 1, [{ field: "ctime-ns" }]],
    ["a racy ctime", 0, []],
  ])("a close look finds by %s an edit that git calls clean", (_, nanosecondsOff, differences) => {
    const repo = disguisedEdit(nanosecondsOff);
    expect([repo.git("diff-files"), changes(repo)]).toMatchObject(["", { stdout: "", hashed: 0 }]);
    expect(changes(repo, "--verify")).toMatchObject({ stdout: "file\n", hashed: 1 });
    const explanation = JSON.parse(repo.tsgitOutput(["explain", "--json"], { env }));
    expect(explanation).toMatchObject({ reason: "content", content: "different", differences });
    expect(explanation.status).toBeUndefined();
    repo.run(["sh", "-c", explanation.fix.replace("tsgit", TSGIT.join(" "))], { env });
    expect(repo.git("cat-file", "blob", ":file")).toBe("two");
  });

  it("--verify reads a file whose mtime differs in nanoseconds, and lists it only if it changed", () => {
    const repo = stagedAt(`${PAST}.000000001`);
    expect(changes(repo, "--verify")).toMatchObject({ stdout: "", hashed: 0 });
    touchExactly(repo, "file", `${PAST}.000000002`);
    expect(changes(repo, "--verify")).toMatchObject({ stdout: "", hashed: 1 });
    expect(repo.tsgitOutput(["explain", "--json"], { env })).toBe("");
    repo.write("file", "two");
    expect([changes(repo).stdout, changes(repo, "--verify").stdout]).toEqual(["", "file\n"]);
  });

  it("cached nanoseconds of 0 are no reason to read", () => {
    const repo = createRepository({ file: "one" });
    editFirstEntry(repo, { [CTIME_AT + 4]: 0, [MTIME_AT + 4]: 0 });
    outliveCtimes(repo);
    expect(changes(repo, "--verify")).toMatchObject({ stdout: "", hashed: 0 });
  });

  it("tsgit.useNsec makes nanoseconds count, as far as the other settings let times count", () => {
    const repo = stagedAt(`${PAST}.1`);
    touchExactly(repo, "file", `${PAST}.2`);
    expect([
      changesUnder(repo),
      changesUnder(repo, "tsgit.useNsec"),
      changesUnder(repo, "tsgit.useNsec", "core.checkStat=minimal"),
    ]).toEqual(["", "file\n", ""]);
    repo.tsgitOutput(["-c", "tsgit.useNsec", "update-index", "--refresh"], { env });
    expect(changesUnder(repo, "tsgit.useNsec")).toBe("");
    const other = disguisedEdit(1);
    expect([
      changesUnder(other, "tsgit.useNsec"),
      changesUnder(other, "tsgit.useNsec", "core.trustctime=false"),
    ]).toEqual(["file\n", ""]);
  });

  it("tsgit.useStdev makes the device count", () => {
    const repo = createRepository({ file: "one" });
    expect(changesUnder(repo, "tsgit.useStdev")).toBe("");
    editFirstEntry(repo, { [DEV_AT]: 0xabcdef });
    expect([changesUnder(repo), changesUnder(repo, "tsgit.useStdev")]).toEqual(["", "file\n"]);
  });

  it("the last instant of a second belongs to that second, for an index and for a file", () => {
    const repo = stagedAt(`${PAST}.5`);
    repo.write("file", "two");
    touchExactly(repo, ".git/index", `${PAST}.99999995`);
    expect(changes(repo)).toMatchObject({ stdout: "file\n", racy: 1 });
    const other = stagedAt(PAST + 1);
    touchExactly(other, "file", `${PAST}.99999995`);
    expect(changes(other).stdout).toBe("file\n");
  });
});
