import * as fs from "node:fs";
import { SHA1 } from "../../src/base/hash.js";
import { hashObject } from "../../src/objects/object-id.js";
import { PAST } from "../support/sandbox.js";
import { PATHS } from "./model-steps.js";

/** An exact monitor, whose token is the length of the journal. It uses no program but the shell, to start quickly. */
export const MONITOR = `n=0; while read path; do n=$((n + 1)); done <.git/journal; printf '%s\\0' $n
case $2 in ? | ?? | ???) ;; *) printf '/\\0'; exit ;; esac
n=0; while read path; do n=$((n + 1)); [ $n -le $2 ] || printf '%s\\0' $path; done <.git/journal`;

/** The model's work tree, under a pinned clock. The truth is the files' content. */
export class Files {
  clock = PAST;
  edits = 0;
  isAway = false;

  constructor(sandbox) {
    this.sandbox = sandbox;
    for (const name of ["a", "b", "d", "away"]) this.clear(name);
    fs.mkdirSync(sandbox.path("d"));
    sandbox.write(".git/journal", "");
    for (const path of PATHS) this.happen({ do: "edit", path });
  }

  clear(name) {
    fs.rmSync(this.sandbox.path(name), { recursive: true, force: true });
  }

  happen({ do: action, path, standIn }) {
    if (action === "tick") this.clock++;
    else if (action === "move") this.move(standIn);
    else this.change(action, this.isAway ? path.replace("d/", "away/") : path);
    if (action !== "tick") fs.appendFileSync(this.sandbox.path(".git/journal"), `${path ?? "d/"}\n`);
  }

  move(standIn) {
    const [from, to] = this.isAway ? ["away", "d"] : ["d", "away"];
    this.clear(to);
    fs.renameSync(this.sandbox.path(from), this.sandbox.path(to));
    this.isAway = !this.isAway;
    if (this.isAway && standIn) this.sandbox.write("d/c", "of another size", { mtime: this.clock });
  }

  change(action, name) {
    const file = this.sandbox.path(name);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (action === "chmod") return stats?.isFile() && fs.chmodSync(file, stats.mode ^ 0o111);
    if (action === "touch" && stats === undefined) return undefined;
    const text = String(++this.edits).padStart(4, "0");
    const staysFile = stats?.isFile() && (action === "edit" || action === "truncate");
    if (action !== "touch" && !staysFile) this.clear(name);
    if (action === "edit" || action === "truncate") fs.writeFileSync(file, action === "edit" ? text : "");
    else if (action === "link") fs.symlinkSync(text, file);
    else if (action === "directory") fs.mkdirSync(file);
    return action !== "delete" && this.sandbox.touch(name, this.clock);
  }

  /** The entry that the path should get. */
  entryFor(name) {
    const file = this.sandbox.path(name);
    const stats = fs.lstatSync(file, { throwIfNoEntry: false });
    if (stats?.isSymbolicLink())
      return { mode: 0o120000, oid: hashObject(SHA1, "blob", fs.readlinkSync(file, "buffer")) };
    if (!stats?.isFile()) return undefined;
    return {
      mode: stats.mode & 0o100 ? 0o100755 : 0o100644,
      oid: hashObject(SHA1, "blob", fs.readFileSync(file)),
    };
  }

  differsFrom(name, { mode, oid }) {
    const onDisk = this.entryFor(name);
    return onDisk?.mode !== mode || onDisk.oid !== oid;
  }
}
