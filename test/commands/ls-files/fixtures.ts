import * as fs from "node:fs";
import { expectSameAsGit } from "../../support/oracle.js";
import { createRepository, utf8 } from "../../support/sandbox.js";

/** `words` are the arguments, separated by spaces. Messages are compared too, unless `stderr` is false. */
export function expectSameListing(repo, words, options = {}) {
  const args = Array.isArray(words) ? words : words.split(" ").filter(Boolean);
  return expectSameAsGit(repo, ["ls-files", ...args], { stderr: true, ...options });
}

export function expectSameListings(repo, commandLines, options) {
  for (const words of commandLines) expectSameListing(repo, words, options);
}

/** Puts the path into the index at the given stages, in place of its merged entry. */
export function addConflict(repo, path, stages = [1, 2, 3]) {
  const blob = (stage) =>
    repo.tryGit(["hash-object", "-w", "--stdin"], { input: `${stage}\n` }).stdout.trim();
  const lines = stages.map((stage) => `100644 ${blob(stage)} ${stage}\t${path}\n`);
  repo.tryGit(["update-index", "--index-info"], { input: `0 ${"0".repeat(40)}\t${path}\n${lines.join("")}` });
}

/** Entries in every state that `ls-files` tells apart. */
export function repositoryInEveryState() {
  const names = [
    "clean",
    "touched",
    "edited",
    "deleted",
    "assumed",
    "skipped",
    "conflict",
    "resolved",
    "unstaged",
  ];
  const awkward = ["a.b", "a/b", "a-b", "tab\there", 'q"uote', "\xff/x", utf8("\uff21"), utf8("\u{1f600}")];
  const nested = ["dir/edited", "dir/deleted", "dir/x.c", "dir/sub/y.c", "dir/sub/Z.TXT", "star*", "[x]/y"];
  const repo = createRepository(
    Object.fromEntries([...names, ...awkward, ...nested].map((name) => [name, "1\n"])),
  );
  repo.symlink("link", "clean");
  repo.write("script", "#!/bin/sh\r\n", { mode: 0o755 });
  repo.write("intended", "soon\n");
  repo.git("add", "link", "script");
  repo.git("add", "-N", "intended");
  repo.git("rm", "-q", "--cached", "unstaged");
  repo.git("update-index", "--assume-unchanged", "assumed");
  repo.git("update-index", "--skip-worktree", "skipped");
  addConflict(repo, "conflict");
  addConflict(repo, "resolved", [1, 3]);
  repo.git("add", "resolved");
  for (const name of ["edited", "dir/edited", "assumed"]) repo.edit(name, "2\n");
  for (const name of ["deleted", "dir/deleted", "skipped"]) repo.remove(name);
  repo.edit("touched", "1\n");
  repo.write("dir/new", "");
  return repo;
}

/** Untracked and ignored paths of every shape that the walk tells apart. */
export function litteredRepository() {
  const tracked = [
    "src/main.c",
    "src/deep/lib.c",
    "was-file",
    "was-dir/f",
    "linked/f",
    "out/kept",
    "forced.o",
  ];
  const repo = createRepository(Object.fromEntries(tracked.map((name) => [name, ""])));
  for (const name of ["was-file", "was-dir", "linked"]) repo.remove(name);
  repo.symlink("linked", "src");
  const litter = [
    ...[
      "new",
      "a.o",
      "keep.o",
      "\xfe.c",
      "was-dir",
      "was-file/x",
      "out/a",
      "out/sub/b",
      "build/c",
      "build/d/e",
    ],
    ...["src/main.o", "src/new.c", "src/local", "src/deep/local", "src/gen/x.c", "src/gen/x.o"],
    ...["objects/a.o", "objects/more/b.o", "mixed/a.o", "mixed/only/b.o", "mixed/text", "nested/f"],
  ];
  for (const name of litter) repo.write(name, "");
  repo.writeAll({
    ".gitignore": "*.o\n!keep.o\n/out\nbuild/\n",
    "src/.gitignore": "/local\n",
    rules: "new*\n",
  });
  fs.mkdirSync(repo.path("empty/inner"), { recursive: true });
  repo.at("nested").git("init", "-q", "--template=");
  repo.run(["mkfifo", "pipe"]);
  return repo;
}
