import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { mountPointsIn } from "../../src/live/mount-table.js";
import { IS_CONFINED } from "../support/confined.js";
import { FOLDERS, RULES, Workday } from "./model-steps.js";

/** From the top, a short name in here is within the system's limit on paths. From the root, it is not. */
const LONG_FOLDER = `long/${`${"x".repeat(200)}/`.repeat(20)}${"y".repeat(55)}`;
const ATTRIBUTES = ["* -diff\n", "* text\n", "*.txt -text\n"];

/** A workday with what makes events hard to apply. Most of it is undone a few steps later, with calls in between. */
export class RoughDay extends Workday {
  /** How often each kind has really happened. */
  upheavals = {};
  undoings = [];

  constructor(repo, seed, options) {
    super(repo, seed, options);
    this.submodule = seed % 4 === 0 ? "sub" : "lib/sub";
    // Like a write through another link, these bring changes that wake no waiting loop.
    const confined = IS_CONFINED && options.makesLinks ? { mount: 6, takeRights: 6 } : {};
    Object.assign(this.weights, { moveParent: 5, swapFolders: 5, editLongPath: 3, repack: 2, ...confined });
  }

  step() {
    for (const undoing of this.undoings) undoing.left--;
    this.undo(({ left }) => left <= 0);
    return super.step();
  }

  end() {
    while (this.undoings.length > 0) this.undo(() => true);
    super.end();
    // A mount behind a closed folder has outlasted its undoing.
    this.repo.at("..").run(["chmod", "-R", "u+rwx", "."]);
    this.unmountAll();
    // Node cannot remove the long paths.
    this.repo.at("..").run(["sh", "-c", "chmod -R u+rwx .; rm -rf ./*"]);
  }

  undo(isDue) {
    const due = this.undoings.filter(isDue);
    this.undoings = this.undoings.filter((undoing) => !due.includes(undoing));
    for (const { undo } of due.reverse()) this.attempt(undo);
  }

  later(undo) {
    this.undoings.push({ undo, left: 1 + this.random.below(8) });
  }

  count(kind) {
    this.upheavals[kind] = (this.upheavals[kind] ?? 0) + 1;
  }

  shell(script, ...args) {
    return this.repo.run(["sh", "-ec", script, "sh", ...args]).status === 0;
  }

  /** With no link on the way. */
  isFolder(path) {
    return (
      fs.realpathSync(this.repo.path(path), "latin1") === join(this.repo.root, path) &&
      fs.statSync(this.repo.path(path)).isDirectory()
    );
  }

  /** The submodule's own watches go along, and report edits at paths that lead nowhere. */
  moveParent() {
    const { repo, submodule, random } = this;
    if (submodule === "sub" || !repo.exists(`${submodule}/.git/HEAD`)) return;
    const parent = dirname(submodule);
    const away = random.pick([`../home/parent-${++this.clock}`, `parent-${++this.clock}`]);
    fs.renameSync(repo.path(parent), repo.path(away));
    this.count("moveParent");
    this.later(() => this.clear(parent) ?? fs.renameSync(repo.path(away), repo.path(parent)));
    const folder = random.pick(FOLDERS);
    this.shell('cd "$1/sub"; rm -rf "$2"; mkdir -p "$2"; git checkout -q .', away, folder);
  }

  /** An edited copy of a folder or file, outside the work tree, with rules of its own. */
  copyOf(path) {
    const { random, repo } = this;
    const copy = `../home/copy-${++this.clock}`;
    this.shell('cp -a "$1" "$2"', path, copy);
    const isFolder = fs.lstatSync(repo.path(copy)).isDirectory();
    repo.write(isFolder ? `${copy}/${random.pick(["t.txt", "copied"])}` : copy, this.text(), {
      mtime: this.clock,
    });
    if (isFolder && random.below(2))
      repo.write(`${copy}/.gitignore`, random.pick(RULES), { mtime: this.clock });
    if (isFolder && this.outwitsGit) repo.write(`${copy}/.gitattributes`, random.pick(ATTRIBUTES));
    return copy;
  }

  swapFolders() {
    const { random, repo } = this;
    const folder = random.pick([...FOLDERS, dirname(`${this.submodule}/x`), "lib"]);
    if (!this.isFolder(folder)) return;
    const copy = this.copyOf(folder);
    const swap = () => {
      fs.renameSync(repo.path(folder), repo.path(`${copy}.passing`));
      fs.renameSync(repo.path(copy), repo.path(folder));
      fs.renameSync(repo.path(`${copy}.passing`), repo.path(copy));
    };
    swap();
    this.count("swapFolders");
    if (random.below(2)) this.later(swap);
  }

  /** A mount may have left the work tree with its folder. */
  unmountAll() {
    const above = this.repo.at("..");
    for (const point of mountPointsIn(above.root).reverse()) above.run(["umount", "-l", `./${point}`]);
  }

  /** Mounts over a folder or a file, often in the place of an earlier mount. The source is edited later. */
  mount() {
    const { random, repo } = this;
    const [earlier] = mountPointsIn(repo.root);
    const point = earlier ?? random.pick([random.pick(FOLDERS), this.trackedPath()]);
    if (!this.isFolder(dirname(point)) || fs.lstatSync(repo.path(point)).isSymbolicLink()) return;
    const source = this.copyOf(point);
    this.unmountAll();
    const isFile = this.isFile(point);
    const how = !isFile && random.below(4) === 0 ? ["-t", "tmpfs", "none"] : ["--bind", source];
    if (repo.run(["mount", ...how, `./${point}`]).status !== 0) return;
    this.count(earlier ? "replaceMount" : "mount");
    this.later(() => repo.write(isFile ? source : `${source}/copied`, this.text(), { mtime: ++this.clock }));
    this.later(() => random.below(2) && this.mount());
    this.undoings.push({ undo: () => this.unmountAll(), left: 10 });
  }

  takeRights() {
    const { random, repo } = this;
    const path = random.pick([random.pick(FOLDERS), random.pick(FOLDERS), "lib", this.trackedPath()]);
    if (!this.isFolder(dirname(path))) return;
    // By the time that the rights are given back, it may have another name.
    const descriptor = fs.openSync(repo.path(path), fs.constants.O_RDONLY | fs.constants.O_NOFOLLOW);
    const stats = fs.fstatSync(descriptor);
    this.later(() => {
      fs.fchmodSync(descriptor, stats.isDirectory() ? 0o755 : 0o644);
      fs.closeSync(descriptor);
    });
    // Git would overlook a change of the ctime within one second, and so not try to read the file.
    if (stats.isFile()) fs.futimesSync(descriptor, ++this.clock, this.clock);
    fs.fchmodSync(descriptor, stats.isDirectory() ? random.pick([0, 0o444, 0o311]) : 0);
    this.count("takeRights");
  }

  editLongPath() {
    const { random } = this;
    const path = `${LONG_FOLDER}/${random.pick(["a", "x.o", "d/b"])}`;
    const write = 'mkdir -p "$(dirname "$1")"; echo "$2" >"$1"; touch -d "@$2" "$1"';
    const script = random.pick([write, write, `${write}; git add -f "$1"`, 'rm "$1"', "rm -r long"]);
    if (this.shell(script, path, `${++this.clock}`)) this.count("editLongPath");
  }

  /** Unreachable objects are kept, since another index may name them. */
  repack() {
    const folder = this.random.pick([".", ".", this.submodule]);
    const command = this.random.pick(["repack -adkq", "repack -dq", "commit-graph write --reachable"]);
    if (this.repo.tryGit(["-C", folder, ...command.split(" ")]).status === 0) this.count("repack");
  }
}

/** The kinds that a run of some length must have met. */
export const UPHEAVALS = [
  "moveParent",
  "swapFolders",
  "editLongPath",
  "repack",
  ...(IS_CONFINED ? ["mount", "replaceMount", "takeRights"] : []),
];
