import * as fs from "node:fs";
import { SHA1 } from "../../src/base/hash.js";
import { Files, MONITOR } from "./model-files.js";

/* Runs a sequence of edits, index writes and git's housekeeping, and throws at the first wrong answer. */

const HOUSEKEEPING = {
  repack: ["repack", "-adq"],
  prune: ["prune"],
  gc: ["gc", "-q"],
  "gc --cruft": ["gc", "-q", "--cruft"],
};
const names = (files) => files.map((file) => file.path);

export class World {
  /** What the index should hold, by path. */
  staged = new Map();
  /** Git leaves a racy entry unsmudged while its file is away or its mode differs. That is not tsgit's doing. */
  excused = new Set();
  everStaged = new Set();
  hasCleanedUp = false;

  /** `core` has `openRepository` and `IndexLock`. */
  constructor(sandbox, core, setup) {
    Object.assign(this, { sandbox, core, setup, files: new Files(sandbox) });
    this.indexName = setup.side ? ".git/side" : ".git/index";
    this.env = {
      TSGIT_NATIVE: setup.native ? "1" : "0",
      ...(setup.side && { GIT_INDEX_FILE: this.indexName }),
    };
  }

  async run(steps) {
    await this.prepare();
    for (const step of steps) {
      if (step.by === "git") await this.writeWithGit(step.change);
      else if (step.by === "tsgit") await this.writeWithTsgit(step);
      else this.happen(step);
      await this.checkReaders(step.by === "tsgit" || step === steps.at(-1));
    }
    if (this.hasCleanedUp) this.checkObjects();
    if (this.setup.side && this.setup.split) this.sandbox.git("ls-files");
  }

  async prepare() {
    const { sandbox, setup } = this;
    for (const name of fs.readdirSync(sandbox.path(".git")))
      if (/index|side|objects/.test(name)) sandbox.remove(`.git/${name}`);
    fs.mkdirSync(sandbox.path(".git/objects"));
    sandbox.write(".git/monitor", MONITOR);
    // The most trusting reader: nothing but type, mode, mtime and size can give an edit away.
    sandbox.write(
      ".git/config",
      `[core]\ncheckStat = minimal\nsplitIndex = ${setup.split}\nfsmonitor = ${setup.monitor && "sh .git/monitor"}\n`,
    );
    if (setup.side && setup.split)
      sandbox.git("update-index", "--add", "--cacheinfo", `160000,${"1".repeat(40)},real`);
    const config = { "splitIndex.sharedIndexExpire": "now" };
    this.repository = await this.core.openRepository(sandbox.root, {
      env: { ...sandbox.env, ...this.env },
      config,
    });
  }

  happen(step) {
    if (step.git === undefined) this.files.happen(step);
    // Nothing tells git of the objects of a side index, so these two take them for garbage.
    else if (!(this.setup.side && /prune|cruft/.test(step.git))) {
      this.sandbox.git(...HOUSEKEEPING[step.git]);
      this.hasCleanedUp = true;
    }
  }

  git(...args) {
    const { stdout, stderr, status } = this.sandbox.tryGit(args, { env: this.env });
    if (status !== 0) throw new Error(`git ${args.join(" ")} failed: ${stdout}${stderr}`);
    return stdout;
  }

  async writeWithGit({ index: action, paths = [] }) {
    for (const [path, { mode }] of this.staged) {
      if (this.files.entryFor(path)?.mode !== mode || (path === "d/c" && this.files.isAway))
        this.excused.add(path);
    }
    const stage = paths.flatMap((path) => [
      this.files.entryFor(path) ? "--no-force-remove" : "--force-remove",
      path,
    ]);
    this.git(
      "update-index",
      ...{ stage: ["--add", ...stage], refresh: ["-q", "--refresh"], rewrite: ["--force-write-index"] }[
        action
      ],
    );
    if (
      fs.statSync(this.sandbox.path(this.indexName), { throwIfNoEntry: false })?.mtimeMs >
      this.files.clock * 1000
    )
      this.sandbox.touch(this.indexName, this.files.clock);
    await this.readEntries();
  }

  async writeWithTsgit({ first, change, during, late, last }) {
    const before = new Map(this.staged);
    const isReused = ([path, { oid }]) => before.get(path)?.oid !== oid && this.everStaged.has(oid);
    const stored = [];
    const unpin = this.pinLock(late, () => {
      // A blob that was garbage in some pack before this transaction cannot be saved in the last instant.
      for (const step of last) if (!step.git || ![...this.staged].some(isReused)) this.happen(step);
    });
    try {
      await this.repository.updateIndex(async (index) => {
        for (const step of [...first, change, ...during]) {
          await (step.index ? this.change(index, step) : this.happen(step));
          stored.push(...this.staged.values());
        }
      });
    } catch (error) {
      const mayBeLost = during.some(
        (step) => step.git === "prune" || (step.git && [...this.staged].some(isReused)),
      );
      if (error.code !== "OBJECT_MISSING" || !mayBeLost) throw error;
      this.staged = before;
    } finally {
      unpin();
    }
    // Also the blobs that a later step replaced, which are garbage now.
    for (const { oid } of stored) this.everStaged.add(oid);
    const expected = this.staged;
    await this.readEntries();
    const wrong = [...expected.keys(), ...this.staged.keys()].find(
      (path) =>
        !this.excused.has(path) &&
        JSON.stringify(expected.get(path)) !== JSON.stringify(this.staged.get(path)),
    );
    if (wrong !== undefined) throw new Error(`'${wrong}' was not staged as it was`);
    if ([...during, ...last].some((step) => step.git)) this.checkObjects();
  }

  /** Puts the lock on the model's clock, and lets events in at the end of the write. Returns how to undo that. */
  pinLock(late, beforeRename) {
    const lock = this.core.IndexLock.prototype;
    const { mtime, write, replaceIndex } = lock;
    const { files, sandbox, indexName } = this;
    const waiting = [...late];
    lock.mtime = () => BigInt(files.clock) * 10n ** 9n;
    lock.write = async function (...args) {
      for (const step of waiting.splice(0)) files.happen(step);
      const second = await write.apply(this, args);
      sandbox.touch(`${indexName}.lock`, second);
      return second;
    };
    lock.replaceIndex = function (...args) {
      beforeRename();
      replaceIndex.apply(this, args);
    };
    return () => Object.assign(lock, { mtime, write, replaceIndex });
  }

  async change(index, { index: action, path, paths }) {
    const { files, staged } = this;
    if (action === "refresh") this.expectListed("a refresh", names(await index.refresh()));
    else if (action === "rewrite") {
      await index.put({ path: "other", mode: 0o100644, oid: SHA1.emptyBlobId });
      await index.remove(["other"]);
    } else if (action === "stage") {
      await index.remove(paths.filter((each) => !files.entryFor(each)));
      await index.update(
        paths.filter((each) => files.entryFor(each)),
        { add: true },
      );
      for (const each of paths)
        files.entryFor(each) ? staged.set(each, files.entryFor(each)) : staged.delete(each);
    } else if (action === "unflag")
      await index.setFlags(staged.has(path) ? [path] : [], { assumeUnchanged: false });
    else if (files.entryFor(path)?.mode < 0o120000 && !this.excused.has(path)) {
      await index.update([path], { add: true, executable: action === "+x" });
      staged.set(path, { ...files.entryFor(path), mode: action === "+x" ? 0o100755 : 0o100644 });
    }
  }

  async readEntries() {
    this.staged = new Map(
      (await this.repository.lsFiles()).map(({ path, mode, oid }) => [path, { mode, oid }]),
    );
    for (const { oid } of this.staged.values()) this.everStaged.add(oid);
  }

  changed() {
    return [...this.staged].filter((entry) => this.files.differsFrom(...entry)).map(([path]) => path);
  }

  expectListed(reader, listed) {
    const missed = this.changed().find((path) => !this.excused.has(path) && !listed.includes(path));
    if (missed !== undefined) throw new Error(`${reader} calls the changed file '${missed}' clean`);
  }

  async checkReaders(asksGit) {
    const changed = this.changed();
    // An edit can be out of sight while a stand-in matches the entry.
    for (const path of this.excused)
      if (!changed.includes(path) && !this.files.isAway) this.excused.delete(path);
    if (changed.every((path) => this.excused.has(path))) return;
    this.expectListed("tsgit diff-files", names(await this.repository.diffFiles()));
    this.expectListed("tsgit ls-files -m", names(await this.repository.lsFiles({ modified: true })));
    if (asksGit) this.expectListed("git diff-files", this.git("diff-files", "--name-only").split("\n"));
  }

  checkObjects() {
    this.git("fsck", "--no-dangling", "--no-progress");
  }
}
