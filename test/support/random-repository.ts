import * as fs from "node:fs";
import { dirname } from "node:path";
import { Random } from "../../scripts/support/random.js";
import { createRepository, PAST, utf8 } from "./sandbox.js";

/* Seeded repositories with every kind of change. Few names, so that they collide as files and directories. */

const DIRECTORIES = ["", "", "d/", "d/", "d/e/", "a/", "out/", "out/deep/", "new dir/", "d.o/"];
const NAMES = ["a", "b", "a.b", "e", "x.o", "y.o", "t.txt", "sp ace", utf8("é"), 'q"t'];
const IGNORE_RULES = ["*.o", "out/", "/d/e", "!y.o", "out/*", "*.txt", "!out/deep/", "b"];

export class Shuffler {
  clock = PAST;

  constructor(repo, seed) {
    this.repo = repo;
    this.random = new Random(seed);
  }

  path() {
    return this.random.pick(DIRECTORIES) + this.random.pick(NAMES);
  }

  trackedPath() {
    const paths = this.repo.git("ls-files", "-z", ":!.gitattributes", ":!.gitmodules", ":!*sub").split("\0");
    return this.random.pick(paths) || this.path();
  }

  /** Texts come in families, so that renames have scores of every kind. */
  text() {
    const { random } = this;
    const [family, ending] = [random.below(3), random.pick(["\n", "\n", "\r\n"])];
    return Array.from(
      { length: random.pick([0, 8, 8, 8, 9, 12]) },
      (_, line) => `line ${line} of ${random.below(6) ? family : "another"}${ending}`,
    ).join("");
  }

  /** Clears the way to the path, and the path itself. */
  clear(path) {
    for (let end = path.indexOf("/"); end >= 0; end = path.indexOf("/", end + 1)) {
      const above = this.repo.path(path.slice(0, end));
      if (fs.lstatSync(above, { throwIfNoEntry: false })?.isDirectory() === false) fs.rmSync(above);
    }
    fs.rmSync(this.repo.path(path), { recursive: true, force: true });
    fs.mkdirSync(this.repo.path(dirname(path)), { recursive: true });
  }

  write(path, content = this.text(), mode = 0o644) {
    this.clear(path);
    this.repo.write(path, content, { mtime: ++this.clock, mode });
  }

  isFile(path) {
    try {
      return fs.lstatSync(this.repo.path(path)).isFile();
    } catch {
      return false;
    }
  }

  git(...args) {
    this.repo.tryGit(["--literal-pathspecs", ...args]);
  }

  editFiles() {
    const { random, repo } = this;
    const path = random.below(2) ? this.path() : this.trackedPath();
    random.pick([
      () => this.write(path),
      () => this.write(path),
      () => this.write(path, this.text(), 0o755),
      () => this.isFile(path) && this.write(path, repo.read(path)),
      () => this.clear(path),
      () => this.clear(path) ?? repo.symlink(path, "nowhere", { mtime: ++this.clock }),
      () => this.clear(path) ?? fs.mkdirSync(repo.path(path)),
      () => this.write(`${path}/${random.pick(NAMES)}`),
      () =>
        this.write(
          `${random.pick(DIRECTORIES)}.gitignore`,
          `${random.pick(IGNORE_RULES)}\n${random.pick(IGNORE_RULES)}\n`,
        ),
      () => this.isFile(path) && this.move(path, random.pick([[], ["add", "-N"], ["add", "-A"]])),
    ])();
  }

  move(from, gitArgs) {
    const [to, content] = [this.path(), this.repo.read(from) + this.random.pick(["", "more\n"])];
    this.clear(from);
    this.write(to, content);
    if (gitArgs.length > 0) this.git(...gitArgs, "-f", "--", to, ...(gitArgs[1] === "-A" ? [from] : []));
  }

  editIndex({ flags }) {
    const { random } = this;
    const path = this.trackedPath();
    random.pick([
      () => this.git("add", "-f", "--", this.path()),
      () => this.git("add", "-A", "--", random.pick(DIRECTORIES) || path),
      () => this.git("add", "-A", "--", path),
      () => this.git("rm", "-qf", "--cached", "--", path),
      () => this.conflict(path),
      () =>
        flags && this.git("update-index", random.pick(["--assume-unchanged", "--skip-worktree"]), "--", path),
    ])();
  }

  conflict(path) {
    const stages = [1, 2, 3].filter(() => this.random.below(3));
    const lines = stages.map((stage) => {
      const oid = this.repo.tryGit(["hash-object", "-w", "--stdin"], { input: this.text() }).stdout.trim();
      return `100644 ${oid} ${stage}\t${path}\0`;
    });
    this.git("update-index", "--force-remove", "--", path);
    // Inside a sparse directory, git would write the entries out of order.
    this.repo.tryGit(["-c", "index.sparse=false", "update-index", "-z", "--index-info"], {
      input: lines.join(""),
    });
  }

  addSubmodule(path) {
    const inner = this.repo.at(path);
    this.write(`${path}/file`, "one\n");
    inner.git("init", "-q", "--template=");
    inner.commitAll();
    this.repo.write(
      ".gitmodules",
      `[submodule "s"]\npath = ${path}\n${this.random.pick(["", "", "ignore = dirty", "ignore = all", "ignore = untracked"])}\n`,
    );
  }

  editSubmodule(path, isDirty) {
    const { random } = this;
    const inner = this.repo.at(path);
    if (random.below(3) === 0) inner.commitAll("another");
    if (random.below(4) === 0) this.git("add", path);
    if (isDirty && random.below(3) === 0) inner.edit("file", "two\n");
    if (isDirty && random.below(3) === 0) inner.write("untracked", "");
    if (random.below(8) === 0) this.git("rm", "-qf", "--cached", path);
    else if (random.below(6) === 0) random.pick([() => this.clear(path), () => this.write(path)])();
  }
}

/** `flags` lets entries be assume-unchanged or skip-worktree, and `dirt` lets a submodule have changes of its own. */
export function randomRepository(seed, { flags = true, dirt = true } = {}) {
  const repo = createRepository();
  const shuffler = new Shuffler(repo, seed);
  const { random } = shuffler;
  const submodule = random.below(3) === 0 && random.pick(["sub", "lib/sub"]);
  for (let left = 12; left > 0; left--) shuffler.write(shuffler.path());
  if (submodule) shuffler.addSubmodule(submodule);
  if (random.below(4) === 0) repo.write(".gitattributes", "*.txt text\n[ab] text=auto\n");
  if (random.below(8) === 0) repo.git("config", "core.fileMode", "false");
  repo.git("add", "-A");
  const isBorn = random.below(10) > 0;
  if (isBorn) repo.git("commit", "-qm", "first");
  if (isBorn && flags && random.below(6) === 0)
    shuffler.git(
      "sparse-checkout",
      "set",
      "--cone",
      random.pick(["--sparse-index", "--no-sparse-index"]),
      "d",
      "lib",
      "sub",
    );
  for (let left = 2 + random.below(16); left > 0; left--)
    random.below(3) ? shuffler.editFiles() : shuffler.editIndex({ flags });
  if (submodule && fs.existsSync(repo.path(`${submodule}/.git`))) shuffler.editSubmodule(submodule, dirt);
  fs.mkdirSync(repo.path("d"), { recursive: true });
  return { repo, random };
}
