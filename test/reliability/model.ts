import { execFileSync } from "node:child_process";
import * as fs from "node:fs";
import { join } from "node:path";
import fc from "fast-check";
import { SHA1 } from "../../src/base/hash.js";
import { hashObject } from "../../src/objects/object-id.js";
import { PAST } from "../support/sandbox.js";

/* Sequences of edits and index writes under a pinned clock. The truth is the files' content. */

const PATHS = ["a", "b"];
const path = fc.constantFrom(...PATHS);
const weighted = (...pairs) =>
  fc.oneof(
    ...pairs.map(([weight, fields]) => ({ weight, arbitrary: fc.record(fields, { noNullPrototype: true }) })),
  );
const named = (...names) => fc.constantFrom(...names);

const event = weighted(
  [5, { do: named("edit"), path }],
  [3, { do: named("tick") }],
  [3, { do: named("truncate", "touch", "chmod", "link", "directory", "delete"), path }],
);
const events = fc.array(event, { maxLength: 3 });
const write = { do: named("stage", "stage", "refresh", "rewrite"), path };

/** `during` happens while tsgit holds the lock; `late`, after its last check and before the index is in place. */
export const sequences = fc.array(
  fc.oneof(
    { weight: 5, arbitrary: event },
    {
      weight: 4,
      arbitrary: weighted(
        [1, { ...write, by: named("git") }],
        [3, { ...write, by: named("tsgit"), during: events, late: events }],
      ),
    },
  ),
  { minLength: 4, maxLength: 14, size: "max" },
);

export class World {
  clock = PAST;
  edits = 0;
  /** Git leaves a racy entry unsmudged while its mode differs. What that hides is not tsgit's doing. */
  excused = new Set();

  /** `core` has `openRepository` and `IndexLock`. */
  constructor(sandbox, core) {
    this.sandbox = sandbox;
    this.core = core;
    this.indexPath = join(sandbox.root, ".git/index");
  }

  async run(steps) {
    for (const name of [...PATHS, ".git/index"])
      fs.rmSync(this.sandbox.path(name), { recursive: true, force: true });
    this.repository = await this.core.openRepository(this.sandbox.root, { env: this.sandbox.env });
    for (const name of PATHS) this.happen({ do: "edit", path: name });
    for (const step of steps) {
      if (step.by === "git") this.writeWithGit(step);
      else if (step.by === "tsgit") await this.writeWithTsgit(step);
      else this.happen(step);
      await this.check(step.by === "tsgit" || step === steps.at(-1));
    }
  }

  happen({ do: action, path: name }) {
    if (action === "tick") return this.clock++;
    const file = this.sandbox.path(name);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (action === "chmod") return stats?.isFile() && fs.chmodSync(file, stats.mode ^ 0o111);
    if (action === "touch" && stats === undefined) return undefined;
    const text = String(++this.edits).padStart(4, "0");
    const staysFile = stats?.isFile() && (action === "edit" || action === "truncate");
    if (action !== "touch" && !staysFile) fs.rmSync(file, { recursive: true, force: true });
    if (action === "edit" || action === "truncate") fs.writeFileSync(file, action === "edit" ? text : "");
    else if (action === "link") fs.symlinkSync(text, file);
    else if (action === "directory") fs.mkdirSync(file);
    return action !== "delete" && this.sandbox.touch(name, this.clock);
  }

  git(...args) {
    return execFileSync("git", args, { cwd: this.sandbox.root, env: this.sandbox.env, encoding: "latin1" });
  }

  writeWithGit({ do: action, path: name }) {
    for (const entry of this.entries ?? []) {
      if (this.onDisk(entry.path)?.mode !== entry.mode) this.excused.add(entry.path);
    }
    const stage = [this.onDisk(name) ? "--add" : "--force-remove", name];
    this.git(
      "update-index",
      ...{ stage, refresh: ["-q", "--refresh"], rewrite: ["--force-write-index"] }[action],
    );
    this.pinIndexTime();
  }

  async writeWithTsgit({ do: action, path: name, during, late }) {
    const lock = this.core.IndexLock.prototype;
    const { mtimeSeconds, replaceIndex } = lock;
    const world = this;
    lock.mtimeSeconds = () => this.clock;
    lock.replaceIndex = function (...args) {
      for (const step of late) world.happen(step);
      replaceIndex.apply(this, args);
    };
    try {
      await this.repository.updateIndex(async (index) => {
        if (action === "refresh") await index.refresh();
        else if (action === "stage")
          await (this.onDisk(name) ? index.update([name], { add: true }) : index.remove([name]));
        else
          await Promise.all([
            index.put({ path: "other", mode: 0o100644, oid: SHA1.emptyBlobId }),
            index.remove(["other"]),
          ]);
        for (const step of during) this.happen(step);
      });
    } finally {
      Object.assign(lock, { mtimeSeconds, replaceIndex });
    }
    this.pinIndexTime();
  }

  /** An index that its writer did not date has the real time, which stands for the model's present. */
  pinIndexTime() {
    if (fs.statSync(this.indexPath, { throwIfNoEntry: false })?.mtimeMs > this.clock * 1000)
      this.sandbox.touch(".git/index", this.clock);
  }

  onDisk(name) {
    const file = this.sandbox.path(name);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink())
      return { mode: 0o120000, oid: hashObject(SHA1, "blob", fs.readlinkSync(file, "buffer")) };
    return stats?.isFile()
      ? {
          mode: stats.mode & 0o100 ? 0o100755 : 0o100644,
          oid: hashObject(SHA1, "blob", fs.readFileSync(file)),
        }
      : undefined;
  }

  async check(asksGit) {
    this.entries = await this.repository.lsFiles();
    const differs = ({ path: name, mode, oid }) =>
      this.onDisk(name)?.mode !== mode || this.onDisk(name).oid !== oid;
    const changed = this.entries.filter(differs).map((entry) => entry.path);
    for (const name of this.excused) if (!changed.includes(name)) this.excused.delete(name);
    const mustShow = changed.filter((name) => !this.excused.has(name));
    if (mustShow.length === 0) return;
    const names = (files) => files.map((file) => file.path);
    const reports = {
      "tsgit diff-files": names(await this.repository.diffFiles()),
      "tsgit ls-files -m": names(await this.repository.lsFiles({ modified: true })),
      "git diff-files": asksGit ? this.git("diff-files", "--name-only").split("\n") : mustShow,
    };
    for (const [reader, listed] of Object.entries(reports)) {
      const missed = mustShow.find((name) => !listed.includes(name));
      if (missed !== undefined) throw new Error(`${reader} calls the changed file '${missed}' clean`);
    }
  }
}
