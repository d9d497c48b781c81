import { createHash } from "node:crypto";
import { describe, expect, it } from "vitest";
import { expectSameAsGit, expectSameUpdate } from "../support/oracle.js";
import { bytes, createRepository } from "../support/sandbox.js";

const uint32 = (number) => Buffer.from(number.toString(16).padStart(8, "0"), "hex").toString("latin1");
const checksumOf = (text) => createHash("sha1").update(bytes(text)).digest("latin1");

/** Replaces the cached trees with another extension, whose data is made from theirs. */
function withExtension(signature, dataFrom, checksum = checksumOf) {
  const repo = createRepository({ a: "1", "d/b": "2" });
  repo.write("new", "3");
  const index = repo.read(".git/index");
  const start = index.indexOf("TREE");
  const data = dataFrom(index.slice(start + 8, -20));
  const body = index.slice(0, start) + signature + uint32(data.length) + data;
  repo.write(".git/index", body + checksum(body), { mtime: Date.now() / 1000 });
  return repo;
}

describe.each(["1", "0"])("with TSGIT_NATIVE=%s, the index is read and written as by git", (native) => {
  it.each([
    ...["TREE", "REUC", "UNTR", "FSMN", "EOIE", "ABCD"].map((signature) => [signature, "is empty", () => ""]),
    ...["TREE", "REUC", "UNTR", "FSMN"].map((signature) => [signature, "is junk", () => "junk ".repeat(9)]),
    ["TREE", "is cut short", (tree) => tree.slice(0, -5)],
    ["TREE", "has bytes left over", (tree) => `${tree}xx`],
    ["REUC", "pads a mode", () => `a\x000100644\x000\x000\0${"\x11".repeat(20)}`],
    ["link", "is empty", () => ""],
  ])("if %s %s", (signature, _, dataFrom) => {
    const repo = withExtension(signature, dataFrom);
    const options = { env: { TSGIT_NATIVE: native, GIT_OPTIONAL_LOCKS: "0" } };
    expectSameAsGit(repo, ["ls-files", "--resolve-undo", "--cached"], options);
    expectSameAsGit(repo, ["status", "-s"], options);
    expectSameUpdate(repo, ["update-index", "--add", "new"], options);
  });
});

it("cached trees that cover more entries than exist are not used", () => {
  const repo = withExtension("TREE", (tree) => tree.replace("2 1", "9 1"));
  expect(repo.tsgitOutput(["fingerprint", "--tracked"])).toContain(
    repo.git("rev-parse", "HEAD^{tree}").trim(),
  );
});

it("the loss of resolved conflicts is warned of", () => {
  expect(withExtension("REUC", () => "junk").tsgit(["ls-files"]).stderr).toContain("resolved conflicts");
});

it("an extension that makes no sense is damage if the checksum says so", () => {
  const statusWith = (checksum) =>
    withExtension(
      "TREE",
      () => "junk",
      () => checksum,
    ).tsgit(["ls-files"]).status;
  expect([statusWith("x".repeat(20)), statusWith("\0".repeat(20))]).toEqual([128, 0]);
});
