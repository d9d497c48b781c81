import * as fs from "node:fs";
import { dirname, join } from "node:path";
import { Shuffler } from "../support/random-repository.js";
import { flood } from "./support.js";

export const FOLDERS = ["d", "d/e", "a", "out", "out/deep", "new dir", "d.o", "b", "d/a"];
export const RULES = ["", "*.o\n", "out/\n", "d/\n", "a\n*.txt\n", "new dir\n"];
const SETTINGS = [
  ["core.fileMode", "true", "false"],
  ["status.showUntrackedFiles", "all", "normal"],
  ["core.excludesFile", "~/one", "~/.config/git/ignore"],
  ["include.path", "~/included", "~/missing"],
];

/** What people, editors and git do to a work tree. A step that cannot be taken does nothing. */
export class Workday extends Shuffler {
  submodule = "sub";
  weights = {
    editFiles: 60,
    editInPlace: 50,
    editNameless: 12,
    editFolders: 30,
    editOutside: 8,
    editIndex: 14,
    runGit: 14,
    editNested: 12,
    overflow: 1,
  };

  /** With `outwitsGit`, attributes change too, which leaves git's answer out of date, and the index may be sparse, on which git can crash. */
  constructor(repo, seed, { outwitsGit, makesLinks }) {
    super(repo, seed);
    this.makesLinks = makesLinks;
    this.openFiles = [];
    this.outwitsGit = outwitsGit;
    this.tracked = [];
  }

  /** Asks git only now and then, which keeps a step short. */
  trackedPath() {
    if (this.random.below(20) === 0)
      this.tracked = this.repo.tryGit(["ls-files", "-z", ":!.git*", ":!*sub"]).stdout.split("\0");
    return this.random.pick(["", ...this.tracked]) || this.path();
  }

  anyPath() {
    return this.random.below(2) ? this.path() : this.trackedPath();
  }

  /** Returns the kind of step. */
  step() {
    const kind = this.random.pick(
      Object.entries(this.weights).flatMap(([name, weight]) => Array(weight).fill(name)),
    );
    this.attempt(() => this[kind]({ flags: true }));
    return kind;
  }

  /** The system or git may refuse, as when a file is in the way. */
  attempt(action) {
    try {
      action();
    } catch (error) {
      if (error.syscall === undefined && !/^git .* failed/.test(error.message)) throw error;
    }
  }

  editInPlace() {
    const { random, repo } = this;
    const path = this.anyPath();
    if (!this.isFile(path)) return;
    const file = repo.path(path);
    random.pick([
      () => repo.write(path, this.text(), { mtime: ++this.clock }),
      () => repo.write(path, repo.read(path).replace("line", "LINE"), { mtime: ++this.clock }),
      () => fs.appendFileSync(file, "more\n"),
      () => fs.chmodSync(file, random.pick([0o644, 0o755])),
      () => repo.touch(path, ++this.clock),
      () => this.write("saving") ?? fs.renameSync(repo.path("saving"), file),
      () => random.below(4) === 0 && this.makesLinks && this.link(file),
    ])();
  }

  /** A link made in the same step as a write through it could be gone before the view has seen it. */
  link(file) {
    this.newLink = () => {
      if (!this.isFile(file.toString("latin1").slice(this.repo.root.length + 1))) return;
      const path = this.path();
      fs.linkSync(file, this.repo.path(path));
      // A link in an ignored folder moves the file's ctime with no event, which is a stated limit. This gives one.
      if (this.repo.tryGit(["check-ignore", "-q", "--no-index", `./${dirname(path)}`]).status === 0)
        fs.chmodSync(file, fs.statSync(file).mode);
    };
  }

  finishStep() {
    this.attempt(() => this.newLink?.());
    this.newLink = undefined;
  }

  /** A file is put in place by a link, and written later through a descriptor whose own name is gone. */
  editNameless() {
    const { random, repo, openFiles } = this;
    if (openFiles.length > 0 && random.below(3) > 0) {
      fs.writeSync(openFiles[0], "more\n");
      if (random.below(3) === 0) fs.closeSync(openFiles.shift());
      return;
    }
    const [path, first] = [this.anyPath(), repo.path(`nameless-${++this.clock}`)];
    const linked = random.pick([path, "linked"]);
    openFiles.push(fs.openSync(first, "w"));
    fs.writeSync(openFiles.at(-1), this.text());
    for (const name of [path, linked]) this.clear(name);
    fs.linkSync(first, repo.path(linked));
    fs.unlinkSync(first);
    fs.renameSync(repo.path(linked), repo.path(path));
    if (random.below(2)) this.git("add", "-f", "--", path);
  }

  end() {
    for (const file of this.openFiles) fs.closeSync(file);
  }

  /** Puts an edited copy of the user's config folder in its place, by a rename or by turning a link. */
  swapConfigFolder() {
    const home = this.repo.at("../home");
    const copy = `config-${++this.clock}`;
    home.write(`${copy}/git/ignore`, this.random.pick(RULES));
    if (home.exists(".config")) fs.renameSync(home.path(".config"), home.path(`${copy}.old`));
    if (this.random.below(2)) fs.symlinkSync(copy, home.path(".config"));
    else fs.renameSync(home.path(copy), home.path(".config"));
  }

  editFolders() {
    const { random, repo } = this;
    const [one, other] = [random.pick(FOLDERS), random.pick(FOLDERS)];
    const away = join(repo.home, "away");
    random.pick([
      () => fs.renameSync(repo.path(one), repo.path(other)),
      () => this.clear(other) ?? fs.renameSync(repo.path(one), repo.path(other)),
      () => fs.rmSync(away, { recursive: true, force: true }) ?? fs.renameSync(repo.path(one), away),
      () => this.clear(one) ?? fs.renameSync(away, repo.path(one)),
      () => this.clear(one) ?? repo.symlink(one, "nowhere", { mtime: ++this.clock }),
      () => this.write(`${one}/${this.path()}`),
      () => this.clear(one),
    ])();
  }

  editOutside() {
    const { random, repo } = this;
    const home = repo.at("../home");
    const [key, ...values] = random.pick(SETTINGS);
    const attributes = random.pick(["", "* text\n", "*.txt text\n", "a -text\nb text=auto\n"]);
    random.pick([
      () => repo.write(".git/info/exclude", random.pick(RULES)),
      () => home.write(random.pick(["one", ".config/git/ignore"]), random.pick(RULES)),
      () => this.swapConfigFolder(),
      () => home.write("included", `[core]\nfileMode = ${random.below(2)}\n`),
      () => this.git("config", random.pick(["--global", "--local"]), key, random.pick(values)),
      () => this.outwitsGit && this.write(random.pick([".gitattributes", "d/.gitattributes"]), attributes),
      () =>
        this.outwitsGit &&
        repo.write(random.pick([".git/info/attributes", "../home/.config/git/attributes"]), attributes),
    ])();
  }

  runGit() {
    const { random } = this;
    const branch = random.pick(["main", "one", "two"]);
    const commands = [
      ["add -A", "commit -qm more"],
      ["add -A", "commit -qm more"],
      ["commit -qm staged"],
      ["add -u"],
      [`checkout -qf ${branch}`],
      [`checkout -qm ${branch}`],
      [`checkout -qB ${branch}`],
      [`merge -q --no-edit ${branch}`],
      [`symbolic-ref refs/heads/alias refs/heads/${branch}`, "symbolic-ref HEAD refs/heads/alias"],
      [`symbolic-ref refs/heads/alias refs/heads/${branch}`],
      [random.pick(["stash -q", "stash -qu", "stash pop -q"])],
      [`reset -q ${random.pick(["--hard", "--mixed", "--soft HEAD~"])}`],
      [random.pick(["clean -qfd", "pack-refs --all", "status", "update-index -q --refresh"])],
      [`update-index ${random.pick(["--split-index", "--no-split-index", "--index-version=4"])}`],
      random.below(8) === 0 ? ["gc -q"] : [],
      random.below(4) === 0
        ? [
            `sparse-checkout ${random.pick([`set --${this.outwitsGit ? "" : "no-"}sparse-index d`, "set --no-sparse-index a", "disable", "disable"])}`,
          ]
        : [],
    ];
    for (const command of random.pick(commands)) this.git(...command.split(" "));
  }

  editNested() {
    const { random, repo, submodule } = this;
    if (!repo.exists(`${submodule}/.git/HEAD`)) return this.addSubmodule(submodule);
    const inner = repo.at(submodule);
    random.pick([
      () => this.write(`${submodule}/${this.path()}`),
      () => this.write(`${submodule}/file`),
      () => this.clear(`${submodule}/${random.pick(FOLDERS)}`),
      () => inner.commitAll(),
      () => inner.tryGit(random.pick(["reset -q --hard HEAD~", "pack-refs --all"]).split(" ")),
      // Git 2.39 takes a folder for no repository if its detached HEAD is of another hash than the outer repository's.
      () => !repo.read(".git/config").includes("sha256") && inner.tryGit(["checkout", "-q", "--detach"]),
      () => inner.tryGit(["config", "status.showUntrackedFiles", random.pick(["no", "all"])]),
      () => this.git("add", submodule),
    ])();
  }

  overflow() {
    flood(this.repo);
    this.write(this.trackedPath());
  }
}
