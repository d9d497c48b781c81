import * as fs from "node:fs";
import { RoughDay } from "../live/model-upheavals.js";

/** In the home folder. */
export const INDEX_FILES = ["index", "index-2", "index-3"];

/** Makes its input upper case. Once it has read that, it runs the script `~/meanwhile` for its file, if there is one. */
const FILTER = `tr a-z A-Z; if [ -e ~/meanwhile ] && mv ~/meanwhile ~/now 2>/dev/null; then sh ~/now %f >/dev/null 2>&1; fi; true`;

/** A rough day with what hooks and tools bring to a server: further index files and, in two repositories of three, a filter. */
export class ServedDay extends RoughDay {
  /** The model sets these two. */
  client = "";
  callServer = () => {};

  constructor(repo, seed, options) {
    super(repo, seed, options);
    this.hasFilter = seed % 3 !== 0;
    Object.assign(this.weights, { editOtherIndex: 16 }, this.hasFilter && { editDuringFilter: 8 });
    if (!this.hasFilter) return;
    repo.git("config", "filter.upper.clean", FILTER);
    repo.write(".git/info/attributes", "*.txt filter=upper\n");
  }

  /** As hooks and `git commit <path>` do. A copy keeps its date, or it would hide racy edits from git. */
  editOtherIndex() {
    const { random, repo } = this;
    const file = `${repo.home}/${random.pick(INDEX_FILES)}`;
    const git = (...args) => repo.tryGit(["--literal-pathspecs", ...args], { env: { GIT_INDEX_FILE: file } });
    const copy = () => this.shell('cp -p .git/index "$1.new"; mv "$1.new" "$1"', file);
    random.pick([
      copy,
      () => copy() && git("add", "-f", "--", this.anyPath()),
      () => git("add", "-A"),
      () => git("read-tree", "--reset", "HEAD"),
      () => fs.rmSync(file),
    ])();
    this.count("editOtherIndex");
  }

  /** The call's own answer may be of either version. Those after it must not be of the old one. */
  editDuringFilter() {
    const { random, repo } = this;
    const path = `${random.pick(["", "d/"])}t.txt`;
    this.write(path, "line one\n");
    this.git("add", "-f", path);
    repo.write(path, "LINE one\n", { mtime: ++this.clock });
    // Git must be able to see the edit, so it moves the mtime. Half of the time, the server hears of it before the result.
    const ask = random.below(2) ? `"${this.client}" ls-files -d` : "";
    repo.write("../home/meanwhile", `echo "line two" >"$1"; touch -d @${++this.clock} "$1"; ${ask}`);
    this.callServer(["status", "--", path]);
    if (repo.exists("../home/meanwhile")) repo.remove("../home/meanwhile");
    else this.count("editDuringFilter");
  }
}
