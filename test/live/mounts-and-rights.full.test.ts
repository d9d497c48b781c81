import { describe, expect, it, onTestFinished } from "vitest";
import { confined, IS_CONFINED } from "../support/confined.js";
import { open } from "../support/library.js";
import { createRepository } from "../support/sandbox.js";
import { HAS_INOTIFY, openView, summaryOf } from "./support.js";

/** Each step is a script, and the status after it. `~/one` is a copy of `d`, and `~/two` an edited one. */
const MOUNTS = {
  "a folder that is mounted, replaced and unmounted": [
    ["mount --bind ~/one d", []],
    ["umount d; mount --bind ~/two d", ["M d/a"]],
    ["echo 2 >~/two/e/b", ["M d/a", "M d/e/b"]],
    ["umount d", []],
  ],
  "a mount that is replaced by one that looks the same": [
    ["mount --bind ~/one d", []],
    ["umount d; mv ~/one ~/was; mv ~/two ~/one; mount --bind ~/one d", ["M d/a"]],
  ],
  "a file that is mounted later, and then moves with its folder": [
    ["mount --bind ~/one/e/b d/e/b", []],
    ["git mv d/e d/f; git commit -qm moved", []],
    ["echo 2 >~/one/e/b", ["M d/f/b"]],
  ],
  "a mounted file that comes in with its folder": [
    ["mkdir ~/out; touch ~/out/b; mount --bind ~/one/e/b ~/out/b; mv d/e ~/e", ["D d/e/b"]],
    ["mv ~/out d/f; git add -A; git commit -qm moved", []],
    ["echo 2 >~/one/e/b", ["M d/f/b"]],
  ],
  "a mount over the whole work tree": [
    ['cp -a . ~/all; echo 2 >~/all/d/a; mount --bind ~/all "$PWD"', ["M d/a"]],
    ["echo 2 >~/all/d/e/b", ["M d/a", "M d/e/b"]],
    ['umount -l "$PWD"', []],
  ],
};

const RIGHTS = {
  "a folder that may be entered but not read": [
    ["chmod 311 d", []],
    ["echo 22 >d/e/b", ["M d/e/b"]],
    ["touch d/new; chmod 755 d", ["M d/e/b", "? d/new"]],
  ],
  "events in a folder that may then not be entered": [
    ["rm -r d/e; git checkout -q d; touch d/e/new; chmod 444 d", []],
    ["chmod 755 d", ["? d/e/new"]],
    ["echo 22 >d/e/b", ["M d/e/b", "? d/e/new"]],
  ],
  "a submodule that may be entered but not read": [
    [
      "git init -q s; echo 1 >s/a; git -C s add a; git -C s commit -qm a; git add s 2>&1; git commit -qm s; chmod 311 s",
      [],
    ],
    ["echo 22 >s/a", ["M s"]],
    ["git -C s checkout -q a; chmod 755 s", []],
  ],
  "an ignore file outside that becomes readable": [
    ["touch new; echo new >~/rules; chmod 0 ~/rules; git config core.excludesFile ~/rules", ["? new"]],
    ["chmod 644 ~/rules", []],
  ],
};

function defineTests() {
  it.runIf(IS_CONFINED).each(Object.entries({ ...MOUNTS, ...RIGHTS }))("%s", async (_, steps) => {
    const repo = createRepository({ "d/a": "1\n", "d/e/b": "1\n" });
    const shell = (script) => expect(repo.run(["sh", "-ec", script]), script).toMatchObject({ status: 0 });
    shell("cp -a d ~/one; cp -a d ~/two; echo 2 >~/two/a");
    onTestFinished(() => void repo.run(["sh", "-c", "umount -l d d/f/b; chmod -R u+rwx ."]));
    const { live } = await openView(repo);
    for (const [script, after] of steps) {
      shell(script);
      const found = await live.status();
      expect([summaryOf(found), live.mode], script).toEqual([after, "inotify"]);
      expect(found, script).toEqual(await (await open(repo)).status());
    }
  });
}

describe.runIf(HAS_INOTIFY)("a call sees", () => confined(import.meta.url, defineTests));
