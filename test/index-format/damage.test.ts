import * as fs from "node:fs";
import { describe, expect, it } from "vitest";
import { bytes, createRepository } from "../support/sandbox.js";

const FIRST_OID_AT = 12 + 40;
const replaceAt = (at, text) => (index) => index.slice(0, at) + text + index.slice(at + text.length);

function damagedRepository(damage) {
  const repo = createRepository({ "aaaa/x": "1", bbbb: "2", cccc: "3" });
  fs.writeFileSync(repo.path(".git/index"), bytes(damage(repo.read(".git/index"))));
  return repo;
}

function expectRefusal(repo, args, env) {
  const before = repo.read(".git/index");
  const { status, stdout, stderr } = repo.tsgit(args, { env });
  expect({ status, stdout }).toEqual({ status: 128, stdout: "" });
  expect(stderr).toMatch(/^error: .*\nfatal: index file corrupt\nhint: To recover/);
  expect([repo.read(".git/index"), repo.exists(".git/index.lock")]).toEqual([before, false]);
}

describe.each(["1", "0"])("with TSGIT_NATIVE=%s, a damaged index", (native) => {
  const env = { TSGIT_NATIVE: native };

  it.each([
    ["is empty", () => ""],
    ["is cut short", (index) => index.slice(0, 150)],
    ["has lost its last bytes", (index) => index.slice(0, -7)],
    ["has a bad signature", replaceAt(0, "DIRT")],
    ["has an unknown version", replaceAt(7, "\x05")],
    ["counts too many entries", replaceAt(8, "\x7f")],
    ["counts too few entries", replaceAt(11, "\x02")],
    ["has an impossible mode", replaceAt(12 + 26, "\x11")],
    ["is out of order", (index) => index.replace("bbbb", "dddd")],
    ["names a path twice", (index) => index.replace("bbbb", "cccc")],
    ["leads out of the work tree", (index) => index.replace("aaaa/x", "../a/x")],
    ["leads into .git", (index) => index.replace("aaaa/x", ".GiT/x")],
    ["has a broken cached tree", (index) => index.replace("\x003 1\n", "\x003 9\n")],
  ])("is refused on reading if it %s", (_, damage) => {
    expectRefusal(damagedRepository(damage), ["ls-files"], env);
  });

  it("with a flipped bit is never written back under a new checksum", () => {
    const repo = damagedRepository((index) =>
      replaceAt(FIRST_OID_AT, String.fromCharCode(index.charCodeAt(FIRST_OID_AT) ^ 1))(index),
    );
    repo.edit("cccc", "3");
    for (const args of [["cccc"], ["--refresh"], ["--force-remove", "bbbb"], ["--force-write-index"]])
      expectRefusal(repo, ["update-index", ...args], env);
    expectRefusal(repo, ["diff-files", "--verify=all"], env);
  });
});

it("the advice for a damaged index works", () => {
  const repo = damagedRepository(() => "junk");
  fs.renameSync(repo.path(".git/index"), repo.path(".git/index.damaged"));
  repo.git("reset");
  expect(repo.tsgit(["ls-files"]).stdout).toBe("aaaa/x\nbbbb\ncccc\n");
});

it("an index above 2 GiB is refused unread", () => {
  const repo = createRepository({ a: "" });
  fs.truncateSync(repo.path(".git/index"), 2 ** 31);
  expect(repo.tsgit(["ls-files"])).toMatchObject({
    status: 128,
    stderr: expect.stringContaining("larger than 2 GiB"),
  });
});
